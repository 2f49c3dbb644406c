#include "distributions/continuous.h"

#include "base/error.h"

#include <math.h>

static tb_status check_order(double lower, double upper, tb_error *error)
{
    if (lower > upper) {
        return TB_REFUSE(error, "/lower",
                         "\"lower\" (%.15g) is above \"upper\" (%.15g). Swap them.", lower, upper);
    }
    return TB_OK;
}

tb_status tb_uniform_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double lower = fields[0], upper = fields[1];
    summary->mean = lower / 2 + upper / 2;
    summary->sigma = (upper / 2 - lower / 2) / sqrt(3);
    summary->shape.family = TB_UNIFORM;
    return check_order(lower, upper, error);
}

/* On [-1, 1]. */
void tb_uniform_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    (void)shape, (void)scratch;
    for (unsigned k = 2; k <= degree; k += 2) {
        mpfr_div_ui(moments + k, moments, k + 1, MPFR_RNDN);
    }
}

tb_status tb_normal_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    *summary = (tb_summary){.sigma = fields[0], .mean = fields[1], .shape.family = TB_NORMAL};
    return TB_OK;
}

void tb_normal_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    (void)shape, (void)scratch;
    for (unsigned k = 2; k <= degree; k += 2) {
        mpfr_mul_ui(moments + k, moments + k - 2, k - 1, MPFR_RNDN);
    }
}

tb_status tb_laplace_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    *summary = (tb_summary){.sigma = fields[0], .mean = fields[1], .shape.family = TB_LAPLACE};
    return TB_OK;
}

/* With density exp(-|x|) / 2, an even moment is k!. */
void tb_laplace_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    (void)shape, (void)scratch;
    for (unsigned long k = 2; k <= degree; k += 2) {
        mpfr_mul_ui(moments + k, moments + k - 2, k * (k - 1), MPFR_RNDN);
    }
}

tb_status tb_triangular_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double lower = fields[0], mode = fields[1], upper = fields[2];
    TB_TRY(check_order(lower, upper, error));
    if (mode < lower || mode > upper) {
        return TB_REFUSE(
            error, "/mode",
            "\"mode\" is %.15g. Put it between \"lower\" (%.15g) and \"upper\" (%.15g).", mode,
            lower, upper);
    }
    const double width = upper - lower;
    const double peak = width > 0 ? (mode - lower) / width : 0;
    summary->mean = mode + ((lower - mode) + (upper - mode)) / 3;
    summary->sigma = width * sqrt((1 - peak + peak * peak) / 18);
    summary->shape = (tb_law_shape){TB_TRIANGULAR, {peak}, 1};
    return TB_OK;
}

/* On [0, 1] with its mode at c: 2 (1 + c + ... + c^k) / ((k + 1)(k + 2)). */
void tb_triangular_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_ptr sum = scratch;
    mpfr_set_ui(sum, 1, MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        mpfr_mul_d(sum, sum, shape[0], MPFR_RNDN);
        mpfr_add_ui(sum, sum, 1, MPFR_RNDN);
        mpfr_div_ui(moments + k, sum, (k + 1) * (k + 2) / 2, MPFR_RNDN);
    }
}

tb_status tb_gamma_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    const double shape = fields[0], rate = fields[1];
    summary->mean = shape / rate;
    summary->sigma = sqrt(shape) / rate;
    summary->shape = (tb_law_shape){TB_GAMMA, {shape}, 1};
    summary->skewness = 2 / sqrt(shape);
    summary->offset = sqrt(shape);
    return TB_OK;
}

tb_status tb_chi_squared_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    return tb_gamma_summarise(summary, (const double[]){fields[0] / 2, 0.5}, error);
}

tb_status tb_exponential_summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    return tb_gamma_summarise(summary, (const double[]){1, fields[0]}, error);
}

/* At rate 1: a (a + 1) ... (a + k - 1). */
void tb_gamma_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_set_d(scratch, shape[0], MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        mpfr_mul(moments + k, moments + k - 1, scratch, MPFR_RNDN);
        mpfr_add_ui(scratch, scratch, 1, MPFR_RNDN);
    }
}

tb_status tb_beta_summarise(tb_summary *summary, const double *fields, tb_error *error)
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
    summary->shape = (tb_law_shape){TB_BETA, {alpha, beta}, 2};
    summary->skewness = 2 * ((beta - alpha) / sum) * (sqrt(sum + 1) / (sum + 2)) / balance;
    summary->offset = summary->mean / summary->sigma;
    return TB_OK;
}

/* The product over j < k of (alpha + j) / (alpha + beta + j). */
void tb_beta_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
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
