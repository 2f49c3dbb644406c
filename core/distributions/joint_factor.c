/* The matrix is singular for a distribution on few points, and nearly so at high degrees. Rather
 * than judge its rank, the diagonal is raised by a few roundings, which changes the moments by no
 * more. */
#include "distributions/joint_factor.h"

#include "base/error.h"
#include "base/numeric.h"

#define LEAST_JITTER 1e-15 /* relative: a few roundings */
enum { JITTERS = 7 };      /* each ten times the last */

static double dot(const double *a, const double *b, size_t count)
{
    double sums[4] = {0};
    size_t k = 0;
    for (; k + 4 <= count; k += 4) {
        for (size_t l = 0; l < 4; l++) {
            sums[l] += a[k + l] * b[k + l];
        }
    }
    for (; k < count; k++) {
        sums[0] += a[k] * b[k];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static bool factor_row(const tb_joint_factor *factor, const double *moments, size_t a,
                       double jitter)
{
    const tb_basis *basis = factor->basis;
    double *row = factor->entries + a * factor->columns;
    uint32_t *product = factor->places;
    for (size_t j = 0; j <= a && j < factor->columns; j++) {
        product[j] =
            j > 0 ? tb_basis_raise(basis, basis->last[j])[product[basis->parent[j]]] : (uint32_t)a;
        const double *above = factor->entries + j * factor->columns;
        const double rest = moments[product[j]] - dot(row, above, j);
        if (j == a) {
            row[j] = sqrt(rest + (a > 0 ? jitter * moments[product[j]] : 0));
        } else {
            row[j] = rest == 0 ? 0 : rest / above[j];
        }
        if (!isfinite(row[j])) {
            return false;
        }
    }
    return true;
}

tb_status tb_joint_factor_init(tb_joint_factor *factor, tb_arena *arena, const tb_basis *basis,
                               const double *moments, unsigned shorter, tb_error *error)
{
    *factor = (tb_joint_factor){.basis = basis,
                                .rows = basis->first[basis->order - shorter + 1],
                                .columns = basis->first[shorter + 1]};
    factor->entries = tb_arena_alloc(arena, factor->rows * factor->columns, sizeof(double));
    factor->places = TB_NEW(arena, uint32_t, factor->rows);
    if (arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    if (!tb_all_finite(moments, tb_basis_terms(basis))) {
        return TB_FAIL(error, TB_INVALID,
                       "This distribution's joint moments up to degree %u overflow a double. "
                       "Lower \"order\" or \"moments\", or use other units.",
                       basis->order);
    }
    for (int attempt = 0; attempt < JITTERS; attempt++) {
        size_t a = 0;
        while (a < factor->rows &&
               factor_row(factor, moments, a, LEAST_JITTER * pow(10, attempt))) {
            a++;
        }
        if (a == factor->rows) {
            return TB_OK;
        }
    }
    return TB_FAIL(error, TB_INVALID,
                   "No distribution has these joint moments, up to degree %u. Check that the "
                   "expression is E[exp(s1*X1 + s2*X2 + ...)].",
                   basis->order);
}
