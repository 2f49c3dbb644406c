#include "distributions/families/family.h"

#include "base/error.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double alpha = fields[0], beta = fields[1], sum = alpha + beta;
    if (isinf(sum)) {
        return TB_REFUSE(error, "/alpha",
                         "The sum of \"alpha\" and \"beta\" is beyond the range of a double. Use "
                         "smaller numbers.");
    }
    const double balance = (sqrt(alpha) / sqrt(sum)) * (sqrt(beta) / sqrt(sum));
    summary->mean = alpha / sum;
    summary->sigma = balance / sqrt(sum + 1);
    summary->shape = (tb_family_shape){TB_BETA, {alpha, beta}, 2};
    summary->skewness = 2 * ((beta - alpha) / sum) * (sqrt(sum + 1) / (sum + 2)) / balance;
    summary->mean_in_sigmas = summary->mean / summary->sigma;
    return TB_OK;
}

/* The product over j < k of (alpha + j) / (alpha + beta + j). */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_ptr above = scratch, below = scratch + 1;
    mpfr_set_d(above, shape[0], MPFR_RNDN);
    mpfr_add_d(below, above, shape[1], MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        mpfr_mul(moments + k, moments + k - 1, above, MPFR_RNDN);
        mpfr_div(moments + k, moments + k, below, MPFR_RNDN);
        mpfr_add_ui(above, above, 1, MPFR_RNDN);
        mpfr_add_ui(below, below, 1, MPFR_RNDN);
    }
}

/* Less the mean. */
static void set_variate(tb_variate *variate)
{
    const double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    const double sum = alpha + beta;
    variate->sigma = (sqrt(alpha) / sqrt(sum)) * (sqrt(beta) / sqrt(sum)) / sqrt(sum + 1);
    variate->least = -alpha / sum;
    variate->most = beta / sum;
    variate->end_powers[0] = alpha;
    variate->end_powers[1] = beta;
    variate->branch_points = true;
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    return tb_beta_integral(alpha, beta, offset - variate->least, variate->most - offset,
                            (alpha + beta) * offset);
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    const long double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    const long double up = -alpha / variate->least, down = beta / variate->most;
    const long double x = up * at->above_least, y = down * at->below_most;
    return tb_log_ratio_long(alpha, x, up * at->offset) +
           tb_log_ratio_long(beta, y, -down * at->offset) - logl(x / alpha * (y / beta));
}

/* X / (X + Y) of two gamma draws; by logarithms where both could underflow. */
static double draw(const tb_variate *variate, tb_random *random)
{
    const double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    if (alpha >= 1 || beta >= 1) {
        const double x = tb_random_gamma_excess(alpha, random),
                     y = tb_random_gamma_excess(beta, random);
        return (variate->most * x + variate->least * y) / ((alpha + x) + (beta + y));
    }
    const double x = tb_random_raised_gamma(alpha, random),
                 y = tb_random_raised_gamma(beta, random);
    const double u = tb_random_uniform(random), v = tb_random_uniform(random);
    const double less = fmin(alpha, beta);
    const double odds = x / y * exp((log(u) * (less / alpha) - log(v) * (less / beta)) / less);
    return odds < 1 ? variate->least + odds / (1 + odds) : variate->most - 1 / (1 + odds);
}

const tb_family_entry tb_beta_family = {
    .info = {.name = "beta",
             .fields = {{"alpha", TB_FIELD_POSITIVE, .example = 2},
                        {"beta", TB_FIELD_POSITIVE, .example = 5}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};
