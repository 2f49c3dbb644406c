#include "distributions/numerics/series.h"

#include <math.h>

enum {
    FUNCTION_COST = 300,     /* of one value, in products */
    LARGEST_ANGLE = 1024,    /* as a power of 2; reducing more would take unbounded time */
    LARGEST_EXPONENT = 1000, /* of something that vanishes at 0 */
};

typedef int (*real_function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);

/* x as a plain power series from s^0, leading zeros and all. It has at least one term. */
static tb_series spread_out(tb_series_context *context, tb_series x)
{
    x = tb_series_flatten(context, x);
    const int known = x.low + x.count;
    if (x.low < 0 || known == 0) {
        return tb_series_fail(context, x.count ? TB_SERIES_POLE : TB_SERIES_TOO_SHORT);
    }
    const tb_series plain =
        tb_series_blank(context, 0, known < context->length ? known : context->length);
    for (int k = x.low; k < plain.count; k++) {
        mpfr_set(plain.terms + k, x.terms + (k - x.low), MPFR_RNDN);
    }
    return plain;
}

/* s x'(s) for a plain x, itself plain. Every recurrence below matches its powers. */
static tb_series scaled_slope(tb_series_context *context, tb_series plain)
{
    const tb_series slope = tb_series_blank(context, 0, plain.count);
    for (int k = 1; k < slope.count; k++) {
        mpfr_mul_si(slope.terms + k, plain.terms + k, k, MPFR_RNDN);
    }
    return slope;
}

/* The plain series that is 0 at 0 and has the given scaled slope. */
static tb_series integral(tb_series_context *context, tb_series slope)
{
    const tb_series x = spread_out(context, slope);
    for (int k = 1; k < x.count; k++) {
        mpfr_div_si(x.terms + k, x.terms + k, k, MPFR_RNDN);
    }
    return x;
}

static tb_series exponential(tb_series_context *context, tb_series x)
{
    const tb_series plain = spread_out(context, x);
    const tb_series slope = scaled_slope(context, plain);
    const tb_series y = tb_series_blank(context, 0, plain.count);
    if (!tb_series_spend(context, FUNCTION_COST)) {
        return y;
    }
    mpfr_exp(y.terms, plain.terms, MPFR_RNDN);
    if (mpfr_zero_p(y.terms)) {
        return tb_series_fail(context, TB_SERIES_OVERFLOW);
    }
    if (y.count > 1) {
        mpfr_set(y.rate, plain.terms + 1, MPFR_RNDN);
    }
    for (int k = 2; k < y.count; k++) {
        tb_series_convolve(context, y.terms + k, slope.terms, y.terms, k, 2, k);
        mpfr_div_si(y.terms + k, y.terms + k, k, MPFR_RNDN);
    }
    return tb_series_trim(context, y);
}

typedef struct {
    tb_series sine, cosine;
} wave;

static wave sine_and_cosine(tb_series_context *context, tb_series x, bool hyperbolic)
{
    const tb_series plain = spread_out(context, x);
    const tb_series slope = scaled_slope(context, plain);
    const tb_series sine = tb_series_blank(context, 0, plain.count);
    const tb_series cosine = tb_series_blank(context, 0, plain.count);
    if (!tb_series_spend(context, 2 * FUNCTION_COST) ||
        (mpfr_regular_p(plain.terms) && mpfr_get_exp(plain.terms) > LARGEST_ANGLE)) {
        const tb_series empty = tb_series_fail(context, TB_SERIES_OVERFLOW);
        return (wave){empty, empty};
    }
    (hyperbolic ? mpfr_sinh_cosh : mpfr_sin_cos)(sine.terms, cosine.terms, plain.terms, MPFR_RNDN);
    tb_series_chop(sine.terms, plain.terms);
    tb_series_chop(cosine.terms, plain.terms);
    for (int k = 1; k < plain.count; k++) {
        tb_series_convolve(context, sine.terms + k, slope.terms, cosine.terms, k, 1, k);
        mpfr_div_si(sine.terms + k, sine.terms + k, k, MPFR_RNDN);
        tb_series_convolve(context, cosine.terms + k, slope.terms, sine.terms, k, 1, k);
        mpfr_div_si(cosine.terms + k, cosine.terms + k, hyperbolic ? k : -k, MPFR_RNDN);
    }
    return (wave){tb_series_trim(context, sine), tb_series_trim(context, cosine)};
}

