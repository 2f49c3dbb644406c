/* A tape's roots as polynomials, given its moving inputs as polynomials, at one instant.
 * Polynomials are rows of tb_basis_terms numbers; the moving inputs are the first rows. */
#pragma once

#include "jet/rounding.h"

typedef struct {
    tb_jet jet;
    tb_rounding rounding;
    double *input_size;
    const tb_seed *seed;
    const double *inputs;
    double *roots; /* [root][monomial] */
} tb_readout;

double tb_readout_bytes(const tb_shape *shape, size_t variables, unsigned order);
/* False without memory. */
bool tb_readout_init(tb_readout *readout, tb_arena *arena, const tb_shape *shape,
                     const tb_algebra *algebra);

/* Fills roots[root][monomial]. The first `rows` inputs come from `inputs`, the others from the
 * seed. A root that varies by nothing but rounding noise is made exactly constant. */
void tb_readout_run(tb_readout *readout, double *roots, const tb_seed *seed, const double *inputs,
                    size_t rows);

/* After a run: the size of what a root is computed from, if the moving inputs have those sizes.
 * Their relative errors reach it in proportion. */
double tb_readout_scale(const tb_readout *readout, uint32_t root, const double *sizes);
