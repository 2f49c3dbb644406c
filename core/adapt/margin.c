/* Whether a map holds as far as the inputs reach. docs/accuracy.md defines the measures. */
#include "adapt/convergence.h"

#include "adapt/comparison.h"
#include "base/error.h"
#include "base/numeric.h"

#include <string.h>

/* In standard deviations: edge points that are this near in every input count as one. */
static const double least_separation = 0.5;
/* Of the map's largest degree: a residual above this shows plainly that the series is failing. */
static const double plain_residual = 0.1;
static const double loosest_tolerance = 1e-12; /* of the probes, whatever the map's */

/* Bounded inputs go to a corner of their box, and the others together to their ellipsoid. */
static void place(tb_lanes *z, int lane, const double *direction, double sense,
                  const tb_effective_support *reach, size_t inputs)
{
    double norm = 0;
    for (size_t j = 0; j < inputs; j++) {
        norm = reach[j].bounded ? norm : hypot(norm, direction[j]);
    }
    for (size_t j = 0; j < inputs; j++) {
        const double end = sense * copysign(1, direction[j]) > 0 ? reach[j].high : reach[j].low;
        z[j].at[lane] = reach[j].bounded ? end : norm > 0 ? end * fabs(direction[j]) / norm : 0;
    }
}

static bool is_new(const tb_lanes *z, int lane, size_t inputs)
{
    for (int other = 0; other < lane; other++) {
        bool apart = false;
        for (size_t j = 0; j < inputs && !apart; j++) {
            apart = fabs(z[j].at[other] - z[j].at[lane]) > least_separation;
        }
        if (!apart) {
            return false;
        }
    }
    return true;
}

/* An output's gradient in the standard inputs. False if it is zero. */
static bool find_gradient(double *direction, const double *map, size_t variables, size_t inputs,
                          const double *loading)
{
    memset(direction, 0, inputs * sizeof *direction);
    for (size_t v = 0; v < variables; v++) {
        for (size_t j = 0; j < inputs; j++) {
            direction[j] += map[1 + v] * loading[v * inputs + j];
        }
    }
    return tb_largest(direction, inputs) > 0;
}

/* Fills z[input] with points on the edge of the inputs, in opposite pairs: where the outputs go
 * furthest at the ends of the schedule, and in a few other directions. `direction` is workspace. */
static void choose_edge_points(tb_lanes *z, double *direction, const tb_expansion *expansion,
                               const tb_effective_support *reach, size_t inputs,
                               const double *loading)
{
    const tb_schedule *schedule = &expansion->schedule;
    const tb_basis *basis = &expansion->algebra->basis;
    const size_t ends[] = {schedule->count - 1, schedule->forward > 0 ? schedule->forward - 1 : 0};
    const int points = tb_usual_probes(expansion->system);
    const int most_aimed = points - (points == TB_PROBE_LANES ? 4 : 2); /* the rest are random */
    int lane = 0;
    for (size_t k = 0; k < 2 * expansion->system->output_count && lane < most_aimed; k++) {
        const double *map = tb_expansion_map(expansion, schedule->entries[ends[k % 2]].point) +
                            k / 2 * tb_basis_terms(basis);
        if (find_gradient(direction, map, basis->variables, inputs, loading)) {
            place(z, lane, direction, 1, reach, inputs);
            place(z, lane + 1, direction, -1, reach, inputs);
            lane += is_new(z, lane, inputs) ? 2 : 0;
        }
    }
    uint64_t state = 1;
    for (int spare = points; lane < points; spare--) {
        for (size_t j = 0; j < inputs; j++) {
            direction[j] = tb_lcg_next(&state) - 0.5;
        }
        place(z, lane, direction, 1, reach, inputs);
        place(z, lane + 1, direction, -1, reach, inputs);
        lane += spare <= 0 || is_new(z, lane, inputs) ? 2 : 0;
    }
}

static double largest_at_points(const tb_lanes *lanes)
{
    return tb_largest(lanes->at, TB_PROBE_LANES);
}

