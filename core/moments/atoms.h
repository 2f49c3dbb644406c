/* The inputs as a product of independent factors, each standing on finitely many points. It is
 * what probing a map needs, and exists for every distribution, even one known only by its
 * moments. Samples stand on their rows, and a mixture on seeded points. The inputs of a joint MGF
 * are taken as if independent. */
#pragma once

#include "moments/measure.h"

typedef struct {
    size_t first, width;  /* the inputs that it covers */
    size_t count;         /* of points */
    const double *z;      /* [point][width] */
    const double *weight; /* [point]: they sum to 1 */
} tb_atoms;

/* Factors that follow the inputs well into their tails, for polynomials to about `degree`.
 * NULL without memory. */
tb_atoms *tb_atoms_of(size_t *count, tb_arena *arena, const tb_measure *measure, unsigned degree);

/* A bound on the points of all factors together. */
double tb_atoms_count(const tb_inputs *inputs);
