/* A problem's sources, reduced to standard inputs z (mean 0, variance 1), which are independent
 * but for the blocks of joint.h:
 * quantity q is mean[q] + the sum over inputs j of loading[q][j] z_j. */
#pragma once

#include "base/arena.h"

#include <tensorbit/moment_table.h>

enum { TB_MAX_INPUTS = 2048 };

/* Every state and parameter, with its given value. */
typedef struct {
    const char *const *names;
    const double *values;
    size_t count;
} tb_quantities;

typedef struct tb_joint tb_joint;

/* The inputs of a block are consecutive. Their `law` holds only its family, and `shape` nothing. */
typedef struct {
    tb_law law;            /* one-variable, with spread; z is this distribution standardised */
    size_t source;         /* which source it comes from */
    size_t shape;          /* inputs with equal numbers here share a moment table */
    size_t slot;           /* of a one-variable source: which of its names this copy is for */
    const tb_joint *joint; /* its block, or NULL */
    size_t place;          /* within the block */
} tb_input;

typedef struct {
    double *mean; /* [quantity]: the given value plus the means of its sources */
    size_t quantity_count;

    /* The quantities that some source is on, even one with no spread, in rising order. */
    size_t *uncertain;
    size_t uncertain_count;

    tb_input *inputs;
    size_t input_count;
    size_t shape_count;
    double *loading; /* [uncertain][input] */

    tb_warning *warnings;
    size_t warning_count;
} tb_inputs;

/* Checks the sources, and that each has moments up to `degree`. Faults are placed under
 * "/uncertainty/I". The result lives in `arena` and borrows from `sources`. */
tb_status tb_inputs_build(tb_inputs *inputs, tb_arena *arena, const tb_source *sources,
                          size_t source_count, const tb_quantities *quantities, unsigned degree,
                          tb_error *error);