/* The power of s that leads x^p, where x is led by s^low. Only a whole power is free of a branch,
 * and sqrt(s^2), being |s|, is not. */
static int leading_power(tb_series_context *context, int low, mpfr_srcptr p)
{
    if (low == 0) {
        return 0;
    }
    const double exponent = mpfr_get_d(p, MPFR_RNDN), power = low * exponent;
    if (fabs(exponent) > LARGEST_EXPONENT) {
        return tb_series_fail(context, TB_SERIES_OVERFLOW).low;
    }
    if (!mpfr_integer_p(p) && (low % 2 != 0 || fmod(power, 2) != 0)) {
        return tb_series_fail(context, TB_SERIES_BRANCH).low;
    }
    return (int)power;
}

/* With y = x^p: k x_0 y_k is the sum over j of ((p + 1) j - k) x_j y_(k-j). */
static tb_series real_power(tb_series_context *context, tb_series x, mpfr_srcptr p)
{
    if (x.count == 0 && (x.low <= 0 || mpfr_sgn(p) < 0)) {
        return tb_series_fail(context, TB_SERIES_TOO_SHORT);
    }
    if (x.count == 0) {
        return tb_series_blank(context, (int)(x.low * fmin(1, mpfr_get_d(p, MPFR_RNDZ))), 0);
    }
    const tb_series y = tb_series_blank(context, leading_power(context, x.low, p), x.count);
    const tb_series weighted = tb_series_blank(context, 0, x.count);
    if (!tb_series_spend(context, 2 * FUNCTION_COST)) {
        return weighted;
    }
    mpfr_pow(y.terms, x.terms, p, MPFR_RNDN);
    if (!mpfr_regular_p(y.terms)) {
        return tb_series_fail(context,
                              mpfr_nan_p(y.terms) ? TB_SERIES_NOT_REAL : TB_SERIES_OVERFLOW);
    }
    mpfr_mul(y.rate, x.rate, p, MPFR_RNDN);
    for (int k = 1; k < y.count && !context->fault; k++) {
        for (int j = 1; j <= k; j++) {
            if (!mpfr_zero_p(x.terms + j) && tb_series_spend(context, 1)) {
                mpfr_mul_si(weighted.terms + j, p, j, MPFR_RNDN);
                mpfr_add_si(weighted.terms + j, weighted.terms + j, j - k, MPFR_RNDN);
                mpfr_mul(weighted.terms + j, weighted.terms + j, x.terms + j, MPFR_RNDN);
            }
        }
        tb_series_convolve(context, y.terms + k, weighted.terms, y.terms, k, 1, k);
        mpfr_div(y.terms + k, y.terms + k, x.terms, MPFR_RNDN);
        mpfr_div_si(y.terms + k, y.terms + k, k, MPFR_RNDN);
    }
    return tb_series_trim(context, y);
}

tb_series tb_series_power(tb_series_context *context, tb_series x, tb_series exponent)
{
    if (exponent.count == 0) {
        return tb_series_monomial(context, 1, 0);
    }
    /* An exponent such as 0.6 / 0.2 is meant to be whole. */
    const tb_series whole = tb_series_blank(context, 0, 2);
    if (context->fault) {
        return whole;
    }
    mpfr_rint(whole.terms, exponent.terms, MPFR_RNDN);
    mpfr_sub(whole.terms + 1, whole.terms, exponent.terms, MPFR_RNDN);
    tb_series_chop(whole.terms + 1, exponent.terms);
    return real_power(context, x, mpfr_zero_p(whole.terms + 1) ? whole.terms : exponent.terms);
}

static tb_series square_root(tb_series_context *context, tb_series x)
{
    return tb_series_power(context, x, tb_series_monomial(context, 0.5, 0));
}

