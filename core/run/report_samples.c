/* The parts of a result that come from real trajectories. */
#include "run/report.h"

#include "statistics/sampling/verify.h"

#include <inttypes.h>
#include <math.h>

static uint64_t lost_at(const tb_point *point)
{
    return point->sampling.failed + point->sampling.missed;
}

static tb_status describe_point(tb_report *report, const tb_samples *samples,
                                const tb_schedule_entry *entry, tb_error *error)
{
    const size_t outputs = report->result.output_count;
    const tb_estimate *estimate = &samples->estimates[entry->point];
    const tb_losses lost = estimate->lost;
    tb_point *point = &report->result.points[entry->point];
    point->t = entry->time;
    point->error = estimate->error;
    point->convergence.margin = point->convergence.truncation = NAN;
    point->sampling = (tb_sampling){(uint64_t)estimate->samples - lost.failed - lost.missed,
                                    lost.failed, lost.missed, estimate->used};
    if (point->sampling.samples < 2) {
        return TB_FAIL(error, lost.missed > lost.failed ? TB_EVENT_NOT_FOUND : TB_SINGULAR,
                       "Of %.0f real trajectories, %" PRIu64 " are singular by t = %.12g and "
                       "%" PRIu64 " miss the event. Narrow the inputs, or ask for earlier times.",
                       estimate->samples, lost.failed, entry->time, lost.missed);
    }
    tb_estimate_moments(&point->moments, estimate, &samples->layout, samples->numbers);
    for (size_t i = 0; i < outputs; i++) {
        point->nominal[i] = samples->flow->nominal[entry->point * outputs + i];
        point->moments.mean[i] += estimate->centre[i] - point->nominal[i];
        point->convergence.radius[i] = point->convergence.ratio_radius[i] = NAN;
    }
    return tb_report_finish_point(report, point, error);
}

static void warn_of_losses(tb_report *report)
{
    const tb_result *result = &report->result;
    const tb_point *worst = result->points;
    for (const tb_point *point = worst; point < result->points + result->point_count; point++) {
        worst = lost_at(point) > lost_at(worst) ? point : worst;
    }
    if (lost_at(worst) == 0) {
        return;
    }
    tb_report_warn(
        report, "samples_lost",
        "Of %" PRIu64 " real trajectories, %" PRIu64 " met a singularity or a value that is "
        "not finite by t = %.9g, and %" PRIu64 " missed the event. The result describes those "
        "that arrived, and its error includes the probability of the others. Narrow or "
        "truncate the inputs, or for missed events move `until` further out.",
        worst->sampling.samples + lost_at(worst), worst->sampling.failed, worst->t,
        worst->sampling.missed);
}

tb_status tb_report_samples(tb_report *report, const tb_plan *plan, const tb_samples *samples,
                            tb_error *error)
{
    tb_result *result = &report->result;
    const tb_expansion *map = samples->map ? &samples->map->root->expansion : NULL;
    result->method = TB_METHOD_SAMPLES;
    result->piece_count = map != NULL;
    if (!tb_report_lay_out(report, plan, map ? &map->algebra->basis : NULL)) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t s = 0; s < result->point_count; s++) {
        TB_TRY(describe_point(report, samples, &samples->flow->schedule.entries[s], error));
    }
    warn_of_losses(report);
    return TB_OK;
}

static void warn_of_verification_losses(tb_report *report, uint64_t samples)
{
    const tb_result *result = &report->result;
    const tb_point *worst = result->points;
    size_t affected = 0;
    for (size_t p = 0; p < result->point_count; p++) {
        const tb_point *point = &result->points[p];
        affected += point->monte_carlo->samples < samples;
        worst = point->monte_carlo->samples < worst->monte_carlo->samples ? point : worst;
    }
    if (affected == 0) {
        return;
    }
    const tb_monte_carlo *run = worst->monte_carlo;
    tb_report_warn(
        report, "samples_lost",
        "Monte Carlo lost samples at %zu of %zu points, most at t = %.9g: %" PRIu64 " of %" PRIu64
        " (%" PRIu64 " met a singularity or a value that is not finite, "
        "%" PRIu64 " missed the event). The sampled moments describe only the samples that "
        "arrived, while the propagated ones assume that all do. Narrow the uncertainty, or "
        "for missed events move `until` further out.",
        affected, result->point_count, worst->t, samples - run->samples, samples, run->failed,
        run->missed);
}

tb_status tb_report_verification(tb_report *report, const tb_plan *plan,
                                 const tb_solution *solution, const tb_spare_threads *spare,
                                 tb_error *error)
{
    /* These trajectories end where the problem says. */
    tb_ensemble_setup setup = solution->flow.setup;
    setup.schedule.until = solution->workspace.schedule.until;
    setup.tolerance = plan->problem.tolerance;
    const tb_verification task = {&plan->request, plan->problem.verify, &setup, spare,
                                  solution->workspace.tracker};
    TB_TRY(tb_verify_points(report->result.points, &report->arena, &task, error));
    warn_of_verification_losses(report, plan->problem.verify.samples);
    return TB_OK;
}
