#include "trust/convergence.h"

#include "base/error.h"
#include "base/numeric.h"
#include "trust/edge.h"
#include "trust/radius.h"

#include <math.h>
#include <stdio.h>

double tb_convergence_bytes(const tb_plan *plan, unsigned order)
{
    return tb_trial_bytes(plan, order) +
           tb_term_count(plan->variable_count, order) * sizeof(double) +
           2.0 * (double)plan->inputs.input_count * sizeof(tb_lanes);
}

static bool find_radii(tb_result *result, tb_arena *arena, const tb_expansion *expansion)
{
    const tb_basis *basis = &expansion->algebra->basis;
    double *weight = TB_RESERVE(arena, double, tb_basis_terms(basis));
    if (!weight) {
        return false;
    }
    tb_radius_weights(weight, basis, expansion->plan->unit);
    for (size_t p = 0; p < result->point_count; p++) {
        tb_convergence *convergence = &result->points[p].convergence;
        for (size_t i = 0; i < result->output_count; i++) {
            const double *map = tb_expansion_map(expansion, p) + i * tb_basis_terms(basis);
            convergence->radius[i] = tb_radius_by_root(map, weight, basis);
            convergence->ratio_radius[i] = tb_radius_by_ratio(map, weight, basis);
        }
        convergence->margin = NAN;
        convergence->truncation = 0;
    }
    return true;
}

static tb_status try_edge(tb_result *result, tb_arena *arena, const tb_expansion *expansion,
                          const tb_measure *measure, tb_error *error)
{
    const tb_plan *plan = expansion->plan;
    const size_t inputs = plan->inputs.input_count;
    tb_effective_support *reach = TB_NEW(arena, tb_effective_support, inputs);
    tb_lanes *z = TB_NEW(arena, tb_lanes, inputs);
    double *direction = TB_NEW(arena, double, inputs);
    tb_trial trial;
    if (!tb_trial_init(&trial, arena, expansion, tb_trial_usual_points(plan),
                       tb_min(plan->problem.tolerance, 1e-12))) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < inputs; j++) {
        reach[j] = tb_measure_reach(measure, j);
    }
    tb_edge_points(z, direction, expansion, reach, inputs, measure->loading);
    tb_trial_fly(&trial, z, measure);
    TB_TRY(tb_watch_status(expansion->algebra->watch, error));
    for (size_t p = 0; p < result->point_count; p++) {
        tb_trial_compare(&trial, p);
        tb_edge_judge(&result->points[p].convergence, &trial, result->points[p].std);
    }
    return TB_OK;
}

static bool warn_if_outside(tb_report *report, const tb_problem *problem)
{
    const tb_result *result = &report->result;
    const tb_point *worst = NULL;
    size_t count = 0;
    for (const tb_point *point = result->points; point < result->points + result->point_count;
         point++) {
        if (point->convergence.margin < 1) {
            count++;
            worst = worst && worst->convergence.margin <= point->convergence.margin ? worst : point;
        }
    }
    if (!worst) {
        return true;
    }
    tb_warning warning = {.code = "outside_convergence"};
    snprintf(warning.detail, sizeof warning.detail,
             "The inputs reach outside the map's radius of convergence at %zu of %zu points; the "
             "margin is %.2g at t = %.9g.%s The moments there may be far off, and a higher order "
             "will not mend them. %s the inputs, or "
             "check with `verify`.",
             count, result->point_count, worst->convergence.margin, worst->t,
             worst->convergence.margin == 0
                 ? " A real trajectory from their edge is singular, misses the event, or varies "
                   "where the map does not."
                 : "",
             problem->accuracy > 0 ? "Narrow" : "Give an `accuracy` in place of `order`, narrow");
    return tb_report_warn(report, &warning);
}

static tb_status assess(tb_result *result, tb_arena *arena, const tb_piece *root, tb_error *error)
{
    if (!find_radii(result, arena, &root->expansion)) {
        return TB_FAIL_MEMORY(error);
    }
    return root->measure.inputs->input_count > 0
               ? try_edge(result, arena, &root->expansion, &root->measure, error)
               : TB_OK;
}

tb_status tb_assess_convergence(tb_report *report, const tb_atlas *atlas, bool warns,
                                tb_error *error)
{
    tb_arena arena = {0};
    const tb_status status = assess(&report->result, &arena, atlas->root, error);
    tb_arena_free(&arena);
    TB_TRY(status);
    return !warns || warn_if_outside(report, &atlas->expander.plan->problem)
               ? TB_OK
               : TB_FAIL_MEMORY(error);
}
