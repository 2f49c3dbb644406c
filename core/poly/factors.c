#include "poly/factors.h"

double tb_factors_bytes(size_t variables, unsigned order)
{
    return tb_term_count(2 * variables, order) / 2 * (sizeof(tb_factor_pair) + 1) +
           tb_term_count(variables, order) * (sizeof(size_t) + sizeof(uint32_t));
}

static uint32_t product(const tb_basis *basis, uint32_t low, uint32_t high)
{
    for (; low > 0; low = basis->parent[low]) {
        high = tb_basis_raise(basis, basis->last[low])[high];
    }
    return high;
}

/* A counting sort by product: the first visit counts, the second fills each run from its end. */
static void visit_pairs(tb_factors *factors, const tb_basis *basis)
{
    for (unsigned degree = basis->order / 2; degree > 0; degree--) {
        const uint32_t end = (uint32_t)basis->first[basis->order - degree + 1];
        for (uint32_t low = basis->first[degree + 1]; low-- > basis->first[degree];) {
            factors->root[product(basis, low, low)] = low;
            for (uint32_t high = low + 1; high < end; high++) {
                size_t *start = &factors->start[product(basis, low, high)];
                if (!factors->pairs) {
                    ++*start;
                    continue;
                }
                factors->pairs[--*start] =
                    (tb_factor_pair){low * TB_FACTOR_STRIDE, high * TB_FACTOR_STRIDE};
                factors->low_degree[*start] = (unsigned char)degree;
            }
        }
    }
}

bool tb_factors_init(tb_factors *factors, tb_arena *arena, const tb_basis *basis)
{
    const size_t terms = tb_basis_terms(basis);
    *factors = (tb_factors){.start = TB_NEW(arena, size_t, terms + 1)};
    factors->root = TB_NEW(arena, uint32_t, terms);
    if (!factors->root) {
        return false;
    }
    visit_pairs(factors, basis);
    for (size_t m = 1; m <= terms; m++) {
        factors->start[m] += factors->start[m - 1];
    }
    factors->pairs = TB_RESERVE(arena, tb_factor_pair, factors->start[terms]);
    factors->low_degree = TB_RESERVE(arena, unsigned char, factors->start[terms]);
    if (!factors->low_degree) {
        return false;
    }
    visit_pairs(factors, basis);
    return true;
}
