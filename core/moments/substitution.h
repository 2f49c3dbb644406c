/* Rewrites polynomials in the map's variables as polynomials in the standard inputs. */
#pragma once

#include "kernels/kernels.h"

typedef struct {
    const tb_kernels *kernels;
    const tb_basis *from; /* the map's */
    const tb_basis *to;   /* the inputs', of at least that order */
    tb_block *partial;    /* workspace: a polynomial of each order below the map's */
} tb_substitution;

double tb_substitution_bytes(size_t inputs, unsigned order);
/* False without memory. */
bool tb_substitution_init(tb_substitution *substitution, tb_arena *arena, const tb_basis *from,
                          const tb_basis *to, const tb_kernels *kernels);

/* Puts variable v = offset[v] + the sum over inputs j of loading[v][j] z_j into `count` rows of a
 * map, at most TB_BLOCK, and leaves their constant terms out. `offset` may be NULL for zeros. */
void tb_substitute(const tb_substitution *substitution, tb_block *out, const double *rows,
                   size_t count, const double *loading, const double *offset);
