/* Every way to write each monomial as a product of two that are not constant, in tiles.
 *
 * A tile is the monomials that have the same powers of all but the last three variables, and the
 * same degree in those three, its `tile degree`. They are consecutive, and two tiles multiply into
 * a third in a fixed pattern, which a kernel unrolls into registers. So only the tiles' first
 * monomials are listed, and a product is, for each tile, a few runs of multiply-adds. */
#pragma once

#include "poly/basis.h"

/* Monomial numbers times TB_FACTOR_STRIDE, which spares the kernels a shift. The two differ, and
 * `low` has the lesser tile degree, if either has. */
typedef struct {
    uint32_t low, high;
} tb_factor_pair;

enum {
    TB_FACTOR_STRIDE = 16,
    /* Its 21 monomials fill the registers. Those of a higher one each count as a tile of degree 0,
     * and so do their factors. */
    TB_MAX_TILE_DEGREE = 5,
    TB_TILE_RUNS = TB_MAX_TILE_DEGREE / 2 + 1,
};

typedef struct {
    unsigned char *tile_degree; /* [monomial] */
    size_t *start; /* [monomial][the tile degree of `low`], and one more: a run of pairs */
    tb_factor_pair *pairs;
    unsigned char *low_degree; /* [pair]: the whole degree of `low` */
    uint32_t *root;            /* [monomial]: the one whose square it is, or 0 */
} tb_factors;

double tb_factors_bytes(size_t variables, unsigned order);
/* False without memory. */
bool tb_factors_init(tb_factors *factors, tb_arena *arena, const tb_basis *basis);
