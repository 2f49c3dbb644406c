/* The gamma distribution, and its special cases: chi-squared and exponential. */
#include "distributions/families/family.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    const double shape = fields[0], rate = fields[1];
    summary->mean = shape / rate;
    summary->sigma = sqrt(shape) / rate;
    summary->shape = (tb_family_shape){TB_GAMMA, {shape}, 1};
    summary->skewness = 2 / sqrt(shape);
    summary->mean_in_sigmas = sqrt(shape);
    return TB_OK;
}

static tb_status summarise_chi_squared(tb_summary *summary, const double *fields, tb_error *error)
{
    return summarise(summary, (const double[]){fields[0] / 2, 0.5}, error);
}

static tb_status summarise_exponential(tb_summary *summary, const double *fields, tb_error *error)
{
    return summarise(summary, (const double[]){1, fields[0]}, error);
}

/* At rate 1: a (a + 1) ... (a + k - 1). */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_set_d(scratch, shape[0], MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        mpfr_mul(moments + k, moments + k - 1, scratch, MPFR_RNDN);
        mpfr_add_ui(scratch, scratch, 1, MPFR_RNDN);
    }
}

/* At rate 1, less the mean. */
static void set_variate(tb_variate *variate)
{
    variate->sigma = sqrt(variate->shape.numbers[0]);
    variate->least = -variate->shape.numbers[0];
    variate->end_powers[0] = variate->shape.numbers[0];
    variate->branch_points = true;
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const double shape = variate->shape.numbers[0];
    return tb_gamma_integral(shape, shape + offset, offset);
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    const long double shape = variate->shape.numbers[0];
    return tb_log_ratio_long(shape, at->above_least, at->offset) - logl(at->above_least / shape);
}

static double draw(const tb_variate *variate, tb_random *random)
{
    const double shape = variate->shape.numbers[0];
    return shape == 1 ? -log(tb_random_uniform(random)) - 1 : tb_random_gamma_excess(shape, random);
}

const tb_family_entry tb_gamma_family = {
    .info = {.name = "gamma",
             .fields = {{"shape", TB_FIELD_POSITIVE, .example = 2},
                        {"rate", TB_FIELD_POSITIVE, .example = 1}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};

const tb_family_entry tb_chi_squared_family = {
    .info = {.name = "chi_squared",
             .aliases = {"chi_square", "chi2"},
             .fields = {{"dof", TB_FIELD_POSITIVE, .example = 3}}},
    .summarise = summarise_chi_squared,
};

const tb_family_entry tb_exponential_family = {
    .info = {.name = "exponential", .fields = {{"rate", TB_FIELD_POSITIVE, .example = 1}}},
    .summarise = summarise_exponential,
};
