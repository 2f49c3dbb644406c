/* A mixture's moments come from its components' generating functions, as truncated series in t. */
#include "moments/block_moments.h"

#include <string.h>

/* Turns coefficients of a generating function into moments, or with `back`, the reverse. */
static void rescale(double *numbers, const tb_basis *basis, bool back)
{
    for (size_t m = 1; m < tb_basis_terms(basis); m++) {
        double factorials = 1;
        for (size_t rest = m, run = 1; rest > 0; rest = basis->parent[rest]) {
            factorials *= (double)run;
            run = basis->last[basis->parent[rest]] == basis->last[rest] ? run + 1 : 1;
        }
        numbers[m] = back ? numbers[m] / factorials : numbers[m] * factorials;
    }
}

/* A function F of u, where u[j] is the sum over k of loading[k * stride + j] t[k]. */
typedef struct {
    const tb_basis *basis, *own; /* in t, and in u */
    const double *coefficients;  /* of F */
    const double *loading;
    size_t stride;
} factor;

/* `term` is the series times one monomial of u. Adds its part of the product, and its children's,
 * for which the room after `term` is used. */
static void add_terms(double *product, const factor *f, double *term, size_t monomial,
                      unsigned degree)
{
    const tb_basis *basis = f->basis;
    const size_t terms = tb_basis_terms(basis);
    for (size_t m = basis->first[degree]; m < terms; m++) {
        product[m] += f->coefficients[monomial] * term[m];
    }
    for (size_t j = f->own->last[monomial]; degree < basis->order && j < f->own->variables; j++) {
        double *child = term + terms;
        memset(child + basis->first[degree + 1], 0,
               (terms - basis->first[degree + 1]) * sizeof *child);
        for (size_t k = 0; k < basis->variables; k++) {
            const uint32_t *raise = tb_basis_raise(basis, k);
            for (size_t m = basis->first[degree]; m < basis->first[basis->order]; m++) {
                child[raise[m]] += f->loading[k * f->stride + j] * term[m];
            }
        }
        add_terms(product, f, child, tb_basis_raise(f->own, j)[monomial], degree + 1);
    }
}

static void multiply(double *series, const factor *f, double *room)
{
    const size_t bytes = tb_basis_terms(f->basis) * sizeof *series;
    memcpy(room, series, bytes);
    memset(series, 0, bytes);
    add_terms(series, f, room, 0, 0);
}

static bool multiply_by_inputs(double *series, tb_arena *arena, const tb_basis *basis,
                               const tb_measure *component, size_t j, double *room)
{
    const tb_inputs *draws = component->inputs;
    tb_basis own;
    if (!tb_basis_init(&own, arena, tb_input_span(&draws->inputs[j]), basis->order)) {
        return false;
    }
    const double *moments = draws->inputs[j].joint ? tb_block_moments(arena, &own, component, j)
                                                   : component->tables[j]->moments;
    const size_t terms = tb_basis_terms(&own);
    double *coefficients =
        moments ? tb_arena_copy(arena, moments, terms, terms, sizeof(double)) : NULL;
    if (coefficients) {
        rescale(coefficients, &own, true);
        multiply(series,
                 &(factor){basis, &own, coefficients, draws->loading + j, draws->input_count},
                 room);
    }
    return coefficients != NULL;
}

static bool add_component(double *sums, tb_arena *arena, const tb_basis *basis,
                          const tb_measure *component, double weight)
{
    const tb_inputs *draws = component->inputs;
    const size_t terms = tb_basis_terms(basis);
    double *series = TB_NEW(arena, double, terms);
    double *room = tb_arena_reserve(arena, (basis->order + 1) * terms, sizeof(double));
    if (!room) {
        return false;
    }
    series[0] = 1;
    for (size_t m = 1; m < terms; m++) {
        series[m] = series[basis->parent[m]] * draws->mean[basis->last[m]];
    }
    rescale(series, basis, true);
    for (size_t j = 0; j < draws->input_count; j += tb_input_span(&draws->inputs[j])) {
        if (!multiply_by_inputs(series, arena, basis, component, j, room)) {
            return false;
        }
    }
    for (size_t m = 0; m < terms; m++) {
        sums[m] += weight * series[m];
    }
    return true;
}

static bool sum_components(double *moments, const tb_basis *basis, const tb_joint *joint,
                           const tb_measure *components)
{
    bool sound = true;
    for (size_t c = 0; sound && c < joint->count; c++) {
        tb_arena scratch = {0};
        sound = add_component(moments, &scratch, basis, &components[c], joint->weight[c]);
        tb_arena_free(&scratch);
    }
    rescale(moments, basis, false);
    return sound;
}

/* Compensated, since the factor of these sums magnifies their rounding. */
static bool sum_rows(double *moments, tb_arena *arena, const tb_basis *basis, const tb_joint *joint)
{
    const size_t terms = tb_basis_terms(basis);
    double *monomials = TB_NEW(arena, double, terms);
    double *excess = TB_NEW(arena, double, terms);
    for (size_t r = 0; excess && r < joint->count; r++) {
        const double *z = joint->rows + r * joint->width;
        for (size_t m = 0; m < terms; m++) {
            monomials[m] = m ? monomials[basis->parent[m]] * z[basis->last[m]] : joint->weight[r];
            const double addend = monomials[m] - excess[m], sum = moments[m] + addend;
            excess[m] = (sum - moments[m]) - addend;
            moments[m] = sum;
        }
    }
    return excess != NULL;
}

const double *tb_block_moments(tb_arena *arena, const tb_basis *basis, const tb_measure *measure,
                               size_t first)
{
    const tb_joint *joint = measure->inputs->inputs[first].joint;
    if (joint->family == TB_MGF) {
        return measure->blocks[first].table->moments;
    }
    double *moments = TB_NEW(arena, double, tb_basis_terms(basis));
    const bool sound = moments && (joint->rows ? sum_rows(moments, arena, basis, joint)
                                               : sum_components(moments, basis, joint,
                                                                measure->blocks[first].components));
    return sound ? moments : NULL;
}
