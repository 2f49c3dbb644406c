#include "distributions/marginal.h"

#include "poly/basis.h"

#include <math.h>

enum { HIGHEST_DEGREE = 17 };
#define NULL_PIVOT 1e-9

static void factor_hankel(const tb_moment_table *table)
{
    const size_t stride = table->degree / 2 + 1;
    double *factor = table->factor;
    for (size_t j = 0; j < stride; j++) {
        for (size_t i = j; i + j <= table->degree; i++) {
            double rest = table->moments[i + j];
            for (size_t k = 0; k < j; k++) {
                rest -= factor[i * stride + k] * factor[j * stride + k];
            }
            if (i == j && !(rest > NULL_PIVOT * table->moments[2 * j])) {
                return;
            }
            factor[i * stride + j] = i == j ? sqrt(rest) : rest / factor[j * stride + j];
        }
    }
}

const tb_moment_table *tb_marginal_table(tb_arena *arena, const tb_moment_table *joint,
                                         size_t variable, unsigned degree)
{
    degree = degree < HIGHEST_DEGREE ? degree : HIGHEST_DEGREE;
    tb_moment_table *table = TB_NEW(arena, tb_moment_table, 1);
    double *moments = TB_NEW(arena, double, degree + 1);
    double *factor = TB_NEW(arena, double, (degree + 1UL) * (degree / 2 + 1));
    if (arena->failed) {
        return NULL;
    }
    *table = (tb_moment_table){.degree = degree, .moments = moments, .factor = factor};
    for (unsigned k = 0; k <= degree; k++) {
        /* Its power is the first monomial of that degree in it and the later variables alone. */
        const double place =
            tb_term_count(joint->variables, k) - tb_term_count(joint->variables - variable - 1, k);
        moments[k] = joint->moments[(size_t)place];
    }
    factor_hankel(table);
    return table;
}
