/* Each output's own distribution, from weighted draws that reach far into the tails. */
#pragma once

#include "statistics/probability/output_sampler.h"

enum { TB_MOST_DENSITY_NODES = 513 };

/* The quantile that rests on the fewest draws. */
typedef struct {
    double level;
    double draws; /* the effective number at or beyond it; start with infinity */
} tb_tail_support;

/* Of the quantiles that are wanted. */
typedef struct {
    const double *at;
    size_t count;
} tb_levels;

double tb_marginal_bytes(const tb_system *system);
/* The most nodes that one density of this system has. */
size_t tb_density_nodes(const tb_system *system);

/* Fills whichever of a point's quantiles and densities are not NULL. A density's numbers go in
 * `arena`. False without memory. */
bool tb_marginals_estimate(tb_point *point, tb_tail_support *support, tb_arena *arena,
                           tb_output_sampler *sampler, size_t index, tb_levels levels);
