/* Series in s about 0, in extended precision, with poles allowed along the way. */
#pragma once

#include "distributions/numerics/multiprecision.h"
#include "expr/graph.h"

/* exp(rate s) s^low (terms[0] + terms[1] s + ... + O(s^count)), where terms[0] is not 0.
 * The exponential stays apart so that a large mean cancels nothing, and so that rounding which is
 * dropped from a sum of exponentials stays within the distribution's support. Values are never
 * changed once made, and may share storage. */
typedef struct {
    mpfr_ptr rate, terms;
    int low, count;
} tb_series;

typedef enum {
    TB_SERIES_SOUND,
    TB_SERIES_TOO_SHORT, /* cancellation used up the terms; a greater length may do */
    TB_SERIES_POLE,
    TB_SERIES_BRANCH,
    TB_SERIES_NOT_REAL,
    TB_SERIES_OVERFLOW,
    TB_SERIES_OVER_BUDGET,
    TB_SERIES_NO_MEMORY,
} tb_series_fault;

/* The first fault is kept, and from then on every operation gives an empty series. */
typedef struct {
    tb_mpfr_arena *storage;
    tb_budget *budget;
    int length;    /* most terms in a series */
    bool tolerant; /* a leading term that cancels to the rounding of a double counts as 0 */
    tb_series_fault fault;
    mpfr_ptr zero, product, largest;
} tb_series_context;

/* Set the first four members and zero the rest, then call this. */
void tb_series_start(tb_series_context *context);
/* Records a fault, and gives an empty series. */
tb_series tb_series_fail(tb_series_context *context, tb_series_fault fault);
/* Charges the budget with so many products. False after any fault. */
bool tb_series_spend(tb_series_context *context, double products);
/* A series with rate 0 whose terms, all 0, the caller fills and then passes to tb_series_trim. */
tb_series tb_series_blank(tb_series_context *context, int low, int count);
tb_series tb_series_trim(tb_series_context *context, tb_series x);
/* Sets `value` to 0 if it is no more than the rounding left from cancelling `reference`. */
void tb_series_chop(mpfr_ptr value, mpfr_srcptr reference);
/* The sum over j in [first, last] of a[j] b[k - j]. */
void tb_series_convolve(tb_series_context *context, mpfr_ptr sum, mpfr_srcptr a, mpfr_srcptr b,
                        int k, int first, int last);

/* value s^power. The value is read as the shortest decimal that rounds to it, so 0.1 is a tenth. */
tb_series tb_series_monomial(tb_series_context *context, double value, int power);
tb_series tb_series_pi(tb_series_context *context);
/* The same function, with its exponential multiplied out so that the rate is 0. */
tb_series tb_series_flatten(tb_series_context *context, tb_series x);
tb_series tb_series_negate(tb_series_context *context, tb_series x);
tb_series tb_series_add(tb_series_context *context, tb_series a, tb_series b);
tb_series tb_series_subtract(tb_series_context *context, tb_series a, tb_series b);
tb_series tb_series_multiply(tb_series_context *context, tb_series a, tb_series b);
tb_series tb_series_divide(tb_series_context *context, tb_series a, tb_series b);

/* In series_functions.c. Any kind of node with one argument. */
tb_series tb_series_function(tb_series_context *context, tb_node_kind kind, tb_series x);
/* x to a power that does not depend on s. */
tb_series tb_series_power(tb_series_context *context, tb_series x, tb_series exponent);
tb_series tb_series_atan2(tb_series_context *context, tb_series y, tb_series x);
