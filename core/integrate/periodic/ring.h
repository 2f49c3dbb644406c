/* Least squares on a ring of blocks, where each equation ties one block of n unknowns to the next.
 * Rows are rotated into a triangle one by one, so the conditioning is never squared. */
#ifndef TB_PERIODIC_RING_H
#define TB_PERIODIC_RING_H

#include "base/arena.h"

typedef struct {
    size_t n, blocks;
    double *triangle; /* [block][n] rows over: that block, the next, the last, the right side */
    double *row;
} tb_ring;

double tb_ring_bytes(size_t n, size_t blocks);
/* For two blocks or more. False without memory. */
bool tb_ring_init(tb_ring *ring, tb_arena *arena, size_t n, size_t blocks);
void tb_ring_clear(tb_ring *ring);

/* Asks that slopes[n] . u[block] - u[next block][i] = value. Cheapest in order of block. */
void tb_ring_link(tb_ring *ring, size_t block, size_t i, const double *slopes, double value);
/* Asks that u[block][i] = value, with that weight. */
void tb_ring_pull(tb_ring *ring, size_t block, size_t i, double weight, double value);
/* Fills u[block][n]. Every unknown must have been pulled, with a positive weight. */
void tb_ring_solve(const tb_ring *ring, double *u);

#endif
