#include "sampling/verify.h"

#include "base/error.h"
#include "sampling/jackknife.h"
#include "sampling/survey.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

tb_status tb_verify_check(const tb_plan *plan, tb_error *error)
{
    const uint64_t samples = plan->problem.verify.samples;
    if (samples == 0) {
        return TB_OK;
    }
    if (samples < 2 || samples > TB_MAX_SAMPLES) {
        return TB_REFUSE(error, "/verify/samples",
                         "`samples` is %" PRIu64 ". Ask for 2 to %" PRIu64 ".", samples,
                         TB_MAX_SAMPLES);
    }
    for (size_t j = 0; j < plan->inputs.input_count; j++) {
        const tb_input *input = &plan->inputs.inputs[j];
        if (!tb_input_can_be_drawn(input)) {
            return TB_REFUSE(error, "/verify",
                             "The source at /uncertainty/%zu, on \"%.64s\", cannot be sampled: a "
                             "bare `%s` gives a distribution's moments, but no way to draw from "
                             "it. Use a built-in family for it, or leave out `verify`.",
                             input->source, plan->problem.sources[input->source].on[0],
                             input->law.family == TB_MIXTURE
                                 ? "mgf` or `moments"
                                 : tb_family_describe(input->law.family)->name);
        }
    }
    return TB_OK;
}

double tb_verify_bytes(const tb_plan *plan)
{
    if (plan->problem.verify.samples == 0) {
        return 0;
    }
    const size_t outputs = plan->output_count;
    const unsigned moments = plan->problem.moments;
    const double point = sizeof(tb_monte_carlo) + 2 * tb_moments_bytes(outputs, moments);
    const double slack = 1.25; /* of the arenas */
    return slack * (tb_survey_bytes(plan) + tb_share_bytes(tb_surveyor_bytes(plan)) +
                    TB_JACKKNIFE_ARRAYS * tb_moment_set_bytes(outputs, moments) +
                    point * (double)plan->point_count);
}

/* How many entries of the full tensor a packed one stands for. */
static double multiplicity(const tb_moment_layout *layout, size_t monomial)
{
    const size_t outputs = layout->basis.variables;
    double count = 1;
    for (size_t i = 0, placed = 0; i < outputs; i++) {
        for (unsigned k = 1; k <= layout->exponents[monomial * outputs + i]; k++) {
            count = count * (double)++placed / k;
        }
    }
    return count;
}

static const double *tensor_of(const tb_moments *moments, unsigned rank)
{
    return rank == 1 ? moments->mean : moments->central[rank];
}

static double finite_ratio(double a, double b)
{
    return isfinite(a / b) ? a / b : NAN;
}

static void compare(tb_monte_carlo *out, const tb_moments *propagated,
                    const tb_moment_layout *layout, unsigned rank)
{
    double size = 0, miss = 0, noise = 0;
    for (size_t i = 0; i < tb_basis_width(&layout->basis, rank); i++) {
        const double weight = sqrt(multiplicity(layout, layout->basis.first[rank] + i));
        const double sampled = tensor_of(&out->moments, rank)[i];
        size = hypot(size, weight * sampled);
        miss = hypot(miss, weight * (tensor_of(propagated, rank)[i] - sampled));
        noise = hypot(noise, weight * tensor_of(&out->standard_error, rank)[i]);
    }
    out->relative_error[rank] = finite_ratio(miss, size);
    out->noise[rank] = finite_ratio(noise, size);
}

static tb_status conclude(tb_report *report, size_t index, const tb_survey *survey,
                          tb_jackknife *jackknife, tb_error *error)
{
    const size_t outputs = report->result.output_count, first = index * survey->chunk_count;
    const unsigned moments = report->result.moments;
    tb_point *point = &report->result.points[index];
    tb_monte_carlo *out = TB_NEW(&report->arena, tb_monte_carlo, 1);
    if (!out || !tb_moments_init(&out->moments, &report->arena, outputs, moments) ||
        !tb_moments_init(&out->standard_error, &report->arena, outputs, moments)) {
        return TB_FAIL_MEMORY(error);
    }
    if (!tb_jackknife_estimate(out, jackknife, survey->sets + first, survey->chunk_count)) {
        return TB_FAIL(error, TB_SINGULAR,
                       "The moments of the Monte Carlo samples overflow at t = %.15g. Lower "
                       "`moments`, narrow the uncertainty, or use other units.",
                       point->t);
    }
    for (size_t chunk = 0; chunk < survey->chunk_count; chunk++) {
        out->failed += survey->losses[first + chunk].failed;
        out->missed += survey->losses[first + chunk].missed;
    }
    for (unsigned rank = 1; rank <= moments; rank++) {
        compare(out, &point->moments, &survey->layout, rank);
    }
    point->monte_carlo = out;
    return TB_OK;
}

static tb_status warn_of_losses(tb_report *report, uint64_t samples, tb_error *error)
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
        return TB_OK;
    }
    const tb_monte_carlo *run = worst->monte_carlo;
    tb_warning warning = {.code = "samples_lost"};
    snprintf(warning.detail, sizeof warning.detail,
             "Monte Carlo lost samples at %zu of %zu points, most at t = %.9g: %" PRIu64
             " of %" PRIu64 " (%" PRIu64 " met a singularity or a value that is not finite, "
             "%" PRIu64 " missed the event). The sampled moments describe only the samples that "
             "arrived, while the propagated ones assume that all do. Narrow the uncertainty, or "
             "for missed events move `until` further out.",
             affected, result->point_count, worst->t, samples - run->samples, samples, run->failed,
             run->missed);
    return tb_report_warn(report, &warning) ? TB_OK : TB_FAIL_MEMORY(error);
}

static void *create_worker(const void *survey, tb_arena *arena)
{
    return tb_surveyor_create(arena, survey);
}

static bool fill_chunk(void *surveyor, size_t chunk, tb_watch *watch)
{
    return tb_surveyor_fill(surveyor, chunk, watch);
}

static tb_status verify(tb_report *report, tb_arena *arena, const tb_plan *plan,
                        const tb_voyage *voyage, const tb_spare_threads *spare, tb_watch *watch,
                        tb_error *error)
{
    tb_survey survey;
    tb_jackknife jackknife;
    if (!tb_survey_init(&survey, arena, plan, voyage) ||
        !tb_jackknife_init(&jackknife, arena, &survey.layout)) {
        return TB_FAIL_MEMORY(error);
    }
    const tb_chunked_work work = {survey.chunk_count, tb_surveyor_bytes(plan), create_worker,
                                  fill_chunk, &survey};
    TB_TRY(tb_share_work(&work, spare, watch, error));
    for (size_t point = 0; point < plan->point_count; point++) {
        TB_TRY(conclude(report, point, &survey, &jackknife, error));
        tb_watch_report(watch, 1);
        TB_TRY(tb_watch_status(watch, error));
    }
    return warn_of_losses(report, plan->problem.verify.samples, error);
}

tb_status tb_verify_run(tb_report *report, const tb_plan *plan, const tb_voyage *voyage,
                        const tb_spare_threads *spare, tb_watch *watch, tb_error *error)
{
    if (plan->problem.verify.samples == 0) {
        return TB_OK;
    }
    tb_arena arena = {0};
    const tb_status status = verify(report, &arena, plan, voyage, spare, watch, error);
    tb_arena_free(&arena);
    return status;
}
