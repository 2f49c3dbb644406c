/* Exact central moments of polynomials in independent inputs.
 *
 * In the inputs' orthonormal polynomials an expectation of a product is a dot product. So the
 * centred outputs are multiplied in pairs and triples, with no term dropped, and each moment is
 * the dot product of two of those. */
#pragma once

#include "base/tracker.h"
#include "distributions/joint_factor.h"
#include "kernels/kernels.h"
#include "moments/measure.h"

typedef struct tb_central tb_central;

typedef struct {
    size_t inputs, outputs;
    unsigned order;   /* of the polynomials */
    unsigned moments; /* the highest */
} tb_central_size;

double tb_central_bytes(tb_central_size size);
/* NULL without memory. `basis` is that of the maps to come, and is borrowed. */
tb_central *tb_central_create(tb_arena *arena, tb_central_size size, const tb_basis *basis,
                              const tb_kernels *kernels, tb_tracker *tracker);

/* Variable v is offset[v] + the sum over inputs j of loading[v][j] z_j. An input has a table, or
 * belongs to a block whose first input has the factor, or else has no loading. */
typedef struct {
    const double *loading;
    const double *offset;                  /* may be NULL */
    const tb_moment_table *const *tables;  /* [input] */
    const tb_joint_factor *const *factors; /* [input]; may be NULL */
} tb_central_inputs;

/* Fills `out` for map[output][monomial], except that the mean leaves out the map's constant. An
 * overflow leaves numbers that are not finite; if the tracker stops the run, any numbers. */
void tb_central_moments(tb_central *central, tb_moments *out, const double *map,
                        const tb_central_inputs *inputs);

/* Of the inputs, to the degree of the longest product. */
const tb_basis *tb_central_basis(const tb_central *central);
/* Of the latest map, centred, in orthonormal polynomials; up to a factor for each output. */
double tb_central_coefficient(const tb_central *central, size_t output, size_t monomial);

/* Room for the moments of `outputs` quantities, zeroed. False without memory. */
bool tb_moments_init(tb_moments *out, tb_arena *arena, size_t outputs, unsigned moments);
double tb_moments_bytes(size_t outputs, unsigned moments);

static inline double tb_moments_variance(const tb_moments *moments, size_t outputs, size_t i)
{
    return moments->central[2][i * outputs - i * (i - 1) / 2];
}
