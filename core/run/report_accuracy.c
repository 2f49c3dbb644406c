/* The checks of a result, and their warnings. docs/accuracy.md explains them. */
#include "run/report.h"

#include "adapt/convergence.h"
#include "adapt/drift.h"
#include "base/numeric.h"

/* In standard deviations: with no accuracy to meet, an error above this is warned of. */
static const double tolerable_at_fixed_order = 0.01;
/* A step's error that was let pass as rounding is reported above both of these. */
static const double tolerances_per_step = 100, least_step_error = 1e-11;
/* An orbit's error grows as the square of the number of steps, so a sound run of a thousand may be
 * off by this many tolerances. The bounds are relative to the output's scale. */
static const double tolerances_per_run = 1e6, least_drift = 1e-8, most_drift = 1e-2;

static const char *remedy(tb_shortfall shortfall)
{
    static const char *const remedies[] = {
        [TB_NO_SHORTFALL] = "Leave out `order` and give an `accuracy`, which picks the order and "
                            "divides the inputs as needed.",
        [TB_OUT_OF_BUDGET] =
            "This is the best answer within the budget of work. Loosen `accuracy`, ask for fewer "
            "times or lower `moments`, narrow the inputs, or use `verify`.",
        [TB_CANNOT_DIVIDE] = "One map cannot do better, and a source given as a bare `mgf` or "
                             "`moments` cannot be divided. Give it as a built-in family, a "
                             "`mixture` or `samples`, or loosen `accuracy`.",
        [TB_PART_FAILS] =
            "Part of the inputs is singular or misses the event, so no map covers it. Narrow or "
            "truncate the inputs; `verify` counts the trajectories that are lost.",
        [TB_INTEGRATION] = "The error comes from the integration rather than the order. Lower "
                           "`tolerance`, or loosen `accuracy`.",
        [TB_OUT_OF_TIME] = "This is the best answer within the time limit. Raise that, loosen "
                           "`accuracy`, or ask for fewer times.",
        [TB_TOO_NOISY] = "This is the best answer that real trajectories give within the budget "
                         "of work. Loosen `accuracy`, ask for fewer times, or narrow the inputs.",
        [TB_SAMPLES_LOST] = "Part of the inputs is singular or misses the event, and the moments "
                            "leave it out. Narrow or truncate the inputs.",
    };
    return remedies[shortfall];
}

static void warn_if_inaccurate(tb_report *report, double accuracy, tb_shortfall shortfall)
{
    const tb_result *result = &report->result;
    const double limit = accuracy > 0 ? accuracy : tolerable_at_fixed_order;
    const tb_point *worst = result->points;
    for (const tb_point *point = worst; point < result->points + result->point_count; point++) {
        worst = tb_worst_error(point->error) > tb_worst_error(worst->error) ? point : worst;
    }
    if (!(tb_worst_error(worst->error) <= limit)) {
        tb_report_warn(
            report, "low_accuracy",
            "At t = %.9g the mean may be off by %.2g standard deviations, and the covariance by "
            "%.2g of itself, which is above %g. %s",
            worst->t, worst->error.mean, worst->error.covariance, limit, remedy(shortfall));
    }
}

static void warn_of_integration(tb_report *report, double tolerance, double rounding,
                                const tb_drift *worst)
{
    if (rounding > tb_max(tolerances_per_step * tolerance, least_step_error)) {
        tb_report_warn(
            report, "tolerance_not_met",
            "Rounding in the equations left a relative error of up to %.2g in one step, and "
            "the tolerance is %g. Rewrite the equations so that large terms do not cancel, "
            "or raise `tolerance` to accept this.",
            rounding, tolerance);
    } else if (worst->share > tb_clamp(tolerances_per_run * tolerance, least_drift, most_drift)) {
        tb_report_warn(
            report, "tolerance_not_met",
            "At t = %.9g the nominal of '%.64s' is %.2g away from a second integration, which is "
            "%.2g of its scale. The motion magnifies small errors, or the span is very long. "
            "Lower `tolerance` from %g, or ask for earlier times.",
            worst->time, report->result.outputs[worst->output], worst->size, worst->share,
            tolerance);
    }
}

static void warn_if_outside(tb_report *report, const tb_problem *problem)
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
        return;
    }
    tb_report_warn(
        report, "outside_convergence",
        "The inputs reach outside the map's radius of convergence at %zu of %zu points; the "
        "margin is %.2g at t = %.9g.%s The moments there may be far off, and a higher order "
        "will not correct them. %s the inputs, or "
        "check with `verify`.",
        count, result->point_count, worst->convergence.margin, worst->t,
        worst->convergence.margin == 0
            ? " A real trajectory from their edge is singular, misses the event, or varies "
              "where the map does not."
            : "",
        problem->accuracy > 0 ? "Narrow" : "Give an `accuracy` in place of `order`, narrow");
}

static tb_status find_convergence(tb_point *points, const tb_piece *root, const double *unit,
                                  tb_error *error)
{
    tb_arena scratch = {0};
    tb_status status =
        tb_find_radii(points, &scratch, &root->expansion, unit) ? TB_OK : TB_FAIL_MEMORY(error);
    if (status == TB_OK && root->measure.inputs->input_count > 0) {
        status = tb_find_margins(points, &scratch, &root->expansion, &root->measure, error);
    }
    tb_arena_free(&scratch);
    return status;
}

tb_status tb_report_accuracy(tb_report *report, const tb_plan *plan, const tb_solution *solution,
                             tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    warn_if_inaccurate(report, problem->accuracy, solution->shortfall);
    const tb_partition *partition =
        solution->samples ? solution->samples->map : solution->partition;
    if (!partition) {
        return TB_OK;
    }
    tb_drift drift;
    TB_TRY(tb_drift_find(&drift, partition->root, solution->workspace.work, error));
    warn_of_integration(report, problem->tolerance,
                        tb_flow_rounding(partition->expander.propagator.flow), &drift);
    TB_TRY(find_convergence(report->result.points, partition->root, plan->variables.unit, error));
    /* Samples do not depend on the map's reach, unless a singularity bounds them too. */
    if (solution->samples ? solution->shortfall == TB_SAMPLES_LOST
                          : problem->accuracy == 0 || !(partition->worst <= problem->accuracy)) {
        warn_if_outside(report, problem);
    }
    return TB_OK;
}