/* f(x), given 1 / f'(x). */
static tb_series from_derivative(tb_series_context *context, real_function f, tb_series x,
                                 tb_series inverse_derivative)
{
    const tb_series plain = spread_out(context, x);
    const tb_series slope = tb_series_trim(context, scaled_slope(context, plain));
    const bool constant = slope.count == 0;
    if (!constant && inverse_derivative.low > 0) {
        return tb_series_fail(context, TB_SERIES_BRANCH);
    }
    const tb_series y =
        integral(context, constant ? slope : tb_series_divide(context, slope, inverse_derivative));
    if (!tb_series_spend(context, FUNCTION_COST)) {
        return y;
    }
    f(y.terms, plain.terms, MPFR_RNDN);
    if (!mpfr_number_p(y.terms)) {
        return tb_series_fail(context, mpfr_nan_p(y.terms) ? TB_SERIES_NOT_REAL : TB_SERIES_BRANCH);
    }
    if (f == mpfr_log) {
        tb_series_chop(y.terms, plain.terms);
    }
    return tb_series_trim(context, y);
}

static tb_series inverse_function(tb_series_context *context, tb_node_kind kind, tb_series x)
{
    const tb_series one = tb_series_monomial(context, 1, 0);
    const tb_series square = tb_series_multiply(context, x, x);
    if (kind == TB_NODE_ATAN) {
        return from_derivative(context, mpfr_atan, x, tb_series_add(context, one, square));
    }
    const tb_series root = square_root(context, tb_series_subtract(context, one, square));
    return kind == TB_NODE_ASIN
               ? from_derivative(context, mpfr_asin, x, root)
               : from_derivative(context, mpfr_acos, x, tb_series_negate(context, root));
}

static tb_series error_function(tb_series_context *context, tb_series x)
{
    const tb_series root_pi = square_root(context, tb_series_pi(context));
    const tb_series factor =
        tb_series_multiply(context, root_pi, tb_series_monomial(context, 0.5, 0));
    const tb_series growth = exponential(context, tb_series_multiply(context, x, x));
    tb_series_spend(context, 30 * FUNCTION_COST); /* MPFR sums erf term by term */
    return from_derivative(context, mpfr_erf, x, tb_series_multiply(context, factor, growth));
}

tb_series tb_series_atan2(tb_series_context *context, tb_series y, tb_series x)
{
    const tb_series plain_y = spread_out(context, y), plain_x = spread_out(context, x);
    if (context->fault || (mpfr_zero_p(plain_y.terms) && mpfr_sgn(plain_x.terms) <= 0 &&
                           (y.count > 0 || mpfr_zero_p(plain_x.terms)))) {
        return tb_series_fail(context, TB_SERIES_BRANCH);
    }
    /* The angle differs by a constant from atan(y / x), and from -atan(x / y). */
    const bool steep = mpfr_zero_p(plain_x.terms);
    const tb_series tangent = steep ? tb_series_divide(context, tb_series_negate(context, x), y)
                                    : tb_series_divide(context, y, x);
    const tb_series angle = spread_out(context, inverse_function(context, TB_NODE_ATAN, tangent));
    if (tb_series_spend(context, FUNCTION_COST)) {
        mpfr_atan2(angle.terms, plain_y.terms, plain_x.terms, MPFR_RNDN);
    }
    return tb_series_trim(context, angle);
}

static tb_series wave_function(tb_series_context *context, tb_node_kind kind, tb_series x)
{
    const bool hyperbolic = kind == TB_NODE_SINH || kind == TB_NODE_COSH || kind == TB_NODE_TANH;
    const wave both = sine_and_cosine(context, x, hyperbolic);
    if (kind == TB_NODE_TAN || kind == TB_NODE_TANH) {
        return tb_series_divide(context, both.sine, both.cosine);
    }
    return kind == TB_NODE_SIN || kind == TB_NODE_SINH ? both.sine : both.cosine;
}

tb_series tb_series_function(tb_series_context *context, tb_node_kind kind, tb_series x)
{
    switch (kind) {
    case TB_NODE_NEGATE:
        return tb_series_negate(context, x);
    case TB_NODE_SQRT:
        return square_root(context, x);
    case TB_NODE_EXP:
        return exponential(context, x);
    case TB_NODE_LOG:
        return from_derivative(context, mpfr_log, x, x);
    case TB_NODE_ASIN:
    case TB_NODE_ACOS:
    case TB_NODE_ATAN:
        return inverse_function(context, kind, x);
    case TB_NODE_ERF:
        return error_function(context, x);
    default:
        return wave_function(context, kind, x);
    }
}
