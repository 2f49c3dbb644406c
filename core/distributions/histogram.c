#include <tensorbit/law.h>

#include "base/error.h"
#include "distributions/sampler.h"
#include "distributions/source.h"
#include "distributions/support.h"

/* How far the bins go from the mean, in standard deviations: past 99% of an exponential. */
#define SPAN 4.0
/* Likewise, the room past an end of the support, so that rounding loses no value on it. */
#define MARGIN 1e-9

/* P(X <= x), for a random vector of one number. */
static double cumulative(const tb_inputs *vector, double x)
{
    if (vector->input_count == 0) {
        return vector->mean[0] <= x;
    }
    const double z = (x - vector->mean[0]) / vector->loading[0];
    const tb_joint *joint = vector->inputs->joint;
    double below = 0;
    tb_variate variate;
    if (!joint && tb_variate_init(&variate, &vector->inputs->law)) {
        below = tb_variate_tails(&variate, z).below;
    }
    for (size_t r = 0; joint && r < joint->count; r++) {
        below += joint->weight[r] *
                 (joint->rows ? joint->rows[r] <= z : cumulative(&joint->components[r], z));
    }
    return vector->loading[0] > 0 ? below : 1 - below;
}

static void choose_bins(tb_histogram *histogram, const tb_inputs *vector, const tb_law *law)
{
    const double mean = vector->mean[0], sigma = fabs(vector->loading[0]);
    double lower = 0, upper = 0;
    tb_inputs_bounds(&lower, &upper, vector, 0);
    histogram->from = mean + fmax(lower - MARGIN * sigma, -SPAN * sigma);
    histogram->to = mean + fmin(upper + MARGIN * sigma, SPAN * sigma);
    histogram->count = TB_HISTOGRAM_BINS;
    tb_variate variate;
    if (tb_variate_init(&variate, law) && variate.discrete) {
        const double first = round(histogram->from), values = round(histogram->to) - first + 1;
        const double width = ceil(values / TB_HISTOGRAM_BINS), count = ceil(values / width);
        *histogram = (tb_histogram){first - 0.5, first - 0.5 + count * width,
                                    (size_t)fmin(count, TB_HISTOGRAM_BINS), .discrete = true};
    }
}

static tb_status fill(tb_histogram *histogram, tb_arena *arena, const tb_law *law, tb_error *error)
{
    const tb_source source = {*law, (const char *const[]){"X"}, 1, .scale = 1};
    tb_source_reader reader = {.arena = arena, .degree = 2, .budget = {TB_MGF_BUDGET}};
    tb_inputs vector;
    TB_TRY(tb_source_read(&vector, &reader, &source, error));
    if (vector.input_count == 0) {
        *histogram = (tb_histogram){vector.mean[0], vector.mean[0], 1, true, {1}};
        return TB_OK;
    }
    if (!tb_input_can_be_drawn(vector.inputs)) {
        return TB_REFUSE(error, "/distribution",
                         "Moments alone give no histogram. Use a built-in family, a \"mixture\" of "
                         "them, or \"samples\".");
    }
    choose_bins(histogram, &vector, law);
    const double width = (histogram->to - histogram->from) / (double)histogram->count;
    if (!(width > 0 && isfinite(width))) {
        return TB_REFUSE(
            error, "",
            "A double cannot tell this distribution's bins apart. Centre it, or use other units.");
    }
    double below = cumulative(&vector, histogram->from);
    for (size_t bin = 0; bin < histogram->count; bin++) {
        const double next =
            fmax(below, cumulative(&vector, histogram->from + (double)(bin + 1) * width));
        histogram->probabilities[bin] = next - below;
        below = next;
    }
    return TB_OK;
}

tb_status tb_law_histogram(tb_histogram *histogram, const tb_law *law, tb_error *error)
{
    *histogram = (tb_histogram){0};
    tb_arena arena = {0};
    const tb_status status = fill(histogram, &arena, law, error);
    tb_arena_free(&arena);
    return status;
}
