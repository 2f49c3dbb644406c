/* Every way to write each monomial as a product of two that are not constant. With this table a
 * polynomial product is, for each coefficient, one run of multiply-adds. */
#ifndef TB_POLY_FACTORS_H
#define TB_POLY_FACTORS_H

#include "poly/basis.h"

/* Monomial numbers times TB_FACTOR_STRIDE, which spares the kernels a shift. low < high. */
typedef struct {
    uint32_t low, high;
} tb_factor_pair;

enum { TB_FACTOR_STRIDE = 16 };

typedef struct {
    size_t *start; /* [monomial + 1]: its run of pairs */
    tb_factor_pair *pairs;
    unsigned char *low_degree; /* [pair] */
    uint32_t *root;            /* [monomial]: the one whose square it is, or 0 */
} tb_factors;

double tb_factors_bytes(size_t variables, unsigned order);
/* False without memory. */
bool tb_factors_init(tb_factors *factors, tb_arena *arena, const tb_basis *basis);

#endif
