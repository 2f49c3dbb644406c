/* Levenberg-Marquardt steps whose damping is proportional to the gaps. Those converge fast even
 * where solutions are not isolated, and leave a weak direction alone until the strong ones are
 * mended. A step may widen the gaps, as it must to follow the curved valley of a nearly degenerate
 * orbit. */
#include "integrate/periodic/corrector.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

enum { MOST_ITERATIONS = 60, PATIENCE = 8, MOST_HALVINGS = 3, MOST_SLIDES = 6 };

/* A direction that changes the gaps by less than this, per unit, is free. */
static const double least_damping = 1e-10;
static const double rounding = 8 * DBL_EPSILON;

double tb_corrector_bytes(size_t n)
{
    return tb_ring_bytes(n, TB_ARCS) + 3 * (double)n * TB_ARCS * sizeof(double);
}

bool tb_corrector_init(tb_corrector *c, tb_arena *arena, tb_shooting *shooting)
{
    const size_t count = TB_ARCS * shooting->n;
    *c = (tb_corrector){.shooting = shooting, .gap = INFINITY};
    c->step = TB_NEW(arena, double, count);
    c->best = TB_NEW(arena, double, count);
    c->held = TB_NEW(arena, double, count);
    return tb_ring_init(&c->ring, arena, shooting->n, TB_ARCS);
}

static void copy_nodes(const tb_corrector *c, double *to, const double *from)
{
    memcpy(to, from, TB_ARCS * c->shooting->n * sizeof *to);
}

static bool is_kept(const tb_corrector *c, size_t arc, size_t i)
{
    return c->tactic.keep_zeros && arc == 0 && c->shooting->guess->guess[i] == 0;
}

/* Damps one arc's node, and links it to the next. A slide counts only the first node's move. */
static void add_arc(tb_corrector *c, size_t k, double damping, bool sliding)
{
    const tb_shooting *s = c->shooting;
    const double weight = sliding && k > 0 ? 1e-6 * damping : damping;
    for (size_t i = 0; i < s->n; i++) {
        const size_t row = k * s->n + i;
        const double back = (s->guess->guess[i] - s->nodes[i]) / s->scale[i];
        tb_ring_pull(&c->ring, k, i, is_kept(c, k, i) ? 1 / DBL_EPSILON : weight,
                     sliding && k == 0 ? back : 0);
        tb_ring_link(&c->ring, k, i, s->transitions + row * s->n, sliding ? 0 : -s->gaps[row]);
    }
}

/* The damped step that closes the gaps; or, if `sliding`, the step toward the guess that leaves
 * them as they are. */
static bool find_step(tb_corrector *c, double damping, bool sliding)
{
    tb_ring_clear(&c->ring);
    for (size_t k = 0; k < TB_ARCS; k++) {
        if (!tb_tracker_poll(c->shooting->guess->tracker)) {
            return false;
        }
        add_arc(c, k, damping, sliding);
    }
    tb_ring_solve(&c->ring, c->step);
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
    for (int halving = 1; !tb_shooting_fly(c->shooting); halving++) {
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
    return tb_max(s->guess->tolerance, tb_min(4 * rounding * gain, 1e-9));
}

/* Leaves the best nodes that it finds. It goes on below the tolerance while that pays, since the
 * whole orbit magnifies the gaps. */
static bool close_gaps(tb_corrector *c)
{
    tb_shooting *s = c->shooting;
    c->gap = INFINITY;
    if (!tb_shooting_fly(s)) {
        return false;
    }
    bool closed = false;
    for (int iteration = 0, idle = 0; iteration < MOST_ITERATIONS; iteration++) {
        const double gap = tb_largest(s->gaps, TB_ARCS * s->n);
        idle = gap < (closed ? 0.5 : 0.9) * c->gap ? 0 : idle + 1;
        if (gap < c->gap) {
            c->gap = gap;
            closed = gap <= allowed_gap(s);
            copy_nodes(c, c->best, s->nodes);
        }
        if ((closed && (gap <= rounding || idle > 0)) || idle > PATIENCE ||
            !find_step(c, tb_max(c->tactic.damping * gap, least_damping), false) || !take_step(c)) {
            break;
        }
    }
    if (c->gap < INFINITY) {
        copy_nodes(c, s->nodes, c->best);
    }
    return closed;
}

/* Along the orbit, and through any family of the same period. */
static void slide_toward_guess(tb_corrector *c)
{
    tb_shooting *s = c->shooting;
    double previous = INFINITY;
    for (int slide = 0; slide < MOST_SLIDES; slide++) {
        if (!tb_shooting_fly(s) || !find_step(c, 10 * least_damping, true)) {
            return;
        }
        const double length = tb_largest(c->step, s->n);
        if (length < 1e-11 || length > previous / 2) {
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

bool tb_corrector_run(tb_corrector *c, tb_tactic tactic)
{
    c->tactic = tactic;
    if (!close_gaps(c)) {
        return false;
    }
    slide_toward_guess(c);
    return true;
}
