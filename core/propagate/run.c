/* Runs a plan: the flow to each time, then the outputs' map, then its moments. */
#include "base/error.h"
#include "base/numeric.h"
#include "flow/flow.h"
#include "jet/readout.h"
#include "propagate/report.h"

#include <stdlib.h>

typedef struct {
    double time;
    size_t point;
} stop;

typedef struct {
    const tb_plan *plan;
    tb_context context;
    tb_arena arena;
    tb_watch watch;
    tb_algebra algebra;
    tb_flow *flow;
    tb_readout readout;
    tb_moment_table **shape_tables;
    tb_measure measure;
    tb_central *central;
    tb_report *report;
} run;

static tb_status prepare_flow(run *r, tb_error *error)
{
    const tb_plan *plan = r->plan;
    tb_algebra *algebra = &r->algebra;
    algebra->kernels = r->context.kernels ? r->context.kernels : tb_kernels_find(NULL);
    algebra->watch = &r->watch;
    if (!tb_basis_init(&algebra->basis, &r->arena, plan->variable_count, plan->problem.order) ||
        !tb_factors_init(&algebra->factors, &r->arena, &algebra->basis) ||
        !tb_readout_init(&r->readout, &r->arena, &plan->outputs, algebra)) {
        return TB_FAIL_MEMORY(error);
    }
    r->flow = tb_flow_create(&r->arena, &plan->dynamics, algebra, plan->problem.tolerance);
    return r->flow ? TB_OK : TB_FAIL_MEMORY(error);
}

static tb_status prepare_moments(run *r, tb_error *error)
{
    const tb_plan *plan = r->plan;
    const tb_inputs *inputs = &plan->inputs;
    const tb_moment_table **tables =
        TB_NEW(&r->arena, const tb_moment_table *, inputs->input_count);
    r->shape_tables = TB_NEW(&r->arena, tb_moment_table *, inputs->shape_count);
    r->central = tb_central_create(&r->arena, tb_plan_central_size(plan), &r->algebra.basis,
                                   r->algebra.kernels, &r->watch);
    r->report = r->central ? tb_report_create(plan, &r->algebra.basis) : NULL;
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

static tb_status read_outputs(run *r, tb_point *point, tb_error *error)
{
    const tb_plan *plan = r->plan;
    const size_t terms = tb_basis_terms(&r->algebra.basis);
    tb_readout_run(&r->readout, &plan->seed, tb_flow_map(r->flow),
                   plan->problem.dynamics.state_count + 1);
    TB_TRY(tb_watch_status(&r->watch, error));
    for (size_t i = 0; i < plan->output_count; i++) {
        const double *row = r->readout.roots + i * terms;
        if (!tb_all_finite(row, terms)) {
            return TB_FAIL(error, TB_SINGULAR,
                           "Output '%s' has no Taylor series at t = %.12g: it takes a root or "
                           "logarithm of zero, divides by zero, or is not finite. Use a smooth "
                           "output, such as the square of a distance.",
                           plan->output_names[i], point->t);
        }
        point->nominal[i] = row[0];
    }
    return TB_OK;
}

static tb_status visit(run *r, stop at, tb_error *error)
{
    tb_result *result = &r->report->result;
    tb_point *point = &result->points[at.point];
    point->t = at.time;
    const double began = tb_now_ms();
    TB_TRY(tb_flow_advance(r->flow, at.time, error));
    TB_TRY(read_outputs(r, point, error));
    const double mapped = tb_now_ms();
    tb_report_map(point, r->plan, &r->algebra.basis, r->readout.roots);
    tb_central_moments(r->central, &point->moments, r->readout.roots, &r->measure);
    tb_watch_report(&r->watch, 1);
    TB_TRY(tb_watch_status(&r->watch, error));
    result->flow_ms += mapped - began;
    result->moments_ms += tb_now_ms() - mapped;
    return tb_report_finish_point(r->report, point, error);
}

static int by_time(const void *a, const void *b)
{
    const double x = ((const stop *)a)->time;
    const double y = ((const stop *)b)->time;
    return (x > y) - (x < y);
}

/* Forward through the times from the start on, then again from the start backward. */
static tb_status visit_all(run *r, tb_error *error)
{
    const tb_problem *problem = &r->plan->problem;
    const size_t count = problem->time_count;
    stop *stops = TB_NEW(&r->arena, stop, count);
    if (!stops) {
        return TB_FAIL_MEMORY(error);
    }
    size_t backward = 0;
    for (size_t i = 0; i < count; i++) {
        stops[i] = (stop){problem->times[i], i};
        backward += problem->times[i] < problem->start;
    }
    qsort(stops, count, sizeof *stops, by_time);
    const size_t forward = count - backward;
    for (size_t done = 0; done < count; done++) {
        if (done == 0 || done == forward) {
            tb_flow_start(r->flow, &r->plan->seed);
        }
        r->watch.from = (double)done / (double)count;
        r->watch.to = (double)(done + 1) / (double)count;
        TB_TRY(visit(r, stops[done < forward ? backward + done : count - 1 - done], error));
    }
    return TB_OK;
}

static tb_status execute(run *r, tb_error *error)
{
    const double began = tb_now_ms();
    TB_TRY(prepare_flow(r, error));
    const double flow_ready = tb_now_ms();
    TB_TRY(prepare_moments(r, error));
    tb_result *result = &r->report->result;
    result->flow_ms = flow_ready - began;
    result->moments_ms = tb_now_ms() - flow_ready;
    TB_TRY(visit_all(r, error));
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
