#include "distributions/families/family.h"

#include "base/error.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double p = fields[0], first = fields[1];
    if (p == 0) {
        return TB_REFUSE(error, "/p", "With \"p\" 0 no trial ever succeeds. Make it above 0.");
    }
    if (first != 0 && first != 1) {
        return TB_REFUSE(error, "/first",
                         "\"first\" is %.15g. Use 0 to count failures or 1 to count trials.",
                         first);
    }
    summary->mean = first + (1 - p) / p;
    summary->sigma = sqrt(1 - p) / p;
    if (summary->sigma > 0) {
        summary->shape = (tb_family_shape){TB_GEOMETRIC, {p}, 1};
        summary->skewness = (2 - p) / sqrt(1 - p);
    }
    return TB_OK;
}

/* Of the failures, from M = p + (1 - p) e^s M. */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_ptr odds = scratch;
    mpfr_sub_d(odds, moments, shape[0], MPFR_RNDN);
    mpfr_div_d(odds, odds, shape[0], MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        tb_binomial_sum(moments + k, moments, k, k, scratch + 1);
        mpfr_mul(moments + k, moments + k, odds, MPFR_RNDN);
    }
}

/* The failures. */
static void set_variate(tb_variate *variate)
{
    const double p = variate->shape.numbers[0];
    variate->discrete = true;
    variate->centre = (1 - p) / p;
    variate->sigma = sqrt(1 - p) / p;
    variate->least = 0;
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const double exponent = (offset + 1) * log1p(-variate->shape.numbers[0]);
    return (tb_tails){-expm1(exponent), exp(exponent)};
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    return at->offset * log1pl(-variate->shape.numbers[0]);
}

static double draw(const tb_variate *variate, tb_random *random)
{
    return floor(log(tb_random_uniform(random)) / log1p(-variate->shape.numbers[0]));
}

const tb_family_entry tb_geometric_family = {
    .info = {.name = "geometric",
             .fields = {{"p", TB_FIELD_PROBABILITY, .example = 0.4},
                        {"first", TB_FIELD_FINITE, .optional = true}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};
