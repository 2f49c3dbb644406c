/* MPFR numbers that live in an arena: a failed allocation is reported, and one call frees all. */
#pragma once

#include "base/arena.h"

#include <mpfr.h>

/* Set `precision` (bits) and zero the rest. */
typedef struct {
    tb_arena arena;
    mpfr_prec_t precision;
} tb_mpfr_arena;

/* An array of zeros, or NULL without memory. As in any arena, failure is lasting. */
mpfr_ptr tb_mpfr_new(tb_mpfr_arena *storage, size_t count);
/* Releases the numbers, and the constants that MPFR has cached for this thread. */
void tb_mpfr_free(tb_mpfr_arena *storage);

/* Whether |x| is at most about 2^-bits |reference|. */
bool tb_mpfr_is_negligible(mpfr_srcptr x, mpfr_srcptr reference, long bits);

/* The sum over j < count of C(k, j) values[j]. Uses two numbers of scratch. */
void tb_binomial_sum(mpfr_ptr sum, mpfr_srcptr values, unsigned k, unsigned count,
                     mpfr_ptr scratch);

/* Work that may still be spent on moment generating functions, in products of 2048-bit numbers. */
typedef struct {
    double left;
} tb_budget;

#define TB_MGF_BUDGET 4e6 /* a limit for all of a problem's sources together */

enum { TB_DIGITS_SIZE = 32 };

/* Writes `value` in the fewest digits, from 15 up, that read back as it. Returns `text`. */
char *tb_round_trip_digits(char text[TB_DIGITS_SIZE], double value);
