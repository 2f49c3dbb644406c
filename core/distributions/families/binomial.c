/* The binomial distribution, and Bernoulli's, which is that of one trial. */
#include "distributions/families/family.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    const double n = fields[0], p = fields[1];
    summary->mean = n * p;
    summary->sigma = sqrt(n * p * (1 - p));
    if (summary->sigma > 0) {
        summary->shape = (tb_family_shape){TB_BINOMIAL, {n, p}, 2};
        summary->skewness = (1 - 2 * p) / summary->sigma;
        summary->mean_in_sigmas = summary->mean / summary->sigma;
        summary->atoms = n < TB_MAX_TABLE_DEGREE ? (unsigned)n + 1 : 0;
    }
    return TB_OK;
}

static tb_status summarise_bernoulli(tb_summary *summary, const double *fields, tb_error *error)
{
    return summarise(summary, (const double[]){1, fields[0]}, error);
}

/* From (1 - p + p e^s) M' = n p e^s M. */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    for (unsigned k = 0; k < degree; k++) {
        mpfr_ptr next = moments + k + 1;
        tb_binomial_sum(next, moments, k, k + 1, scratch + 1);
        mpfr_mul_d(next, next, shape[0], MPFR_RNDN);
        tb_binomial_sum(scratch, moments + 1, k, k, scratch + 1);
        mpfr_sub(next, next, scratch, MPFR_RNDN);
        mpfr_mul_d(next, next, shape[1], MPFR_RNDN);
    }
}

static void set_variate(tb_variate *variate)
{
    const double n = variate->shape.numbers[0], p = variate->shape.numbers[1];
    tb_set_count_variate(variate, n * p, n * p * (1 - p));
    variate->centre = fma(n, p, -variate->base);
    variate->most = n - variate->base;
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const double p = variate->shape.numbers[1];
    const tb_tails beta = tb_beta_integral(variate->base + offset + 1, variate->most - offset, p,
                                           1 - p, variate->centre - offset - (1 - p));
    return (tb_tails){beta.above, beta.below};
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    const long double n = variate->shape.numbers[0], p = variate->shape.numbers[1];
    const long double excess = at->offset - variate->centre;
    return tb_log_poisson_long(at->above_least, n * p, excess) +
           tb_log_poisson_long(at->below_most, n * (1 - p), -excess);
}

/* The logarithm of a binomial probability, but for a constant. */
static double log_binomial(const tb_variate *variate, double offset)
{
    const double n = variate->shape.numbers[0], p = variate->shape.numbers[1];
    return tb_log_poisson(variate->base + offset, n * p, offset - variate->centre) +
           tb_log_poisson(variate->most - offset, n * (1 - p), variate->centre - offset);
}

/* By inversion, or by Hormann's BTRS, whose constants these are. Both count the rarer outcome;
 * `sense` turns that into successes. */
static double draw(const tb_variate *variate, tb_random *random)
{
    const double n = variate->shape.numbers[0], success = variate->shape.numbers[1];
    const double sense = success > 0.5 ? -1 : 1, p = fmin(success, 1 - success);
    if (n * p < TB_SMALL_MEAN) {
        const double odds = p / (1 - p);
        return (sense > 0 ? variate->least : variate->most) +
               sense * tb_random_count(random, exp(n * log1p(-p)), n * odds, odds, n);
    }
    const double b = 1.15 + 2.53 * variate->sigma, centre = sense * variate->centre;
    const tb_hat h = {0.0248 * b + 0.01 * p - 0.0873, b, centre + 0.5, 0.92 - 4.2 / b};
    for (;;) {
        const tb_proposal k = tb_random_propose(&h, random);
        const double offset = sense * k.offset;
        if (offset >= variate->least && offset <= variate->most &&
            (k.sure || log(k.height * (2.83 + 5.1 / b) * variate->sigma) <=
                           log_binomial(variate, offset) -
                               log_binomial(variate, sense * floor(centre + p)))) {
            return offset;
        }
    }
}

const tb_family_entry tb_binomial_family = {
    .info = {.name = "binomial",
             .fields = {{"n", TB_FIELD_COUNT, .example = 10},
                        {"p", TB_FIELD_PROBABILITY, .example = 0.3}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};

const tb_family_entry tb_bernoulli_family = {
    .info = {.name = "bernoulli", .fields = {{"p", TB_FIELD_PROBABILITY, .example = 0.5}}},
    .summarise = summarise_bernoulli,
};
