#include "moments/shift.h"

#include <string.h>

double tb_moment_layout_bytes(size_t quantities, unsigned moments)
{
    return tb_basis_bytes(quantities, moments) +
           tb_term_count(quantities, moments) * (double)quantities;
}

double tb_moment_set_bytes(size_t quantities, unsigned moments)
{
    return sizeof(tb_moment_set) + 128 +
           (tb_term_count(quantities, moments) + (double)quantities) * sizeof(double);
}

bool tb_moment_layout_init(tb_moment_layout *layout, tb_arena *arena, size_t quantities,
                           unsigned moments)
{
    if (!tb_basis_init(&layout->basis, arena, quantities, moments)) {
        return false;
    }
    layout->exponents = tb_arena_alloc(arena, tb_basis_terms(&layout->basis), quantities);
    if (layout->exponents) {
        tb_basis_exponents(&layout->basis, layout->exponents);
    }
    return layout->exponents != NULL;
}

bool tb_moment_set_init(tb_moment_set *set, tb_arena *arena, const tb_moment_layout *layout)
{
    set->centre = TB_NEW(arena, double, layout->basis.variables);
    set->sums = TB_NEW(arena, double, tb_basis_terms(&layout->basis));
    return !arena->failed;
}

void tb_moment_set_load(tb_moment_set *set, const tb_moment_layout *layout,
                        const tb_moments *moments, double weight)
{
    const tb_basis *basis = &layout->basis;
    memcpy(set->centre, moments->mean, basis->variables * sizeof(double));
    memset(set->sums + 1, 0, basis->variables * sizeof(double));
    set->sums[0] = weight;
    for (unsigned rank = 2; rank <= basis->order; rank++) {
        for (size_t i = 0; i < tb_basis_width(basis, rank); i++) {
            set->sums[basis->first[rank] + i] = weight * moments->central[rank][i];
        }
    }
}

void tb_moments_unpack(tb_moments *out, const tb_moment_layout *layout, const double *numbers)
{
    const tb_basis *basis = &layout->basis;
    for (unsigned rank = 1; rank <= basis->order; rank++) {
        memcpy(rank == 1 ? out->mean : out->central[rank], numbers + basis->first[rank],
               tb_basis_width(basis, rank) * sizeof(double));
    }
}

void tb_moment_set_store(tb_moments *out, const tb_moment_layout *layout, const tb_moment_set *set,
                         double *scratch)
{
    tb_moment_sums_centralise(scratch, layout, set->sums);
    tb_moments_unpack(out, layout, scratch);
    for (size_t i = 0; i < layout->basis.variables; i++) {
        out->mean[i] += set->centre[i];
    }
}

/* Adds `step` to one quantity. Each pass turns one more factor x of a monomial into x + step. */
static void displace(double *sums, const tb_moment_layout *layout, size_t quantity, double step)
{
    const tb_basis *basis = &layout->basis;
    const uint32_t *raise = tb_basis_raise(basis, quantity);
    for (unsigned pass = 0; step != 0 && pass < basis->order; pass++) {
        for (size_t m = basis->first[basis->order]; m-- > basis->first[pass];) {
            if (layout->exponents[m * basis->variables + quantity] >= pass) {
                sums[raise[m]] += step * sums[m];
            }
        }
    }
}

void tb_moment_set_shift(tb_moment_set *set, const tb_moment_layout *layout, const double *centre)
{
    for (size_t i = 0; i < layout->basis.variables; i++) {
        displace(set->sums, layout, i, set->centre[i] - centre[i]);
        set->centre[i] = centre[i];
    }
}

static void find_joint_mean(double *mean, size_t quantities, const tb_moment_set *parts,
                            size_t count)
{
    double weight = 0;
    memset(mean, 0, quantities * sizeof *mean);
    for (const tb_moment_set *part = parts; part < parts + count; part++) {
        const double own = part->sums[0];
        weight += own;
        for (size_t i = 0; own != 0 && i < quantities; i++) {
            mean[i] += own / weight * ((part->centre[i] - mean[i]) + part->sums[1 + i] / own);
        }
    }
}

void tb_moment_set_merge(tb_moment_set *total, const tb_moment_layout *layout, tb_moment_set *parts,
                         size_t count)
{
    const size_t terms = tb_basis_terms(&layout->basis);
    find_joint_mean(total->centre, layout->basis.variables, parts, count);
    memset(total->sums, 0, terms * sizeof(double));
    for (tb_moment_set *part = parts; part < parts + count; part++) {
        if (part->sums[0] != 0) {
            tb_moment_set_shift(part, layout, total->centre);
            for (size_t m = 0; m < terms; m++) {
                total->sums[m] += part->sums[m];
            }
        }
    }
}

void tb_moment_sums_centralise(double *out, const tb_moment_layout *layout, const double *sums)
{
    const tb_basis *basis = &layout->basis;
    for (size_t m = 0; m < tb_basis_terms(basis); m++) {
        out[m] = sums[m] / sums[0];
    }
    for (size_t i = 0; i < basis->variables; i++) {
        displace(out, layout, i, -out[1 + i]);
    }
    for (size_t i = 0; i < basis->variables; i++) {
        out[1 + i] = sums[1 + i] / sums[0];
    }
}
