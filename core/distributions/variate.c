#include "distributions/variate.h"

#include "base/numeric.h"

#include <float.h>

enum { MOST_STEPS = 400 }; /* of a search: 100 halvings of its bracket, at the least */

bool tb_variate_init(tb_variate *variate, const tb_law *law)
{
    const tb_family_entry *family = tb_family_find(law->family);
    tb_summary summary;
    tb_error error;
    if (!family || !family->summarise || tb_family_summarise(&summary, law, &error) != TB_OK ||
        summary.sigma == 0) {
        return false;
    }
    *variate = (tb_variate){.shape = summary.shape,
                            .skewness = summary.skewness,
                            .tail_index = summary.tail_index,
                            .sigma = 1,
                            .least = -INFINITY,
                            .most = INFINITY,
                            .kink = NAN};
    family = tb_family_find(summary.shape.family);
    if (family->set_variate) {
        family->set_variate(variate);
    }
    return true;
}

static tb_tails tails_at(const tb_variate *variate, double offset)
{
    if (offset < variate->least || offset >= variate->most || offset == -INFINITY) {
        return (tb_tails){offset >= variate->most, offset < variate->most};
    }
    return tb_family_find(variate->shape.family)->tails(variate, offset);
}

tb_tails tb_variate_tails(const tb_variate *variate, double z)
{
    const double offset = variate->centre + variate->sigma * z;
    if (variate->discrete && isfinite(offset)) {
        return tails_at(variate,
                        floor(offset + 4 * DBL_EPSILON * (fabs(offset) + fabs(variate->centre))));
    }
    return tails_at(variate, offset);
}

/* A search for the offset where the smaller tail has a given probability. */
typedef struct {
    const tb_variate *variate;
    double probability;
    bool upper;
    double low, high;       /* the answer is above `low`, and at most `high` */
    double at_low, at_high; /* how far each overshoots, as a logarithm */
} search;

/* Moves one end of the bracket to `offset`. True if that was the upper end. */
static bool try_offset(search *s, double offset)
{
    const tb_tails tails = tails_at(s->variate, offset);
    const double overshoot =
        s->upper ? log(s->probability / tails.above) : log(tails.below / s->probability);
    if (overshoot >= 0) {
        s->high = offset, s->at_high = overshoot;
    } else {
        s->low = offset, s->at_low = overshoot;
    }
    return overshoot >= 0;
}

static void bracket(search *s)
{
    const tb_variate *v = s->variate;
    const double start = v->discrete ? floor(v->centre) : v->centre;
    const bool downwards = try_offset(s, start);
    double step = copysign(v->discrete ? ceil(v->sigma) : v->sigma, downwards ? -1 : 1);
    while (start + step > s->low && start + step < s->high &&
           try_offset(s, start + step) == downwards) {
        step *= 2;
    }
}

/* The Illinois method; every fourth step halves the bracket, whatever the distribution's shape. */
static void refine(search *s)
{
    const tb_variate *v = s->variate;
    bool was_high = false;
    for (int step = 0; step < MOST_STEPS && (v->discrete || s->at_high > DBL_EPSILON); step++) {
        const double width = s->high - s->low;
        double next = s->low + width * (s->at_low / (s->at_low - s->at_high));
        if (step % 4 == 3 || v->discrete || !(next > s->low && next < s->high)) {
            next = s->low + width / 2;
        }
        next = v->discrete ? floor(next) : next;
        if (!(next > s->low && next < s->high)) {
            return;
        }
        const bool high = try_offset(s, next);
        if (!v->discrete && fabs(high ? s->at_high : s->at_low) < 64 * DBL_EPSILON) {
            s->high = next;
            return;
        }
        if (step > 0 && high == was_high) {
            *(high ? &s->at_low : &s->at_high) /= 2;
        }
        was_high = high;
    }
}

static double quantile(const tb_variate *variate, double probability, bool upper)
{
    if (probability > 0.5) {
        probability = 1 - probability, upper = !upper;
    }
    if (probability <= 0) {
        return tb_variate_standardise(variate, upper ? variate->most : variate->least);
    }
    search s = {.variate = variate,
                .probability = probability,
                .upper = upper,
                .low = variate->least - variate->discrete,
                .high = variate->most,
                .at_low = -INFINITY,
                .at_high = INFINITY};
    bracket(&s);
    refine(&s);
    return tb_variate_standardise(variate, s.high);
}

double tb_variate_quantile(const tb_variate *variate, double probability)
{
    return quantile(variate, probability, false);
}

double tb_variate_upper_quantile(const tb_variate *variate, double probability)
{
    return quantile(variate, probability, true);
}
