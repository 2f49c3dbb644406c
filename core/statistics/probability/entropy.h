/* The density of greatest entropy that has an output's moments, on a bounded grid. */
#pragma once

#include <tensorbit/result.h>

enum { TB_ENTROPY_NODES = 257 };

/* Fills the `count` nodes of a density, at most TB_ENTROPY_NODES, for an output with spread.
 * Returns the highest moment that it matches: fewer are used where no density has them all. */
unsigned tb_entropy_density(tb_density *density, const tb_result *result, const tb_point *point,
                            size_t output);
