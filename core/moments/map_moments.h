/* Exact central moments under any measure, dependent blocks included.
 *
 * A block is either factored, which gives it orthonormal polynomials like any other input, or taken
 * case by case: the moments given each row or component are found, and merged. A factor grows
 * steeply with the block's width, and cases multiply when there are several blocks. */
#pragma once

#include "moments/central.h"

typedef struct tb_map_moments tb_map_moments;

/* `size.inputs` is that of `inputs`. The bytes also cover any part that they may be divided into,
 * and are infinite if the work is beyond reason. */
double tb_map_moments_bytes(const tb_inputs *inputs, tb_central_size size);

/* `basis` is that of the maps to come. It and the measure are borrowed. */
tb_status tb_map_moments_create(tb_map_moments **engine, tb_arena *arena, const tb_measure *measure,
                                tb_central_size size, const tb_basis *basis,
                                const tb_kernels *kernels, tb_tracker *tracker, tb_error *error);

/* As tb_central_moments. */
void tb_map_moments_of(tb_map_moments *engine, tb_moments *out, const double *map);

/* What the factor of a block of that width needs; infinite if it is beyond reason. */
double tb_block_factor_bytes(size_t width, tb_central_size size);
/* The factor of the block that starts at input `first`. */
tb_status tb_block_factor(const tb_joint_factor **factor, tb_arena *arena,
                          const tb_measure *measure, size_t first, tb_central_size size,
                          tb_error *error);
