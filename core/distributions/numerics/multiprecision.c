#include "distributions/numerics/multiprecision.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

mpfr_ptr tb_mpfr_new(tb_mpfr_arena *storage, size_t count)
{
    const size_t size = mpfr_custom_get_size(storage->precision);
    mpfr_ptr numbers = tb_arena_reserve(&storage->arena, count, sizeof(mpfr_t));
    char *digits = tb_arena_reserve(&storage->arena, count, size);
    if (!numbers || !digits) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        mpfr_custom_init(digits + i * size, storage->precision);
        (mpfr_custom_init_set)(numbers + i, MPFR_ZERO_KIND, 0, storage->precision,
                               digits + i * size);
    }
    return numbers;
}

void tb_mpfr_free(tb_mpfr_arena *storage)
{
    tb_arena_free(&storage->arena);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

bool tb_mpfr_is_negligible(mpfr_srcptr x, mpfr_srcptr reference, long bits)
{
    return mpfr_zero_p(x) || (mpfr_regular_p(x) && mpfr_regular_p(reference) &&
                              mpfr_get_exp(x) < mpfr_get_exp(reference) - bits);
}

char *tb_round_trip_digits(char text[TB_DIGITS_SIZE], double value)
{
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, TB_DIGITS_SIZE, "%.*g", digits, value == 0 ? 0 : value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    return text;
}

void tb_binomial_sum(mpfr_ptr sum, mpfr_srcptr values, unsigned k, unsigned count, mpfr_ptr scratch)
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
