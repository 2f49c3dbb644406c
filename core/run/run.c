/* Runs a plan: its maps or samples, the moments, their errors, and whatever else was asked for. */
#include "run/report.h"

#include <stdlib.h>

typedef struct {
    const tb_plan *plan;
    tb_context context;
    tb_tracker tracker;
    tb_solution solution;
    tb_report *report;
} run;

/* Of a run's progress: a Monte Carlo check usually takes nearly all of its time. */
static const double share_before_verify = 0.05;

static tb_status solve(run *r, tb_error *error)
{
    tb_report *report = r->report;
    const tb_solution *solution = &r->solution;
    TB_TRY(tb_solution_open(&r->solution, &report->result.periodic, &report->arena, r->plan,
                            &r->context, &r->tracker, error));
    TB_TRY(tb_solution_find(&r->solution, r->plan, &r->context, error));
    TB_TRY(solution->samples ? tb_report_samples(report, r->plan, solution->samples, error)
                             : tb_report_maps(report, r->plan, solution->partition, error));
    const double began = tb_now_ms();
    TB_TRY(tb_report_accuracy(report, r->plan, solution, error));
    r->solution.workspace.error_ms += tb_now_ms() - began;
    tb_tracker_report(&r->tracker, 1);
    return tb_tracker_status(&r->tracker, error);
}

static tb_status execute(run *r, tb_error *error)
{
    tb_result *result = &r->report->result;
    const bool verifies = r->plan->problem.verify.samples > 0;
    const bool has_statistics = tb_wants_statistics(&r->plan->problem);
    const double began = tb_now_ms(), before_verify = verifies ? share_before_verify : 1;
    r->tracker.range = (tb_range){0, has_statistics ? before_verify / 2 : before_verify};
    TB_TRY(solve(r, error));
    if (has_statistics) {
        r->tracker.range = (tb_range){r->tracker.range.to, before_verify};
        TB_TRY(
            tb_report_statistics(r->report, r->plan, &r->solution, r->context.time_limit, error));
    }
    if (verifies) {
        const double verify_began = tb_now_ms();
        r->tracker.range = (tb_range){r->tracker.range.to, 1};
        TB_TRY(tb_report_verification(r->report, r->plan, &r->solution, &r->context.spare, error));
        result->verify_ms = tb_now_ms() - verify_began;
    }
    const tb_workspace *workspace = &r->solution.workspace;
    result->work = workspace->counts;
    result->cache_hits = workspace->table_set.hits;
    result->cache_misses = workspace->table_set.misses;
    result->flow_ms = workspace->flow_ms;
    result->moments_ms = workspace->moments_ms;
    result->error_ms = workspace->error_ms;
    result->sampling_ms = r->solution.sampling_ms;
    result->total_ms = tb_now_ms() - began;
    return r->report->arena.failed ? TB_FAIL_MEMORY(error) : TB_OK;
}

tb_status tb_propagate(tb_result **result, const tb_plan *plan, const tb_context *context,
                       tb_error *error)
{
    run r = {.plan = plan, .context = context ? *context : (tb_context){0}};
    r.tracker.monitor = r.context.monitor;
    r.report = calloc(1, sizeof *r.report);
    const tb_status status = r.report ? execute(&r, error) : TB_FAIL_MEMORY(error);
    *result = r.report ? &r.report->result : NULL;
    if (status != TB_OK) {
        tb_result_free(*result);
        *result = NULL;
    }
    tb_solution_free(&r.solution);
    return status;
}
