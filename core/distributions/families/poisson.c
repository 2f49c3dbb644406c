#include "distributions/families/family.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    summary->mean = fields[0];
    summary->sigma = sqrt(fields[0]);
    if (summary->sigma > 0) {
        summary->shape = (tb_family_shape){TB_POISSON, {fields[0]}, 1};
        summary->skewness = 1 / summary->sigma;
        summary->mean_in_sigmas = summary->sigma;
    }
    return TB_OK;
}

/* From M' = rate e^s M. */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    for (unsigned k = 0; k < degree; k++) {
        tb_binomial_sum(moments + k + 1, moments, k, k + 1, scratch);
        mpfr_mul_d(moments + k + 1, moments + k + 1, shape[0], MPFR_RNDN);
    }
}

static void set_variate(tb_variate *variate)
{
    tb_set_count_variate(variate, variate->shape.numbers[0], variate->shape.numbers[0]);
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const tb_tails gamma = tb_gamma_integral(variate->base + offset + 1, variate->shape.numbers[0],
                                             variate->centre - offset - 1);
    return (tb_tails){gamma.above, gamma.below};
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    return tb_log_poisson_long(at->above_least, variate->shape.numbers[0],
                               at->offset - variate->centre);
}

/* By inversion, or by Hormann's PTRS, whose constants these are. */
static double draw(const tb_variate *variate, tb_random *random)
{
    const double rate = variate->shape.numbers[0], b = 0.931 + 2.53 * variate->sigma;
    if (rate < TB_SMALL_MEAN) {
        return tb_random_count(random, exp(-rate), rate, 0, INFINITY) - variate->base;
    }
    const tb_hat h = {0.02483 * b - 0.059, b, variate->centre + 0.43, 0.9277 - 3.6224 / (b - 2)};
    for (;;) {
        const tb_proposal k = tb_random_propose(&h, random);
        if (k.offset >= variate->least &&
            (k.sure ||
             log(k.height * (1.1239 + 1.1328 / (b - 3.4))) <=
                 tb_log_poisson(variate->base + k.offset, rate, k.offset - variate->centre))) {
            return k.offset;
        }
    }
}

const tb_family_entry tb_poisson_family = {
    .info = {.name = "poisson", .fields = {{"rate", TB_FIELD_NOT_NEGATIVE, .example = 3}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};
