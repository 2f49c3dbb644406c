#include "distributions/reals.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

mpfr_ptr tb_reals_new(tb_reals *reals, size_t count)
{
    const size_t size = mpfr_custom_get_size(reals->precision);
    mpfr_ptr numbers = tb_arena_reserve(&reals->arena, count, sizeof(mpfr_t));
    char *digits = tb_arena_reserve(&reals->arena, count, size);
    if (!numbers || !digits) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        mpfr_custom_init(digits + i * size, reals->precision);
        (mpfr_custom_init_set)(numbers + i, MPFR_ZERO_KIND, 0, reals->precision, digits + i * size);
    }
    return numbers;
}

void tb_reals_free(tb_reals *reals)
{
    tb_arena_free(&reals->arena);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

bool tb_real_is_negligible(mpfr_srcptr x, mpfr_srcptr reference, long bits)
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
