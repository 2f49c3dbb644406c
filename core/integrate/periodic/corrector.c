/* Levenberg-Marquardt steps whose damping is proportional to the gaps. Those converge fast even
 * where solutions are not isolated, and leave a weak direction alone until the strong ones are
 * corrected. A step may widen the gaps, as it must to follow the curved valley of a nearly
 * degenerate orbit. */
#include "integrate/periodic/corrector.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

enum { MOST_ITERATIONS = 60, MOST_HALVINGS = 3, MOST_NULL_STEPS = 6 };
/* An iteration is idle unless the gap falls to this share of the best: while the orbit is open, and
 * once it has closed. PATIENCE idle ones in a row are allowed, and then none. */
static const double open_progress = 0.9, closed_progress = 0.5;
enum { PATIENCE = 8 };

/* A direction that changes the gaps by less than this, per unit, is free. */
static const double least_damping = 1e-10;
/* Gaps and steps are in the states' scales. */
static const double rounding = 8 * DBL_EPSILON;
static const double widest_rounding_gap = 1e-9; /* however much an arc magnifies rounding */
static const double least_null_step = 1e-11;
/* A null step damps the first node by this, and the others by that share of it. */
static const double null_damping = 1e-9, other_nodes_share = 1e-6;

double tb_corrector_bytes(size_t n)
{
    return tb_cyclic_qr_bytes(n, TB_ARCS) + 3 * (double)n * TB_ARCS * sizeof(double);
}

bool tb_corrector_init(tb_corrector *c, tb_arena *arena, tb_shooting *shooting)
{
    const size_t count = TB_ARCS * shooting->n;
    *c = (tb_corrector){.shooting = shooting, .gap = INFINITY};
    c->step = TB_NEW(arena, double, count);
    c->best = TB_NEW(arena, double, count);
    c->held = TB_NEW(arena, double, count);
    return tb_cyclic_qr_init(&c->qr, arena, shooting->n, TB_ARCS);
}

static void copy_nodes(const tb_corrector *c, double *to, const double *from)
{
    memcpy(to, from, TB_ARCS * c->shooting->n * sizeof *to);
}

static bool is_kept(const tb_corrector *c, size_t arc, size_t i)
{
    return c->strategy.keep_zeros && arc == 0 && c->shooting->guess->guess[i] == 0;
}

/* Damps one arc's node, and couples it to the next. */
static void add_arc(tb_corrector *c, size_t k, double damping, bool is_null)
{
    const tb_shooting *s = c->shooting;
    const double weight = is_null && k > 0 ? other_nodes_share * damping : damping;
    for (size_t i = 0; i < s->n; i++) {
        const size_t row = k * s->n + i;
        const double back = (s->guess->guess[i] - s->nodes[i]) / s->scale[i];
        tb_cyclic_qr_damp(&c->qr, k, i, is_kept(c, k, i) ? 1 / DBL_EPSILON : weight,
                          is_null && k == 0 ? back : 0);
        tb_cyclic_qr_couple(&c->qr, k, i, s->transitions + row * s->n, is_null ? 0 : -s->gaps[row]);
    }
}

/* The damped step that closes the gaps; or the null step, toward the guess, which leaves them
 * as they are. */
static bool find_step(tb_corrector *c, double damping, bool is_null)
{
    tb_cyclic_qr_clear(&c->qr);
    for (size_t k = 0; k < TB_ARCS; k++) {
        if (!tb_tracker_poll(c->shooting->guess->tracker)) {
            return false;
        }
        add_arc(c, k, damping, is_null);
    }
    tb_cyclic_qr_solve(&c->qr, c->step);
    return tb_all_finite(c->step, TB_ARCS * c->shooting->n);
}

static void move(tb_corrector *c, double fraction)
{
    tb_shooting *s = c->shooting;
    for (size_t k = 0; k < TB_ARCS; k++) {
        for (size_t i = 0; i < s->n; i++) {
            if (!is_kept(c, k, i)) {
                s->nodes[k * s->n + i] += fraction * c->step[k * s->n + i] * s->scale[i];
            }
        }
    }
}

/* Backs off from a step that meets a singularity. */
static bool take_step(tb_corrector *c)
{
    move(c, 1);
    for (int halving = 1; !tb_shooting_integrate(c->shooting); halving++) {
        if (halving > MOST_HALVINGS) {
            return false;
        }
        move(c, -ldexp(1, -halving));
    }
    return true;
}

/* No gap can be made smaller than a node's rounding, as its arc magnifies it. */
static double allowed_gap(const tb_shooting *s)
{
    const double gain = tb_largest(s->transitions, TB_ARCS * s->n * s->n);
    return tb_max(s->guess->tolerance, tb_min(4 * rounding * gain, widest_rounding_gap));
}

/* Leaves the best nodes that it finds. It goes on below the tolerance while that pays, since the
 * whole orbit magnifies the gaps. */
static bool close_gaps(tb_corrector *c)
{
    tb_shooting *s = c->shooting;
    c->gap = INFINITY;
    if (!tb_shooting_integrate(s)) {
        return false;
    }
    bool closed = false;
    for (int iteration = 0, idle = 0; iteration < MOST_ITERATIONS; iteration++) {
        const double gap = tb_largest(s->gaps, TB_ARCS * s->n);
        idle = gap < (closed ? closed_progress : open_progress) * c->gap ? 0 : idle + 1;
        if (gap < c->gap) {
            c->gap = gap;
            closed = gap <= allowed_gap(s);
            copy_nodes(c, c->best, s->nodes);
        }
        if ((closed && (gap <= rounding || idle > 0)) || idle > PATIENCE ||
            !find_step(c, tb_max(c->strategy.damping * gap, least_damping), false) ||
            !take_step(c)) {
            break;
        }
    }
    if (c->gap < INFINITY) {
        copy_nodes(c, s->nodes, c->best);
    }
    return closed;
}

/* Along the orbit, and through any family of the same period. */
static void move_toward_guess(tb_corrector *c)
{
    tb_shooting *s = c->shooting;
    double previous = INFINITY;
    for (int n = 0; n < MOST_NULL_STEPS; n++) {
        if (!tb_shooting_integrate(s) || !find_step(c, null_damping, true)) {
            return;
        }
        const double length = tb_largest(c->step, s->n);
        if (length < least_null_step || length > previous / 2) {
            return;
        }
        previous = length;
        copy_nodes(c, c->held, s->nodes);
        move(c, 1);
        if (!close_gaps(c)) {
            copy_nodes(c, s->nodes, c->held);
            return;
        }
    }
}

bool tb_corrector_run(tb_corrector *c, tb_strategy strategy)
{
    c->strategy = strategy;
    if (!close_gaps(c)) {
        return false;
    }
    move_toward_guess(c);
    return true;
}
