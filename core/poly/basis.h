/* The monomials of a truncated polynomial, numbered by rising degree. Within a degree they run as
 * their sorted variable lists do: xx, xy, xz, yy, yz, zz. So a lower order is a prefix of a
 * higher one, monomial 1 + v is variable v, and one degree is ordered like a packed tensor. */
#pragma once

#include "base/arena.h"

#include <tensorbit/problem.h>

enum { TB_MAX_DEGREE = TB_MAX_ORDER * TB_MAX_MOMENT };

typedef struct {
    size_t variables;
    unsigned order;
    size_t first[TB_MAX_DEGREE + 2]; /* the first monomial of each degree, and then the count */
    uint32_t *parent;                /* [monomial]: it is its parent times variable last[m] */
    uint16_t *last;
    uint32_t *raise; /* [variable][monomial below the top degree]: their product */
} tb_basis;

/* How many monomials have at most that degree. A real, so that sizes can be checked before they
 * overflow; exact below 2^47. */
double tb_term_count(size_t variables, unsigned order);
double tb_basis_bytes(size_t variables, unsigned order);

/* False without memory, or past 2^27 monomials, so that tb_factor_pair holds their numbers. */
bool tb_basis_init(tb_basis *basis, tb_arena *arena, size_t variables, unsigned order);

/* Fills exponents[monomial][variable] for all monomials. */
void tb_basis_exponents(const tb_basis *basis, unsigned char *exponents);

static inline size_t tb_basis_terms(const tb_basis *basis)
{
    return basis->first[basis->order + 1];
}

static inline size_t tb_basis_width(const tb_basis *basis, unsigned degree)
{
    return basis->first[degree + 1] - basis->first[degree];
}

static inline const uint32_t *tb_basis_raise(const tb_basis *basis, size_t variable)
{
    return basis->raise + variable * basis->first[basis->order];
}
