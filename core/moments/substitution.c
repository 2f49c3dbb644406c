#include "moments/substitution.h"

#include <string.h>

double tb_substitution_bytes(size_t inputs, unsigned order)
{
    return tb_term_count(inputs + 1, order - 1) * sizeof(tb_block);
}

bool tb_substitution_init(tb_substitution *substitution, tb_arena *arena, const tb_basis *from,
                          const tb_basis *to, const tb_kernels *kernels)
{
    const size_t count = (size_t)tb_term_count(to->variables + 1, from->order - 1);
    *substitution = (tb_substitution){kernels, from, to, TB_RESERVE(arena, tb_block, count)};
    return substitution->partial != NULL;
}

typedef struct {
    const tb_substitution *substitution;
    const double *rows, *loading, *offset;
    size_t count;
} horner;

static void load(const horner *h, tb_block *out, size_t monomial)
{
    const size_t terms = tb_basis_terms(h->substitution->from);
    *out = (tb_block){{0}};
    for (size_t i = 0; i < h->count && monomial > 0; i++) {
        out->at[i] = h->rows[i * terms + monomial];
    }
}

/* Horner's rule on the tree of monomials: the part of the polynomial that a monomial leads, less
 * that factor, is its own coefficient plus each later variable times that child's part. */
static void gather(const horner *h, tb_block *out, tb_block *spare, size_t monomial, unsigned order)
{
    const tb_basis *from = h->substitution->from;
    const tb_basis *to = h->substitution->to;
    load(h, out, monomial);
    if (order == 0) {
        return;
    }
    memset(out + 1, 0, (to->first[order + 1] - 1) * sizeof *out);
    const size_t child_terms = to->first[order];
    for (size_t v = from->last[monomial]; v < from->variables; v++) {
        bool gathered = h->offset && h->offset[v] != 0;
        if (gathered) {
            gather(h, spare, spare + child_terms, tb_basis_raise(from, v)[monomial], order - 1);
            h->substitution->kernels->block->add_scaled(
                (double *)out, h->offset[v], (const double *)spare, child_terms * TB_BLOCK);
        }
        for (size_t j = 0; j < to->variables; j++) {
            const double weight = h->loading[v * to->variables + j];
            if (weight == 0) {
                continue;
            }
            if (!gathered) {
                gather(h, spare, spare + child_terms, tb_basis_raise(from, v)[monomial], order - 1);
                gathered = true;
            }
            tb_block factor;
            for (int l = 0; l < TB_BLOCK; l++) {
                factor.at[l] = weight;
            }
            h->substitution->kernels->block->scatter(out, tb_basis_raise(to, j), &factor, spare,
                                                     NULL, NULL, child_terms);
        }
    }
}

void tb_substitute(const tb_substitution *substitution, tb_block *out, const double *rows,
                   size_t count, const double *loading, const double *offset)
{
    const horner h = {substitution, rows, loading, offset, count};
    gather(&h, out, substitution->partial, 0, substitution->from->order);
}
