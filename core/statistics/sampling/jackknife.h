/* Moments of a sample, with standard errors from leaving out one group at a time. */
#pragma once

#include "moments/shift.h"

enum { TB_JACKKNIFE_ARRAYS = 5 }; /* its memory, in moment sets */

typedef struct {
    const tb_moment_layout *layout;
    tb_moment_set total;
    double *whole, *errors, *rest, *without; /* [monomial] */
} tb_jackknife;

/* False without memory. The layout is borrowed. */
bool tb_jackknife_init(tb_jackknife *jackknife, tb_arena *arena, const tb_moment_layout *layout);

/* Fills out's samples, moments and standard errors from groups of samples of weight 1, whose
 * centres it moves. With under two samples the numbers are NaN; so are the errors if only one group
 * has any. False if a moment overflows. */
bool tb_jackknife_estimate(tb_monte_carlo *out, tb_jackknife *jackknife, tb_moment_set *groups,
                           size_t count);
