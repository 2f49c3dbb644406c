/* Scrambled Sobol points in any dimension, in independent replicates.
 *
 * Lane l of batch b holds point 2 b + l / TB_REPLICATES of replicate l % TB_REPLICATES. Each point
 * is uniform on the unit cube, and the first 2^m batches of a replicate are evenly spread. */
#pragma once

#include "base/arena.h"
#include "kernels/lanes.h"

/* As many as the tally kernel keeps apart. */
enum { TB_REPLICATES = TB_BLOCK };
#define TB_MAX_BATCHES (UINT64_C(1) << 31U)

/* Only read once made, so threads may share one. */
typedef struct {
    size_t dimensions;
    struct tb_sequence_axis *axes; /* [dimension] */
} tb_sequence;

double tb_sequence_bytes(size_t dimensions);
/* Different seeds give independent scrambles. False without memory. */
bool tb_sequence_init(tb_sequence *sequence, tb_arena *arena, size_t dimensions, uint64_t seed);

/* One coordinate of a batch below TB_MAX_BATCHES, strictly between 0 and 1. The lower dimensions
 * are the more evenly spread. */
void tb_sequence_uniform(tb_lanes *x, const tb_sequence *sequence, size_t dimension,
                         uint64_t batch);
/* The same through the standard normal's quantile function, which is good to 1.2e-9 of itself. */
void tb_sequence_normal(tb_lanes *u, const tb_sequence *sequence, size_t dimension, uint64_t batch);
