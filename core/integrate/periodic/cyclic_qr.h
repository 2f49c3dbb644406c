/* Least squares on a cyclic block-bidiagonal system: each equation ties one block of n unknowns to
 * the next. Givens rotations triangularise it, so the conditioning is never squared. */
#pragma once

#include "base/arena.h"

typedef struct {
    size_t n, blocks;
    double *triangle; /* [block][n] rows over: that block, the next, the last, the right side */
    double *row;
} tb_cyclic_qr;

double tb_cyclic_qr_bytes(size_t n, size_t blocks);
/* For two blocks or more. False without memory. */
bool tb_cyclic_qr_init(tb_cyclic_qr *qr, tb_arena *arena, size_t n, size_t blocks);
void tb_cyclic_qr_clear(tb_cyclic_qr *qr);

/* Asks that slopes[n] . u[block] - u[next block][i] = value. Cheapest in order of block. */
void tb_cyclic_qr_couple(tb_cyclic_qr *qr, size_t block, size_t i, const double *slopes,
                         double value);
/* Asks that u[block][i] = value, with that weight. */
void tb_cyclic_qr_damp(tb_cyclic_qr *qr, size_t block, size_t i, double weight, double value);
/* Fills u[block][n]. Every unknown must have been damped, with a positive weight. */
void tb_cyclic_qr_solve(const tb_cyclic_qr *qr, double *u);
