/* Runs a plan: the maps at every point, then their moments, then how far to trust them. */
#include "base/error.h"
#include "propagate/expand.h"
#include "propagate/report.h"
#include "trust/convergence.h"

typedef struct {
    const tb_plan *plan;
    tb_context context;
    tb_arena arena;
    tb_watch watch;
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
    r->report = r->central ? tb_report_create(plan, &r->expander.algebra.basis) : NULL;
    if (!r->report) {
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

static tb_status expand(run *r, tb_error *error)
{
    const tb_plan *plan = r->plan;
    const tb_kernels *kernels = r->context.kernels ? r->context.kernels : tb_kernels_find(NULL);
    tb_course course;
    TB_TRY(tb_plan_course(&course, &r->arena, plan, &plan->seed, kernels, &r->watch, error));
    TB_TRY(tb_expander_init(&r->expander, &r->arena, plan, plan->problem.order, kernels, &r->watch,
                            error));
    return tb_expand(&r->expansion, &r->arena, &r->expander, &plan->seed, &course, error);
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
    const double began = tb_now_ms();
    r->watch.stretch = (tb_stretch){0, 0.7};
    TB_TRY(expand(r, error));
    const double expanded = tb_now_ms();
    r->watch.stretch = (tb_stretch){0.7, 1};
    TB_TRY(find_moments(r, error));
    tb_result *result = &r->report->result;
    result->flow_ms = expanded - began;
    result->moments_ms = tb_now_ms() - expanded;
    TB_TRY(tb_assess_convergence(r->report, &r->arena, &r->expansion, &r->measure, error));
    result->total_ms = tb_now_ms() - began;
    return TB_OK;
}

tb_status tb_propagate(tb_result **result, const tb_plan *plan, const tb_context *context,
                       tb_error *error)
{
    run r = {.plan = plan, .context = context ? *context : (tb_context){0}};
    r.watch.monitor = r.context.monitor;
    const tb_status status = execute(&r, error);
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
