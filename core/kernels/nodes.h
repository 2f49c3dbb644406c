/* Quadrature on the unit step [0, 1]. tools/generate_nodes.c computes the numbers at build time. */
#pragma once

#include "kernels/lanes.h"

typedef struct {
    tb_lanes time, weight;
    /* integral[j].at[i]: the share of the integrand at Gauss node j in the integral from 0 to
     * this rule's node i. */
    tb_lanes integral[TB_LANES];
} tb_rule;

/* Gauss-Legendre nodes carry the solution. */
extern const tb_rule tb_gauss;
/* Gauss-Lobatto nodes lie between them and on both ends, and check it. */
extern const tb_rule tb_lobatto;
/* Weights that give the last four Legendre coefficients, of degree 12 to 15, from Gauss values. */
extern const tb_lanes tb_legendre_tail[4];

/* Weights that give the value at 1 from Gauss values. */
extern const tb_lanes tb_gauss_to_end;

/* Matrices that act on Gauss values: row j is the share of node j. They give the second integral
 * from 0 to each node, the Legendre coefficients, and the values at the nodes of each half step. */
extern const tb_lanes tb_gauss_second_integral[TB_LANES];
extern const tb_lanes tb_gauss_to_legendre[TB_LANES];
extern const tb_lanes tb_gauss_to_half[2][TB_LANES];

/* tb_gauss.integral in half the multiplications, by the nodes' symmetry. For i and j below 8, let
 * s[j] and d[j] be the sum and the difference of the values at nodes j and 15 - j. The integrals to
 * nodes i and 15 - i are half the whole one, plus the sum of [j].at[8 + i] * d[j], plus and minus
 * the sum of [j].at[i] * s[j]. */
extern const tb_lanes tb_gauss_mirrored_integral[TB_LANES];
