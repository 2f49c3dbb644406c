/* How a map's variables are distributed: inputs, with the moment tables that they need. */
#pragma once

#include "base/index.h"
#include "distributions/joint.h"
#include "distributions/support.h"
#include "kernels/kernels.h"

#include <float.h>

/* An output whose spread is under this share of what it was summed from varies only by rounding. */
static const double tb_moment_rounding = 16 * DBL_EPSILON;

/* The tables of one run, each fetched or computed once. Set `cache`, and zero the rest. */
typedef struct {
    const tb_table_cache *cache; /* may be NULL */
    size_t hits, misses;
    tb_arena arena;
    tb_index by_key;
    struct tb_held_table *tables;
    uint32_t count, capacity;
} tb_table_set;

void tb_table_set_free(tb_table_set *table_set);

/* What a block needs besides its distribution. */
typedef struct {
    const struct tb_measure *components; /* of a mixture; their variables are the block's inputs */
    const tb_moment_table *table;        /* of an MGF: the joint one */
} tb_block_measure;

/* In a block, an MGF's inputs have the tables of their marginals, and other inputs none. */
typedef struct tb_measure {
    const tb_inputs *inputs;
    const double *loading;                /* [variable][input], in the variables' units */
    const tb_moment_table *const *tables; /* [input], in the table set */
    const unsigned *degree;               /* [input]: how much of its table may be used */
    const tb_block_measure *blocks;       /* [input], at the first of each block */
} tb_measure;

/* For moments up to `moments` of a map of that order. Where the input allows, tables go to degree
 * 2 order + 5 at least, which probing the map's error needs. `inputs` and `loading` are borrowed.
 */
tb_status tb_measure_init(tb_measure *measure, tb_arena *arena, tb_table_set *table_set,
                          const tb_inputs *inputs, const double *loading, unsigned order,
                          unsigned moments, tb_error *error);

/* As tb_effective_support_of, for any input. Samples reach to their extremes, and a mixture as far
 * as any of its components. */
tb_effective_support tb_measure_reach(const tb_measure *measure, size_t input);

/* Fills deviation[variable] from z[input]. */
void tb_measure_deviate(tb_lanes *deviation, const tb_measure *measure, size_t variables,
                        const tb_lanes *z, const tb_kernels *kernels);
