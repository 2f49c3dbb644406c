#include "distributions/discrete.h"

#include "base/error.h"

#include <math.h>

/* The sum over j < count of C(k, j) values[j]. Uses two numbers of scratch. */
static void binomial_sum(mpfr_ptr sum, mpfr_srcptr values, unsigned k, unsigned count,
                         mpfr_ptr scratch)
{
    mpfr_ptr choose = scratch, term = scratch + 1;
    mpfr_set_ui(choose, 1, MPFR_RNDN);
    mpfr_set_zero(sum, 1);
    for (unsigned j = 0; j < count; j++) {
        mpfr_mul(term, choose, values + j, MPFR_RNDN);
        mpfr_add(sum, sum, term, MPFR_RNDN);
        mpfr_mul_ui(choose, choose, k - j, MPFR_RNDN);
        mpfr_div_ui(choose, choose, j + 1, MPFR_RNDN);
    }
}

tb_status tb_degenerate_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    summary->mean = fields[0];
    return TB_OK;
}

tb_status tb_bernoulli_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    return tb_binomial_summarise(summary, (const double[]){1, fields[0]}, error);
}

tb_status tb_binomial_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    const double n = fields[0], p = fields[1];
    summary->mean = n * p;
    summary->sigma = sqrt(n * p * (1 - p));
    if (summary->sigma > 0) {
        summary->shape = (tb_law_shape){TB_BINOMIAL, {n, p}, 2};
        summary->skewness = (1 - 2 * p) / summary->sigma;
        summary->offset = summary->mean / summary->sigma;
        summary->atoms = n < TB_MAX_TABLE_DEGREE ? (unsigned)n + 1 : 0;
    }
    return TB_OK;
}

/* From (1 - p + p e^s) M' = n p e^s M. */
void tb_binomial_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    for (unsigned k = 0; k < degree; k++) {
        mpfr_ptr next = moments + k + 1;
        binomial_sum(next, moments, k, k + 1, scratch + 1);
        mpfr_mul_d(next, next, shape[0], MPFR_RNDN);
        binomial_sum(scratch, moments + 1, k, k, scratch + 1);
        mpfr_sub(next, next, scratch, MPFR_RNDN);
        mpfr_mul_d(next, next, shape[1], MPFR_RNDN);
    }
}

tb_status tb_poisson_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    summary->mean = fields[0];
    summary->sigma = sqrt(fields[0]);
    if (summary->sigma > 0) {
        summary->shape = (tb_law_shape){TB_POISSON, {fields[0]}, 1};
        summary->skewness = 1 / summary->sigma;
        summary->offset = summary->sigma;
    }
    return TB_OK;
}

/* From M' = rate e^s M. */
void tb_poisson_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    for (unsigned k = 0; k < degree; k++) {
        binomial_sum(moments + k + 1, moments, k, k + 1, scratch);
        mpfr_mul_d(moments + k + 1, moments + k + 1, shape[0], MPFR_RNDN);
    }
}

tb_status tb_geometric_summarise(tb_summary *summary, const double *fields, tb_error *error)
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
        summary->shape = (tb_law_shape){TB_GEOMETRIC, {p}, 1};
        summary->skewness = (2 - p) / sqrt(1 - p);
    }
    return TB_OK;
}

/* Of the failures, from M = p + (1 - p) e^s M. */
void tb_geometric_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_ptr odds = scratch;
    mpfr_sub_d(odds, moments, shape[0], MPFR_RNDN);
    mpfr_div_d(odds, odds, shape[0], MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        binomial_sum(moments + k, moments, k, k, scratch + 1);
        mpfr_mul(moments + k, moments + k, odds, MPFR_RNDN);
    }
}
