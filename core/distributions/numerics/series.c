#include "distributions/numerics/series.h"

#include <math.h>
#include <stdlib.h>

enum {
    FARTHEST_POWER = 1 << 20, /* of s; keeps sums of powers within an int */
    GUARD_BITS = 256,         /* rounding may have spoilt this many of the last bits */
    TOLERATED_BITS = 36,      /* a double's, less room for the arithmetic that produced it */
    STORAGE_COST = 16,        /* of one number, in products: makes the budget bound memory too */
};

static int least(int a, int b)
{
    return a < b ? a : b;
}

void tb_series_start(tb_series_context *context)
{
    context->zero = tb_mpfr_new(context->storage, 1);
    context->product = tb_mpfr_new(context->storage, 1);
    context->largest = tb_mpfr_new(context->storage, 1);
    if (!context->largest) {
        context->fault = TB_SERIES_NO_MEMORY;
    }
}

tb_series tb_series_fail(tb_series_context *context, tb_series_fault fault)
{
    if (!context->fault) {
        context->fault = fault;
    }
    return (tb_series){context->zero, context->zero, 0, 0};
}

bool tb_series_spend(tb_series_context *context, double products)
{
    const double size = (double)context->storage->precision / 2048;
    context->budget->left -= products * size * sqrt(size);
    if (context->budget->left < 0) {
        tb_series_fail(context, TB_SERIES_OVER_BUDGET);
    }
    return !context->fault;
}

tb_series tb_series_blank(tb_series_context *context, int low, int count)
{
    if (!tb_series_spend(context, STORAGE_COST * (count + 1.0)) || abs(low) > FARTHEST_POWER) {
        return tb_series_fail(context, TB_SERIES_OVERFLOW);
    }
    mpfr_ptr numbers = tb_mpfr_new(context->storage, (size_t)count + 1);
    if (!numbers) {
        return tb_series_fail(context, TB_SERIES_NO_MEMORY);
    }
    return (tb_series){numbers, numbers + 1, low, count};
}

tb_series tb_series_trim(tb_series_context *context, tb_series x)
{
    bool finite = !context->fault && mpfr_number_p(x.rate);
    for (int k = 0; finite && k < x.count; k++) {
        finite = mpfr_number_p(x.terms + k);
    }
    if (!finite) {
        return tb_series_fail(context, TB_SERIES_OVERFLOW);
    }
    while (x.count > 0 && mpfr_zero_p(x.terms)) {
        x = (tb_series){x.rate, x.terms + 1, x.low + 1, x.count - 1};
    }
    return x;
}

void tb_series_chop(mpfr_ptr value, mpfr_srcptr reference)
{
    if (tb_mpfr_is_negligible(value, reference, mpfr_get_prec(value) - GUARD_BITS)) {
        mpfr_set_zero(value, 1);
    }
}

void tb_series_convolve(tb_series_context *context, mpfr_ptr sum, mpfr_srcptr a, mpfr_srcptr b,
                        int k, int first, int last)
{
    int products = 0;
    mpfr_set_zero(sum, 1);
    mpfr_set_zero(context->largest, 1);
    for (int j = first; j <= last && !context->fault; j++) {
        if (mpfr_zero_p(a + j) || mpfr_zero_p(b + k - j)) {
            continue;
        }
        products++;
        mpfr_mul(context->product, a + j, b + k - j, MPFR_RNDN);
        mpfr_add(sum, sum, context->product, MPFR_RNDN);
        if (mpfr_cmpabs(context->product, context->largest) > 0) {
            mpfr_set(context->largest, context->product, MPFR_RNDN);
        }
    }
    tb_series_chop(sum, context->largest);
    tb_series_spend(context, products);
}

tb_series tb_series_monomial(tb_series_context *context, double value, int power)
{
    const tb_series x = tb_series_blank(context, power, context->length);
    if (!context->fault) {
        char digits[TB_DIGITS_SIZE];
        mpfr_set_str(x.terms, tb_round_trip_digits(digits, value), 10, MPFR_RNDN);
    }
    return tb_series_trim(context, x);
}

