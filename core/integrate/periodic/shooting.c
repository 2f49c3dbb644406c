#include "integrate/periodic/shooting.h"

#include "base/numeric.h"

#include <string.h>

/* Steps of the flow: in an arc of the guess, and in all. A later arc may take SPARE_STEPS, and
 * STEP_GROWTH times as many as the guess's hardest. */
enum { MOST_ARC_STEPS = 2000, MOST_STEPS = 300000, SPARE_STEPS = 300, STEP_GROWTH = 4 };
/* Of an arc: how far nodes are from even, lest an orbit of many turns put all at one place. */
static const double unevenness = 0.2;
static const double fed_share = 0.25; /* of what other states feed into one: its least scale */

/* A looser flow would obscure which directions are free, and save little. */
static const double loosest_tolerance = 1e-12;

double tb_shooting_bytes(const tb_shape *dynamics)
{
    const size_t n = dynamics->tape.root_count;
    return tb_basis_bytes(n, 1) + tb_factors_bytes(n, 1) + tb_flow_bytes(dynamics, n, 1) +
           (TB_ARCS * ((double)n + 3) + 5) * ((double)n + 1) * sizeof(double);
}

static bool reads_slot(const tb_term *terms, size_t count, size_t slot)
{
    for (size_t i = 0; i < count; i++) {
        if (terms[i].slot == slot && terms[i].weight != 0) {
            return true;
        }
    }
    return false;
}

static bool count_step(void *user, double progress)
{
    (void)progress;
    tb_shooting *s = user;
    s->exhausted = ++s->arc_steps > s->most_arc_steps || ++s->steps > MOST_STEPS;
    return tb_tracker_poll(s->guess->tracker) && !s->exhausted;
}

static void set_times(tb_shooting *s)
{
    const double start = s->autonomous ? 0 : s->guess->start;
    for (int k = 0; k < TB_ARCS; k++) {
        const double place = k + unevenness * sin(2 * M_PI * k / TB_ARCS);
        s->times[k] = start + s->guess->period * place / TB_ARCS;
    }
    s->times[TB_ARCS] = start + s->guess->period;
}

bool tb_shooting_init(tb_shooting *s, tb_arena *arena, const tb_orbit_guess *guess)
{
    const tb_tape *tape = &guess->dynamics->tape;
    const size_t n = tape->root_count;
    *s = (tb_shooting){.guess = guess, .n = n, .most_arc_steps = MOST_ARC_STEPS};
    s->autonomous =
        !reads_slot(tape->arguments, tape->argument_count, n) && !reads_slot(tape->roots, n, n);
    set_times(s);
    s->counter.monitor = (tb_monitor){count_step, s};
    s->algebra = (tb_algebra){.kernels = guess->kernels, .tracker = &s->counter};
    s->nodes = TB_NEW(arena, double, (TB_ARCS + 1) * n);
    s->returns = TB_NEW(arena, double, (TB_ARCS + 1) * n);
    s->scale = TB_NEW(arena, double, n);
    s->gaps = TB_NEW(arena, double, n *TB_ARCS);
    s->transitions = TB_NEW(arena, double, (n * n) * TB_ARCS);
    s->start = TB_NEW(arena, double, n + 1);
    double *unit = TB_NEW(arena, double, n + 1);
    uint32_t *variable = TB_NEW(arena, uint32_t, n + 1);
    if (!variable || !tb_basis_init(&s->algebra.basis, arena, n, 1) ||
        !tb_factors_init(&s->algebra.factors, arena, &s->algebra.basis)) {
        return false;
    }
    for (uint32_t i = 0; i < n; i++) {
        variable[i] = i;
        unit[i] = s->scale[i] = 1;
    }
    variable[n] = TB_ABSENT;
    s->seed = (tb_seed){s->start, variable, unit};
    s->flow = tb_flow_create(arena, guess->dynamics, &s->algebra,
                             tb_min(guess->tolerance, loosest_tolerance));
    return s->flow != NULL;
}

/* Integrates between two of the times. `end` may be `state`. */
static bool integrate(tb_shooting *s, double *end, const double *state, size_t from, size_t to)
{
    tb_error ignored;
    memcpy(s->start, state, s->n * sizeof *state);
    s->start[s->n] = s->times[from];
    s->arc_steps = 0;
    s->counter.stopped = s->exhausted = false;
    tb_flow_start(s->flow, &s->seed);
    if (tb_flow_advance(s->flow, s->times[to], &ignored) != TB_OK) {
        return false;
    }
    const double *map = tb_flow_map(s->flow);
    for (size_t i = 0; i < s->n; i++) {
        end[i] = map[i * (s->n + 1)];
    }
    return tb_all_finite(map, s->n * (s->n + 1));
}

