#include "poly/basis.h"

#include <math.h>
#include <string.h>
#include <tensorbit/result.h>

double tb_term_count(size_t variables, unsigned order)
{
    double count = 1;
    for (unsigned d = 1; d <= order; d++) {
        count = count * ((double)variables + d) / d; /* the product is a multiple of d */
    }
    return count;
}

double tb_basis_bytes(size_t variables, unsigned order)
{
    const double lower = order > 0 ? tb_term_count(variables, order - 1) : 0;
    return tb_term_count(variables, order) * (sizeof(uint32_t) + sizeof(uint16_t)) +
           lower * (double)variables * sizeof(uint32_t);
}

bool tb_basis_init(tb_basis *basis, tb_arena *arena, size_t variables, unsigned order)
{
    if (order > TB_MAX_DEGREE || variables > UINT16_MAX ||
        tb_term_count(variables, order) > 0x1p27) {
        return false;
    }
    *basis = (tb_basis){.variables = variables, .order = order};
    for (unsigned d = 0; d <= order; d++) {
        basis->first[d + 1] = (size_t)tb_term_count(variables, d);
    }
    const size_t lower = basis->first[order];
    basis->parent = TB_NEW(arena, uint32_t, tb_basis_terms(basis));
    basis->last = TB_NEW(arena, uint16_t, tb_basis_terms(basis));
    basis->raise = TB_RESERVE(arena, uint32_t, lower * variables);
    if (!basis->raise) {
        return false;
    }
    uint32_t next = 1;
    for (uint32_t m = 0; m < lower; m++) {
        for (size_t v = basis->last[m]; v < variables; v++) {
            basis->parent[next] = m;
            basis->last[next] = (uint16_t)v;
            basis->raise[v * lower + m] = next++;
        }
        /* With an earlier variable the product is (parent v) last, which is numbered already. */
        const uint32_t *by_last = tb_basis_raise(basis, basis->last[m]);
        for (size_t v = 0; v < basis->last[m]; v++) {
            basis->raise[v * lower + m] = by_last[basis->raise[v * lower + basis->parent[m]]];
        }
    }
    return true;
}

void tb_basis_exponents(const tb_basis *basis, unsigned char *exponents)
{
    const size_t n = basis->variables;
    memset(exponents, 0, n);
    for (size_t m = 1; m < tb_basis_terms(basis); m++) {
        memcpy(exponents + m * n, exponents + basis->parent[m] * n, n);
        exponents[m * n + basis->last[m]]++;
    }
}

size_t tb_packed_count(size_t dimension, unsigned rank)
{
    if (dimension == 0) {
        return rank == 0;
    }
    const double count = tb_term_count(dimension - 1, rank);
    return count < 0x1p47 ? (size_t)count : SIZE_MAX;
}

size_t tb_packed_index(size_t dimension, unsigned rank, const size_t *indices)
{
    /* Count back from the end: for each position, the entries that agree before it and are
     * larger at it. An index's position is the number of those that sort ahead of it. */
    size_t later = 0;
    for (unsigned i = 0; i < rank; i++) {
        unsigned position = 0;
        for (unsigned j = 0; j < rank; j++) {
            position += indices[j] < indices[i] || (indices[j] == indices[i] && j < i);
        }
        later += tb_packed_count(dimension - indices[i] - 1, rank - position);
    }
    return tb_packed_count(dimension, rank) - 1 - later;
}