tb_series tb_series_pi(tb_series_context *context)
{
    const tb_series x = tb_series_blank(context, 0, context->length);
    if (!context->fault) {
        mpfr_const_pi(x.terms, MPFR_RNDN);
    }
    return x;
}

tb_series tb_series_multiply(tb_series_context *context, tb_series a, tb_series b)
{
    const tb_series x = tb_series_blank(context, a.low + b.low, least(a.count, b.count));
    if (context->fault) {
        return x;
    }
    mpfr_add(x.rate, a.rate, b.rate, MPFR_RNDN);
    tb_series_chop(x.rate, a.rate);
    for (int k = 0; k < x.count; k++) {
        tb_series_convolve(context, x.terms + k, a.terms, b.terms, k, 0, k);
    }
    return tb_series_trim(context, x);
}

tb_series tb_series_divide(tb_series_context *context, tb_series a, tb_series b)
{
    if (b.count == 0) {
        return tb_series_fail(context, TB_SERIES_TOO_SHORT);
    }
    const tb_series x = tb_series_blank(context, a.low - b.low, least(a.count, b.count));
    if (context->fault) {
        return x;
    }
    mpfr_sub(x.rate, a.rate, b.rate, MPFR_RNDN);
    tb_series_chop(x.rate, a.rate);
    for (int k = 0; k < x.count; k++) {
        tb_series_convolve(context, x.terms + k, b.terms, x.terms, k, 1, k);
        mpfr_sub(x.terms + k, a.terms + k, x.terms + k, MPFR_RNDN);
        tb_series_chop(x.terms + k, a.terms + k);
        mpfr_div(x.terms + k, x.terms + k, b.terms, MPFR_RNDN);
    }
    return tb_series_trim(context, x);
}

/* The same function, written with the given rate. */
static tb_series with_rate(tb_series_context *context, tb_series x, mpfr_ptr rate)
{
    if (context->fault || mpfr_equal_p(x.rate, rate)) {
        return x;
    }
    const tb_series one = tb_series_blank(context, 0, context->length);
    if (context->fault) {
        return one;
    }
    mpfr_sub(one.rate, rate, x.rate, MPFR_RNDN);
    mpfr_set_ui(one.terms, 1, MPFR_RNDN);
    for (int k = 1; k < one.count; k++) {
        mpfr_mul(one.terms + k, one.terms + k - 1, one.rate, MPFR_RNDN);
        mpfr_div_si(one.terms + k, one.terms + k, -k, MPFR_RNDN);
    }
    x = tb_series_multiply(context, x, one);
    x.rate = rate;
    return x;
}

tb_series tb_series_flatten(tb_series_context *context, tb_series x)
{
    return with_rate(context, x, context->zero);
}

tb_series tb_series_negate(tb_series_context *context, tb_series x)
{
    tb_series negated = tb_series_blank(context, x.low, x.count);
    for (int k = 0; k < negated.count; k++) {
        mpfr_neg(negated.terms + k, x.terms + k, MPFR_RNDN);
    }
    negated.rate = x.rate;
    return negated;
}

tb_series tb_series_add(tb_series_context *context, tb_series a, tb_series b)
{
    b = with_rate(context, b, a.rate);
    const int low = least(a.low, b.low);
    tb_series x = tb_series_blank(context, low, least(a.low + a.count, b.low + b.count) - low);
    x.rate = a.rate;
    bool leading = true;
    for (int k = 0; k < x.count; k++) {
        mpfr_srcptr left = low + k < a.low ? context->zero : a.terms + (low + k - a.low);
        mpfr_srcptr right = low + k < b.low ? context->zero : b.terms + (low + k - b.low);
        mpfr_add(x.terms + k, left, right, MPFR_RNDN);
        tb_series_chop(x.terms + k, left);
        leading = leading && context->tolerant &&
                  tb_mpfr_is_negligible(x.terms + k, left, TOLERATED_BITS);
        if (leading) {
            mpfr_set_zero(x.terms + k, 1);
        }
    }
    return tb_series_trim(context, x);
}

tb_series tb_series_subtract(tb_series_context *context, tb_series a, tb_series b)
{
    return tb_series_add(context, a, tb_series_negate(context, b));
}
