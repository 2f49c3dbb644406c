#include "map/map.h"

#include "base/error.h"

#include <string.h>

/* Puts polynomials in place of the outer map's variables. Each monomial is its parent times one
 * variable, so a walk down that tree needs one product a monomial, and one buffer a degree. */
typedef struct {
    const tb_map *outer;
    const tb_basis *basis; /* the inner map's */
    unsigned order;        /* of the result */
    size_t terms;          /* up to that order */
    double *powers;        /* [degree][term]: the outer monomials on the way down */
    uint32_t *shifted;     /* [degree][term]: the number of that term times an inner monomial */
} composer;

/* Adds `a` times the terms of `b` that descend from its monomial m. */
static void multiply(const composer *c, double *product, const double *a, const double *b, size_t m,
                     unsigned degree)
{
    const uint32_t *shifted = c->shifted + degree * c->terms;
    for (size_t i = 0; i < c->basis->first[c->order - degree + 1]; i++) {
        product[shifted[i]] += a[i] * b[m];
    }
    for (size_t v = m > 0 ? c->basis->last[m] : 0; degree < c->order && v < c->basis->variables;
         v++) {
        const uint32_t *raise = tb_basis_raise(c->basis, v);
        for (size_t i = 0; i < c->basis->first[c->order - degree]; i++) {
            c->shifted[(degree + 1) * c->terms + i] = raise[shifted[i]];
        }
        multiply(c, product, a, b, raise[m], degree + 1);
    }
}

/* Adds to out[output][term] the outer terms that descend from monomial m, at arguments[variable].
 */
static void substitute(const composer *c, double *out, const double *arguments, size_t m,
                       unsigned degree)
{
    const tb_basis *outer = &c->outer->basis;
    double *power = c->powers + degree * c->terms;
    for (size_t i = 0; i < c->outer->data.output_count; i++) {
        const double coefficient = c->outer->data.coefficients[i * tb_basis_terms(outer) + m];
        for (size_t t = 0; t < c->terms; t++) {
            out[i * c->terms + t] += coefficient * power[t];
        }
    }
    for (size_t v = m > 0 ? outer->last[m] : 0; degree < outer->order && v < outer->variables;
         v++) {
        memset(power + c->terms, 0, c->terms * sizeof *power);
        multiply(c, power + c->terms, power, arguments + v * tb_basis_terms(c->basis), 0, 0);
        substitute(c, out, arguments, tb_basis_raise(outer, v)[m], degree + 1);
    }
}

static size_t place_of(const char *name, const char *const *names, size_t count)
{
    size_t i = 0;
    while (i < count && strcmp(name, names[i]) != 0) {
        i++;
    }
    return i;
}

/* Fills zeroed arguments[piece][variable of outer][term] with the outer map's deviations. */
static tb_status find_arguments(double *arguments, const tb_map_data *outer, const tb_map *inner,
                                const double *origin, tb_error *error)
{
    const tb_map_data *from = &inner->data;
    const size_t terms = tb_basis_terms(&inner->basis);
    for (size_t v = 0; v < outer->variable_count; v++) {
        const size_t output = place_of(outer->variables[v], from->outputs, from->output_count);
        const size_t variable =
            place_of(outer->variables[v], from->variables, from->variable_count);
        if (output == from->output_count && variable == from->variable_count) {
            return TB_FAIL(error, TB_INVALID,
                           "The outer map needs '%.64s', which the inner one does not give. Add it "
                           "to the inner problem's outputs, or expand that in it.",
                           outer->variables[v]);
        }
        for (size_t k = 0; k < from->piece_count; k++) {
            double *row = arguments + (k * outer->variable_count + v) * terms;
            if (output < from->output_count) {
                memcpy(row, inner->piecewise.pieces[k].coefficients + output * terms,
                       terms * sizeof *row);
                row[0] -= origin[output];
            } else {
                row[0] = from->pieces ? from->pieces[k].centre[variable] : 0;
                row[1 + variable] = 1;
            }
        }
    }
    return TB_OK;
}

/* Makes `*end` the stages that take the place of `inner`, which is a last stage. */
static tb_status join(tb_map **end, tb_arena *scratch, const tb_map *outer, const tb_map *inner,
                      const double *origin, tb_error *error)
{
    tb_map_data data = inner->data;
    const size_t each = outer->data.variable_count * tb_basis_terms(&inner->basis);
    double *arguments = tb_arena_alloc(scratch, data.piece_count, each * sizeof *arguments);
    TB_TRY(arguments ? find_arguments(arguments, &outer->data, inner, origin, error)
                     : TB_FAIL_MEMORY(error));
    if (outer->data.piece_count > 1) {
        data.outputs = outer->data.variables;
        data.output_count = outer->data.variable_count;
        data.coefficients = arguments;
        TB_TRY(tb_map_create(end, &data, error));
        return tb_map_copy(&(*end)->next, outer, error);
    }
    data.outputs = outer->data.outputs;
    data.output_count = outer->data.output_count;
    data.order = outer->data.order < data.order ? outer->data.order : data.order;
    composer c = {.outer = outer,
                  .basis = &inner->basis,
                  .order = data.order,
                  .terms = inner->basis.first[data.order + 1]};
    c.powers = TB_NEW(scratch, double, (outer->data.order + 1) * c.terms);
    c.shifted = TB_NEW(scratch, uint32_t, (c.order + 1) * c.terms);
    double *out =
        tb_arena_alloc(scratch, data.piece_count, data.output_count * c.terms * sizeof *out);
    if (!out) {
        return TB_FAIL_MEMORY(error);
    }
    c.powers[0] = 1;
    for (uint32_t t = 0; t < c.terms; t++) {
        c.shifted[t] = t;
    }
    for (size_t k = 0; k < data.piece_count; k++) {
        substitute(&c, out + k * data.output_count * c.terms, arguments + k * each, 0, 0);
    }
    data.coefficients = out;
    TB_TRY(tb_map_create(end, &data, error));
    return tb_map_copy(&(*end)->next, outer->next, error);
}

static tb_status compose(tb_map **end, tb_arena *scratch, const tb_map *outer, const tb_map *inner,
                         const double *origin, tb_error *error)
{
    if (!origin) {
        const double *zeros = TB_NEW(scratch, double, inner->data.variable_count);
        double *value = TB_NEW(scratch, double, tb_map_describe(inner).output_count);
        TB_TRY(value ? tb_map_evaluate(value, inner, zeros, 1, error) : TB_FAIL_MEMORY(error));
        origin = value;
    }
    for (; inner->next; inner = inner->next, end = &(*end)->next) {
        TB_TRY(tb_map_create(end, &inner->data, error));
    }
    return join(end, scratch, outer, inner, origin, error);
}

tb_status tb_map_compose(tb_map **composed, const tb_map *outer, const tb_map *inner,
                         const double *origin, tb_error *error)
{
    tb_arena scratch = {0};
    *composed = NULL;
    const tb_status status = compose(composed, &scratch, outer, inner, origin, error);
    tb_arena_free(&scratch);
    return tb_map_keep_if_sound(composed, status);
}
