#include <tensorbit/surrogate.h>

#include "base/error.h"
#include "distributions/sampler.h"
#include "run/solution.h"

#include <stdlib.h>

struct tb_surrogate {
    tb_arena arena;
    const tb_plan *plan;
    tb_tracker tracker;
    tb_solution solution;
    tb_piecewise_map map; /* with no pieces if real trajectories stand in */
};

static tb_status build(tb_surrogate *s, const tb_context *context, tb_error *error)
{
    tb_periodic *orbit = NULL;
    s->tracker = (tb_tracker){.monitor = context->monitor, .range = {0, 1}};
    s->solution.without_moments = true;
    TB_TRY(tb_solution_open(&s->solution, &orbit, &s->arena, s->plan, context, &s->tracker, error));
    TB_TRY(tb_solution_find(&s->solution, s->plan, context, error));
    s->tracker.monitor = (tb_monitor){0};
    const tb_partition *partition = s->solution.partition;
    if (!partition || (s->solution.shortfall == TB_OUT_OF_TIME &&
                       !(partition->worst <= s->plan->problem.accuracy))) {
        return TB_OK;
    }
    return tb_partition_map(&s->map, &s->arena, partition) ? TB_OK : TB_FAIL_MEMORY(error);
}

tb_status tb_surrogate_create(tb_surrogate **surrogate, const tb_plan *plan,
                              const tb_context *context, tb_error *error)
{
    *surrogate = calloc(1, sizeof **surrogate);
    if (!*surrogate) {
        return TB_FAIL_MEMORY(error);
    }
    (*surrogate)->plan = plan;
    const tb_status status = build(*surrogate, context ? context : &(tb_context){0}, error);
    if (status != TB_OK) {
        tb_surrogate_free(*surrogate);
        *surrogate = NULL;
    }
    return status;
}

void tb_surrogate_free(tb_surrogate *surrogate)
{
    if (surrogate) {
        tb_solution_free(&surrogate->solution);
        tb_arena_free(&surrogate->arena);
        free(surrogate);
    }
}

tb_surrogate_names tb_surrogate_describe(const tb_surrogate *surrogate)
{
    const tb_plan *plan = surrogate->plan;
    return (tb_surrogate_names){
        plan->system.output_names, plan->system.output_count,
        plan->variables.names,     plan->variables.count,
        plan->system.point_count,  surrogate->map.count > 0 ? TB_METHOD_MAP : TB_METHOD_SAMPLES};
}

double tb_surrogate_time(const tb_surrogate *surrogate, size_t point)
{
    return point < surrogate->plan->system.point_count
               ? tb_schedule_find(&surrogate->solution.flow.schedule, point)->time
               : NAN;
}

static bool evaluate(double *outputs, tb_arena *arena, const tb_surrogate *s, size_t point,
                     const double *deviations, size_t rows)
{
    const tb_ensemble_setup *setup = &s->solution.flow.setup;
    const size_t n = s->plan->variables.count, width = s->plan->system.output_count;
    tb_lanes *deviation = TB_NEW(arena, tb_lanes, n + width);
    tb_evaluator evaluator;
    tb_ensemble *ensemble =
        s->map.count == 0 ? tb_ensemble_create_for_point(arena, setup, point, rows) : NULL;
    if (!deviation ||
        (s->map.count == 0 ? !ensemble
                           : !tb_evaluator_init(&evaluator, arena, &s->map, setup->kernels))) {
        return false;
    }
    for (size_t first = 0; first < rows; first += TB_LANES) {
        tb_lanes_load(deviation, deviations + first * n, rows - first, n, s->plan->variables.unit);
        if (ensemble) {
            tb_ensemble_integrate(ensemble, deviation, &(tb_tracker){0});
            tb_ensemble_read(ensemble, deviation + n, 0);
        } else {
            tb_evaluator_place(&evaluator, deviation);
            tb_evaluator_read(&evaluator, deviation + n, point * width, width);
        }
        tb_lanes_store(outputs + first * width, deviation + n, rows - first, width);
    }
    return true;
}

tb_status tb_surrogate_evaluate(double *outputs, const tb_surrogate *surrogate, size_t point,
                                const double *deviations, size_t rows, tb_error *error)
{
    const tb_system *system = &surrogate->plan->system;
    if (point >= system->point_count) {
        return TB_FAIL(error, TB_INVALID, "There is no point %zu. Ask for 0 to %zu.", point,
                       system->point_count - 1);
    }
    tb_arena arena = {0};
    const bool sound = evaluate(outputs, &arena, surrogate, point, deviations, rows);
    tb_arena_free(&arena);
    if (!sound) {
        return TB_FAIL_MEMORY(error);
    }
    return surrogate->map.count > 0 ? tb_check_evaluated(outputs, rows, system->output_count, error)
                                    : TB_OK;
}

static tb_status draw(double *deviations, const tb_plan *plan, const tb_kernels *kernels,
                      size_t rows, uint64_t seed, tb_error *error)
{
    const tb_variables *variables = &plan->variables;
    const size_t n = variables->count;
    TB_TRY(tb_plan_require_draws(plan, "evaluate the map at deviations of your own", error));
    tb_arena arena = {0};
    tb_sampler sampler;
    tb_lanes *z = TB_NEW(&arena, tb_lanes, variables->inputs.input_count);
    tb_lanes *deviation = TB_NEW(&arena, tb_lanes, n);
    const bool sound = deviation && tb_sampler_init(&sampler, &arena, &variables->inputs);
    for (size_t first = 0; sound && first < rows; first += TB_LANES) {
        tb_sampler_fill(z, &sampler, seed, first / TB_LANES);
        tb_variables_deviate(deviation, variables, z, kernels);
        tb_lanes_store(deviations + first * n, deviation, rows - first, n);
    }
    for (size_t i = 0; sound && i < rows * n; i++) {
        deviations[i] *= variables->unit[i % n];
    }
    tb_arena_free(&arena);
    return sound ? TB_OK : TB_FAIL_MEMORY(error);
}

tb_status tb_surrogate_draw(double *deviations, const tb_surrogate *surrogate, size_t rows,
                            uint64_t seed, tb_error *error)
{
    return draw(deviations, surrogate->plan, surrogate->solution.workspace.kernels, rows, seed,
                error);
}

tb_status tb_plan_draw(double *deviations, const tb_plan *plan, size_t rows, uint64_t seed,
                       tb_error *error)
{
    return draw(deviations, plan, tb_kernels_find(NULL), rows, seed, error);
}
