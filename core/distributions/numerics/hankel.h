/* The Cholesky factor of a Hankel matrix of moments, which also tells whether a distribution has
 * them. */
#pragma once

#include "distributions/numerics/multiprecision.h"

#include <tensorbit/moment_table.h>

/* A bound on the relative error of a number that was written out with 15 digits or more. */
#define TB_WRITTEN_ROUNDING 0x1p-47

typedef struct {
    mpfr_srcptr moments; /* [degree + 1], standardised */
    unsigned degree;
    unsigned atoms; /* the rank, or 0 if it is full or unknown */
    /* Moment k is off by at most noise * sizes[k]. NULL if they are exactly those of a
     * distribution. */
    mpfr_srcptr sizes;
    double noise;
} tb_hankel;

typedef enum {
    TB_HANKEL_FACTORED,
    TB_HANKEL_IMPOSSIBLE, /* no distribution has these moments */
    TB_HANKEL_UNRESOLVED, /* their errors are too large to tell */
    TB_HANKEL_NO_MEMORY,
} tb_hankel_outcome;

/* Fills the factor of a zeroed table, whose degree is at most the matrix's. After a failure,
 * `*at_fault` is the degree of the first moment at fault. */
tb_hankel_outcome tb_hankel_factor(tb_moment_table *table, unsigned *at_fault,
                                   const tb_hankel *hankel, tb_mpfr_arena *storage);
