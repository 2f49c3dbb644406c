/* MPFR numbers that live in an arena: a failed allocation is reported, and one call frees all. */
#ifndef TB_DISTRIBUTIONS_REALS_H
#define TB_DISTRIBUTIONS_REALS_H

#include "base/arena.h"

#include <mpfr.h>

/* Set `precision` (bits) and zero the rest. */
typedef struct {
    tb_arena arena;
    mpfr_prec_t precision;
} tb_reals;

/* An array of zeros, or NULL without memory. As in any arena, failure is lasting. */
mpfr_ptr tb_reals_new(tb_reals *reals, size_t count);
/* Releases the numbers, and the constants that MPFR has cached for this thread. */
void tb_reals_free(tb_reals *reals);

/* Whether |x| is at most about 2^-bits |reference|. */
bool tb_real_is_negligible(mpfr_srcptr x, mpfr_srcptr reference, long bits);

enum { TB_DIGITS_SIZE = 32 };

/* Writes `value` in the fewest digits, from 15 up, that read back as it. Returns `text`. */
char *tb_round_trip_digits(char text[TB_DIGITS_SIZE], double value);

#endif
