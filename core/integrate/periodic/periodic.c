/* Corrects a guess, and checks whether what was found is the orbit that was meant. */
#include "integrate/periodic/periodic.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/periodic/corrector.h"
#include "integrate/periodic/stability.h"

#include <string.h>

/* In each state's scale. */
static const double farthest_move = 0.1;    /* from the guess */
static const double largest_closure = 1e-3; /* the error left after one whole period */
/* An orbit smaller than this, or than that share of the move to it, is an equilibrium. */
static const double least_extent = 1e-8, least_extent_of_move = 1e-3;

typedef struct {
    tb_arena arena;
    tb_shooting shooting;
    tb_corrector corrector;
    double *first_nodes;
} search;

double tb_periodic_bytes(const tb_shape *dynamics)
{
    const double n = dynamics->tape.root_count;
    return tb_shooting_bytes(dynamics) + tb_corrector_bytes(dynamics->tape.root_count) +
           (2 * n + TB_ARCS + 6) * n * sizeof(double);
}

static tb_status fail_to_integrate(const tb_shooting *s, tb_error *error)
{
    if (s->exhausted) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "Following the state for one period, %g, takes too many steps. Check the "
                       "period's units, and give the period of a single turn.",
                       s->guess->period);
    }
    return TB_FAIL(error, TB_NOT_CONVERGED,
                   "The trajectory from the state meets a singularity within one period, %g, so "
                   "it never returns. Check the state and the period.",
                   s->guess->period);
}

static double extent_of(const tb_shooting *s)
{
    double extent = 0;
    for (size_t k = 1; k < TB_ARCS; k++) {
        extent = tb_max(extent, tb_shooting_distance(s, s->nodes, s->nodes + k * s->n));
    }
    return extent;
}

/* A state that vanishes all along the orbit, as z does on a planar one, does not count: its only
 * scale is the guess's own error in it. */
static double move_of(const tb_shooting *s)
{
    double move = 0;
    for (size_t i = 0; i < s->n; i++) {
        bool vanishes = true;
        for (size_t k = 0; k < TB_ARCS; k++) {
            vanishes &= fabs(s->nodes[k * s->n + i]) < least_extent * s->scale[i];
        }
        move = tb_max(move, vanishes ? 0 : fabs(s->nodes[i] - s->guess->guess[i]) / s->scale[i]);
    }
    return move;
}

static tb_status attempt(search *job, tb_strategy strategy, tb_error *error)
{
    tb_shooting *s = &job->shooting;
    const double period = s->guess->period;
    memcpy(s->nodes, job->first_nodes, TB_ARCS * s->n * sizeof *s->nodes);
    if (!tb_corrector_run(&job->corrector, strategy)) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "No orbit of period %.12g was found near the state, which misses closure "
                       "by %.2g of its size; the best correction still leaves a gap of %.2g. Give "
                       "more digits of the state and the period, or a tolerance above that gap.",
                       period, tb_shooting_closure(s, s->guess->guess), job->corrector.gap);
    }
    const double extent = extent_of(s);
    const double move = move_of(s);
    if (extent < tb_max(least_extent, least_extent_of_move * move)) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "The correction ends at an equilibrium, not an orbit of period %.12g. The "
                       "state misses closure by %.2g of its size. Check the period, and give a "
                       "state on the orbit.",
                       period, tb_shooting_closure(s, s->guess->guess));
    }
    if (move > tb_min(farthest_move, extent / 2)) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "The orbit found with period %.12g is too far from the state: %.2g of its "
                       "size away. The state misses closure by %.2g. Check the period, or give a "
                       "closer state.",
                       period, move, tb_shooting_closure(s, s->guess->guess));
    }
    const double closure = tb_shooting_closure(s, s->nodes);
    if (!(closure <= largest_closure)) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "The corrected state still misses closure by %.2g of its size, since the "
                       "orbit magnifies the least error. Tighten the tolerance, or give the period "
                       "of a single turn.",
                       closure);
    }
    return TB_OK;
}

