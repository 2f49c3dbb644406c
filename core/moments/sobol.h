/* Exact Sobol indices of a polynomial. In orthonormal polynomials its variance is a sum of squares,
 * and each square belongs to the groups of inputs that its term involves. */
#pragma once

#include "moments/central.h"

/* What the indices are of: each one-variable draw, and each dependent source as a whole. A draw
 * with no spread is left out. */
typedef struct {
    const char **names; /* "x", or "x+y" for a dependent source; then "x#2" if the name is taken */
    size_t count;
    size_t *of_input; /* [input]: its group, never falling */
} tb_sobol_groups;

/* `inputs` are those built from `sources`, undivided. False without memory. */
bool tb_sobol_names(tb_sobol_groups *groups, tb_arena *arena, const tb_inputs *inputs,
                    const tb_source *sources);

/* What tb_sobol_of_maps holds while it runs. */
double tb_sobol_bytes(const tb_inputs *inputs, size_t outputs, unsigned order);

/* Fills out[m].first and out[m].total, as [output][group], for each of `count` maps
 * [output][monomial of `basis`]. An output with no variance gets NaN. The caller provides the
 * arrays. */
tb_status tb_sobol_of_maps(tb_sobol *out, const double *const *maps, size_t count, size_t outputs,
                           const tb_basis *basis, const tb_measure *measure,
                           const tb_sobol_groups *groups, const tb_kernels *kernels,
                           tb_tracker *tracker, tb_error *error);
