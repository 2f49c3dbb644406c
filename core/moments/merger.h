/* The moments of a map's outputs, gathered from weighted cases and from clouds of points. */
#pragma once

#include "base/tracker.h"
#include "distributions/joint.h"
#include "kernels/kernels.h"
#include "moments/shift.h"

typedef struct {
    const tb_basis *basis; /* the map's */
    const tb_kernels *kernels;
    tb_moment_layout layout;
    tb_moment_set sets[2], spare; /* the total so far, and the newcomer */
    tb_lanes *variables, *monomials, *outputs, *scratch;
    tb_block *sums;
} tb_merger;

/* For each row z of the block, variable v is offset[v] + the sum of loading[v * stride + k] z[k].
 */
typedef struct {
    const tb_joint *samples;
    const double *loading;
    size_t stride;
    const double *offset;
    double weight; /* of them all */
} tb_cloud;

double tb_merger_bytes(size_t variables, unsigned order, size_t outputs, unsigned moments);
/* False without memory. */
bool tb_merger_init(tb_merger *merger, tb_arena *arena, const tb_basis *basis, size_t outputs,
                    unsigned moments, const tb_kernels *kernels);

void tb_merger_clear(tb_merger *merger);
void tb_merger_add(tb_merger *merger, const tb_moments *moments, double weight);
/* Leaves out the constants of map[output][monomial]. */
void tb_merger_add_cloud(tb_merger *merger, const double *map, const tb_cloud *cloud,
                         tb_tracker *tracker);
/* An output that varies only by the rounding of its mean is made exactly constant. */
void tb_merger_store(tb_moments *out, tb_merger *merger);