/* Light damping overshoots on orbits of many turns, so heavy follows; each first with the guess's
 * zeros kept. The failure told is that of the light, free attempt, which gets furthest. */
static tb_status find_orbit(search *job, tb_error *error)
{
    static const tb_strategy strategies[] = {{true, 0.5}, {false, 0.5}, {true, 8}, {false, 8}};
    bool has_zeros = false;
    for (size_t i = 0; i < job->shooting.n; i++) {
        has_zeros |= job->shooting.guess->guess[i] == 0;
    }
    tb_error failures[sizeof strategies / sizeof *strategies];
    for (size_t t = 0; t < sizeof strategies / sizeof *strategies; t++) {
        if ((has_zeros || !strategies[t].keep_zeros) &&
            attempt(job, strategies[t], &failures[t]) == TB_OK) {
            return TB_OK;
        }
    }
    return TB_FAIL(error, TB_NOT_CONVERGED, "%s", failures[1].detail);
}

/* The product of the arcs' transitions. `column` has room for n. */
static bool find_monodromy(double complex *matrix, double complex *column, const tb_shooting *s)
{
    const size_t n = s->n;
    bool finite = true;
    for (size_t j = 0; j < n; j++) {
        matrix[j * n + j] = 1;
        for (size_t k = 0; k < TB_ARCS; k++) {
            for (size_t i = 0; i < n; i++) {
                column[i] = 0;
                for (size_t l = 0; l < n; l++) {
                    column[i] += s->transitions[(k * n + i) * n + l] * matrix[l * n + j];
                }
            }
            for (size_t i = 0; i < n; i++) {
                matrix[i * n + j] = column[i];
                finite &= isfinite(creal(column[i])) != 0;
            }
        }
    }
    return finite;
}

static tb_status describe(tb_periodic *orbit, tb_arena *arena, search *job, tb_error *error)
{
    tb_shooting *s = &job->shooting;
    const size_t n = s->n;
    double complex *matrix = TB_NEW(&job->arena, double complex, (n * n));
    double complex *multipliers = TB_NEW(&job->arena, double complex, n);
    *orbit = (tb_periodic){.state_count = n, .period = s->guess->period};
    orbit->state = tb_arena_copy(arena, s->nodes, n, n, sizeof(double));
    orbit->stability = TB_NEW(arena, double, n);
    if (!multipliers || !orbit->stability) {
        return TB_FAIL_MEMORY(error);
    }
    if (!tb_shooting_integrate(s) || !find_monodromy(matrix, multipliers, s) ||
        !tb_eigenvalues(multipliers, matrix, n)) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "The orbit closes, but its multipliers are out of range. Give the period "
                       "of a single turn.");
    }
    orbit->stability_count = tb_stability_indices(orbit->stability, multipliers, n, s->autonomous);
    return TB_OK;
}

static tb_status correct(tb_periodic *orbit, tb_arena *arena, search *job,
                         const tb_orbit_guess *guess, tb_error *error)
{
    tb_shooting *s = &job->shooting;
    if (!tb_shooting_init(s, &job->arena, guess) ||
        !tb_corrector_init(&job->corrector, &job->arena, s)) {
        return TB_FAIL_MEMORY(error);
    }
    if (!tb_shooting_place_nodes(s)) {
        return fail_to_integrate(s, error);
    }
    const size_t count = TB_ARCS * s->n;
    job->first_nodes = tb_arena_copy(&job->arena, s->nodes, count, count, sizeof(double));
    if (!job->first_nodes) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(find_orbit(job, error));
    return describe(orbit, arena, job, error);
}

tb_status tb_periodic_correct(tb_periodic *orbit, tb_arena *arena, const tb_orbit_guess *guess,
                              tb_error *error)
{
    search job = {0};
    const tb_status status = correct(orbit, arena, &job, guess, error);
    tb_arena_free(&job.arena);
    TB_TRY(tb_tracker_status(guess->tracker, error));
    return status;
}