bool tb_shooting_integrate(tb_shooting *s)
{
    const size_t n = s->n;
    for (size_t k = 0; k < TB_ARCS; k++) {
        double *gap = s->gaps + k * n;
        if (!integrate(s, gap, s->nodes + k * n, k, k + 1)) {
            return false;
        }
        const double *map = tb_flow_map(s->flow);
        for (size_t i = 0; i < n; i++) {
            gap[i] = (gap[i] - s->nodes[(k + 1) % TB_ARCS * n + i]) / s->scale[i];
            for (size_t j = 0; j < n; j++) {
                s->transitions[(k * n + i) * n + j] =
                    map[i * (n + 1) + 1 + j] * s->scale[j] / s->scale[i];
            }
        }
    }
    return true;
}

double tb_shooting_distance(const tb_shooting *s, const double *a, const double *b)
{
    double distance = 0;
    for (size_t i = 0; i < s->n; i++) {
        distance = tb_max(distance, fabs(a[i] - b[i]) / s->scale[i]);
    }
    return distance;
}

double tb_shooting_closure(tb_shooting *s, const double *state)
{
    memcpy(s->returns, state, s->n * sizeof *state);
    s->steps = 0;
    for (size_t k = 0; k < TB_ARCS; k++) {
        if (!integrate(s, s->returns, s->returns, k, k + 1)) {
            return INFINITY;
        }
    }
    return tb_shooting_distance(s, s->returns, state);
}

/* The last node that the guess reaches forward. */
static size_t integrate_forward(tb_shooting *s)
{
    size_t k = 0;
    size_t most = 0;
    memcpy(s->nodes, s->guess->guess, s->n * sizeof *s->nodes);
    for (; k < TB_ARCS && integrate(s, s->nodes + (k + 1) * s->n, s->nodes + k * s->n, k, k + 1);
         k++) {
        most = s->arc_steps > most ? s->arc_steps : most;
    }
    s->most_arc_steps = SPARE_STEPS + STEP_GROWTH * most;
    return k;
}

/* The first node that the guess reaches backward from the period's end. */
static size_t integrate_backward(tb_shooting *s)
{
    size_t k = TB_ARCS;
    memcpy(s->returns + k * s->n, s->guess->guess, s->n * sizeof *s->returns);
    while (k > 0 && integrate(s, s->returns + (k - 1) * s->n, s->returns + k * s->n, k, k - 1)) {
        k--;
    }
    return k;
}

/* Of each state, over the first `count` nodes; 1 if it is always zero. */
static void measure_sizes(tb_shooting *s, size_t count)
{
    for (size_t i = 0; i < s->n; i++) {
        double size = 0;
        for (size_t k = 0; k < count; k++) {
            size = tb_max(size, fabs(s->nodes[k * s->n + i]));
        }
        s->scale[i] = size > 0 ? size : 1;
    }
}

/* Uses the forward nodes up to where they agree best with the backward ones, and then those. That
 * is halfway round a saddle, and at the end of an attracting orbit. */
static void join(tb_shooting *s, size_t first, size_t last)
{
    size_t best = last;
    double least = INFINITY;
    measure_sizes(s, (last < TB_ARCS / 2 ? last : TB_ARCS / 2) + 1);
    for (size_t k = first; k <= last; k++) {
        const double gap = tb_shooting_distance(s, s->nodes + k * s->n, s->returns + k * s->n);
        if (gap < least) {
            least = gap;
            best = k;
        }
    }
    best += best == 0;
    memcpy(s->nodes + best * s->n, s->returns + best * s->n,
           (TB_ARCS - best) * s->n * sizeof *s->nodes);
}

/* A small state that large ones drive, as near a libration point, is known only as well as they
 * are. So its scale is at least what they feed it in the quietest arc. */
static void widen_scales(tb_shooting *s)
{
    const size_t n = s->n;
    for (size_t i = 0; i < n; i++) {
        double least = INFINITY;
        for (size_t k = 0; k < TB_ARCS; k++) {
            double fed = 0;
            for (size_t j = 0; j < n; j++) {
                const bool feeds = j != i && s->nodes[k * n + j] != 0;
                fed = tb_max(fed, feeds ? fabs(s->transitions[(k * n + i) * n + j]) : 0);
            }
            least = tb_min(least, fed);
        }
        s->scale[i] *= tb_max(1, fed_share * least);
    }
}

bool tb_shooting_place_nodes(tb_shooting *s)
{
    const size_t last = integrate_forward(s);
    if (last == 0) {
        return false;
    }
    const bool exhausted = s->exhausted;
    const size_t first = integrate_backward(s);
    if (first > last) {
        s->exhausted = exhausted; /* the forward failure is the one to report */
        return false;
    }
    join(s, first, last);
    measure_sizes(s, TB_ARCS);
    if (!tb_shooting_integrate(s)) {
        return false;
    }
    widen_scales(s);
    return true;
}
