/* Runs a plan: the maps at every point, then their moments, then how far to trust them. */
#include "base/error.h"
#include "periodic/periodic.h"
#include "propagate/expand.h"
#include "propagate/report.h"
#include "sampling/verify.h"
#include "trust/convergence.h"

#include <stdlib.h>

typedef struct {
    const tb_plan *plan;
    tb_context context;
    tb_arena arena;
    tb_watch watch;
    tb_seed seed;
    tb_expander expander;
    tb_expansion expansion;
    tb_moment_table **shape_tables;
    tb_measure measure;
    tb_central *central;
    tb_report *report;
} run;

static tb_status prepare_moments(run *r, tb_error *error)
{
    const tb_plan *plan = r->plan;
    const tb_inputs *inputs = &plan->inputs;
    const tb_moment_table **tables =
        TB_NEW(&r->arena, const tb_moment_table *, inputs->input_count);
    r->shape_tables = TB_NEW(&r->arena, tb_moment_table *, inputs->shape_count);
    r->central =
        tb_central_create(&r->arena, tb_plan_central_size(plan), &r->expander.algebra.basis,
                          r->expander.algebra.kernels, &r->watch);
    if (!r->central || !tb_report_lay_out(r->report, plan, &r->expander.algebra.basis)) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < inputs->input_count; j++) {
        const tb_input *input = &inputs->inputs[j];
        tb_moment_table **table = &r->shape_tables[input->shape];
        if (!*table) {
            bool hit = false;
            TB_TRY_AT(tb_moment_table_obtain(table, &hit, &input->law,
                                             plan->problem.order * plan->problem.moments,
                                             r->context.tables, error),
                      error, "/uncertainty/%zu", input->source);
            ++*(hit ? &r->report->result.cache_hits : &r->report->result.cache_misses);
        }
        tables[j] = *table;
    }
    r->measure = (tb_measure){plan->loading, tables};
    return TB_OK;
}

/* Moves the seed by as much as the correction moves the state. */
static tb_status close_orbit(run *r, tb_error *error)
{
    const tb_plan *plan = r->plan;
    const tb_problem *problem = &plan->problem;
    const size_t inputs = plan->source.input_count + 1;
    double *value = tb_arena_copy(&r->arena, plan->seed.value, inputs, inputs, sizeof *value);
    tb_periodic *orbit = TB_NEW(&r->report->arena, tb_periodic, 1);
    if (!value || !orbit) {
        return TB_FAIL_MEMORY(error);
    }
    const tb_orbit_guess guess = {&plan->closure,  problem->state,     problem->start,
                                  problem->period, problem->tolerance, r->context.kernels,
                                  &r->watch};
    TB_TRY_AT(tb_periodic_correct(orbit, &r->report->arena, &guess, error), error, "/periodic");
    for (size_t i = 0; i < orbit->state_count; i++) {
        value[i] = orbit->state[i] + (value[i] - problem->state[i]);
    }
    r->report->result.periodic = orbit;
    r->seed.value = value;
    return TB_OK;
}

static tb_status expand(run *r, tb_error *error)
{
    const tb_plan *plan = r->plan;
    const tb_kernels *kernels = r->context.kernels;
    if (plan->problem.period != 0) {
        TB_TRY(close_orbit(r, error));
    }
    tb_course course;
    TB_TRY(tb_plan_course(&course, &r->arena, plan, &r->seed, kernels, &r->watch, error));
    TB_TRY(tb_expander_init(&r->expander, &r->arena, plan, plan->problem.order, kernels, &r->watch,
                            error));
    return tb_expand(&r->expansion, &r->arena, &r->expander, &r->seed, &course, error);
}

static tb_status find_moments(run *r, tb_error *error)
{
    const tb_course *course = &r->expansion.course;
    const tb_basis *basis = &r->expander.algebra.basis;
    TB_TRY(prepare_moments(r, error));
    for (size_t s = 0; s < course->count; s++) {
        tb_point *point = &r->report->result.points[course->stops[s].point];
        const double *map = tb_expansion_map(&r->expansion, course->stops[s].point);
        point->t = course->stops[s].time;
        for (size_t i = 0; i < r->plan->output_count; i++) {
            point->nominal[i] = map[i * tb_basis_terms(basis)];
        }
        tb_report_map(point, r->plan, basis, map);
        tb_central_moments(r->central, &point->moments, map, &r->measure);
        tb_watch_report(&r->watch, (double)(s + 1) / (double)course->count);
        TB_TRY(tb_watch_status(&r->watch, error));
        TB_TRY(tb_report_finish_point(r->report, point, error));
    }
    return TB_OK;
}

static tb_status execute(run *r, tb_error *error)
{
    tb_result *result = &r->report->result;
    const bool verifies = r->plan->problem.verify.samples > 0;
    const tb_stretch mapping = {0, verifies ? 0.05 : 1};
    const double began = tb_now_ms();
    r->watch.stretch = tb_stretch_part(mapping, 0, 2, 3);
    TB_TRY(expand(r, error));
    result->flow_ms = tb_now_ms() - began;
    r->watch.stretch = tb_stretch_part(mapping, 2, 1, 3);
    TB_TRY(find_moments(r, error));
    result->moments_ms = tb_now_ms() - began - result->flow_ms;
    TB_TRY(tb_assess_convergence(r->report, &r->arena, &r->expansion, &r->measure, error));
    if (verifies) {
        const double sampling_began = tb_now_ms();
        const tb_voyage voyage = tb_expansion_voyage(&r->expansion);
        r->watch.stretch = (tb_stretch){mapping.to, 1};
        TB_TRY(tb_verify_run(r->report, r->plan, &voyage, &r->context.spare, &r->watch, error));
        result->verify_ms = tb_now_ms() - sampling_began;
    }
    result->total_ms = tb_now_ms() - began;
    return TB_OK;
}

tb_status tb_propagate(tb_result **result, const tb_plan *plan, const tb_context *context,
                       tb_error *error)
{
    run r = {.plan = plan, .context = context ? *context : (tb_context){0}, .seed = plan->seed};
    r.context.kernels = r.context.kernels ? r.context.kernels : tb_kernels_find(NULL);
    r.report = calloc(1, sizeof *r.report);
    r.watch.monitor = r.context.monitor;
    const tb_status status = r.report ? execute(&r, error) : TB_FAIL_MEMORY(error);
    *result = r.report ? &r.report->result : NULL;
    if (status != TB_OK) {
        tb_result_free(*result);
        *result = NULL;
    }
    for (size_t s = 0; r.shape_tables && s < plan->inputs.shape_count; s++) {
        tb_moment_table_free(r.shape_tables[s]);
    }
    tb_arena_free(&r.arena);
    return status;
}
