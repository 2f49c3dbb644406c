/* The Cholesky factor of a block's moment matrix. Monomials run by rising degree, so writing a
 * polynomial in the block's orthonormal ones never raises its degree. */
#pragma once

#include "poly/basis.h"

#include <tensorbit/status.h>

/* Monomial a is the sum over j <= a of entries[a][j] times orthonormal polynomial j, and of later
 * polynomials that have no column. */
typedef struct {
    const tb_basis *basis; /* of the moments */
    size_t rows, columns;
    double *entries;
    uint32_t *places; /* [rows]: workspace */
} tb_joint_factor;

/* From moments[monomial of `basis`], for products of two polynomials: one of degree `shorter`, and
 * one that makes up the basis's order. `basis` is borrowed. TB_INVALID if no distribution has
 * them. */
tb_status tb_joint_factor_init(tb_joint_factor *factor, tb_arena *arena, const tb_basis *basis,
                               const double *moments, unsigned shorter, tb_error *error);