/* How many times further out a term of that size and degree would overtake the lower degrees. */
static double overtaking(const double *size, unsigned degree, double top)
{
    double factor = 0;
    for (unsigned j = 1; j < degree; j++) {
        factor = tb_max(factor, size[j] > 0 ? pow(size[j] / top, 1.0 / (degree - j)) : 0);
    }
    return factor;
}

/* The top two degrees, as one may vanish by symmetry. */
static double margin_of_series(const double *size, unsigned order)
{
    double margin = INFINITY;
    for (unsigned degree = order; degree >= 2 && degree + 1 >= order; degree--) {
        const double factor = overtaking(size, degree, size[degree]);
        margin = factor > 0 && (degree == order || degree > 2) ? tb_min(margin, factor) : margin;
    }
    return margin;
}

/* The coefficients alone can mislead: a polynomial has no radius, and a low degree may vanish by
 * chance. So the real trajectories overrule them wherever the two disagree plainly. */
static double margin_of_output(const tb_comparison *comparison, size_t i, double residual)
{
    const unsigned order = comparison->expansion->algebra->basis.order;
    double size[TB_MAX_ORDER + 1] = {0};
    for (unsigned d = 1; d <= order; d++) {
        size[d] = largest_at_points(&comparison->degrees[i * (order + 1) + d]);
    }
    const double by_series = margin_of_series(size, order);
    if (comparison->arrived != TB_ALL_LANES) {
        return by_series;
    }
    /* At its radius, a series that alternates misses by half of its next term. */
    const double by_probes = residual > 0 ? overtaking(size, order + 1, 2 * residual) : INFINITY;
    if (residual > plain_residual * tb_largest(size, order + 1)) {
        return tb_min(by_series, by_probes);
    }
    return by_series >= 1 && isfinite(by_series) ? by_series : by_probes;
}

static void find_margin(tb_convergence *out, const tb_comparison *comparison, const double *std)
{
    double margin = INFINITY;
    double truncation = 0;
    for (size_t i = 0; i < comparison->expansion->system->output_count; i++) {
        const double residual = largest_at_points(&comparison->residual[i]);
        margin = tb_min(margin_of_output(comparison, i, residual), margin);
        truncation = residual > 0 ? tb_max(residual / std[i], truncation) : truncation;
    }
    const bool all_arrived = comparison->arrived == TB_ALL_LANES;
    out->margin = !all_arrived && margin >= 1 ? 0 : isfinite(margin) ? margin : NAN;
    out->truncation = all_arrived && isfinite(truncation) ? truncation : NAN;
}

double tb_margins_bytes(const tb_system *system, size_t inputs, unsigned order)
{
    return tb_comparison_bytes(system, order) + 2.0 * (double)inputs * sizeof(tb_lanes);
}

tb_status tb_find_margins(tb_point *points, tb_arena *arena, const tb_expansion *expansion,
                          const tb_measure *measure, tb_error *error)
{
    const tb_system *system = expansion->system;
    const size_t inputs = measure->inputs->input_count;
    tb_effective_support *reach = TB_NEW(arena, tb_effective_support, inputs);
    tb_lanes *z = TB_NEW(arena, tb_lanes, inputs);
    double *direction = TB_NEW(arena, double, inputs);
    tb_comparison comparison;
    if (!tb_comparison_init(&comparison, arena, expansion, tb_usual_probes(system),
                            tb_min(system->tolerance, loosest_tolerance))) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < inputs; j++) {
        reach[j] = tb_measure_reach(measure, j);
    }
    choose_edge_points(z, direction, expansion, reach, inputs, measure->loading);
    tb_comparison_integrate(&comparison, z, measure);
    TB_TRY(tb_tracker_status(expansion->algebra->tracker, error));
    for (size_t p = 0; p < system->point_count; p++) {
        tb_comparison_compare(&comparison, p);
        find_margin(&points[p].convergence, &comparison, points[p].std);
    }
    return TB_OK;
}
