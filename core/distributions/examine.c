#include "distributions/examine.h"

#include "base/error.h"
#include "distributions/standardise.h"
#include "distributions/window.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static tb_status expand_shape(tb_raw_moments *raw, const tb_summary *summary, unsigned degree,
                              tb_error *error)
{
    raw->reals.precision = tb_table_precision(summary->offset);
    raw->degree = degree;
    raw->atoms = summary->atoms;
    raw->moments = tb_reals_new(&raw->reals, degree + 1);
    mpfr_ptr scratch = tb_reals_new(&raw->reals, TB_FAMILY_SCRATCH);
    if (!raw->moments || !scratch) {
        return TB_FAIL_MEMORY(error);
    }
    mpfr_set_ui(raw->moments, 1, MPFR_RNDN);
    tb_family_find(summary->shape.family)
        ->raw_moments(raw->moments, degree, summary->shape.numbers, scratch);
    return TB_OK;
}

static tb_status tabulate(tb_moment_table *table, tb_summary *summary, tb_raw_moments *raw,
                          const tb_law *law, tb_budget *budget, tb_error *error)
{
    const tb_family_entry *family = tb_family_find(law->family);
    const unsigned degree = table->degree < 2 ? 2 : table->degree;
    if (family->summarise) {
        TB_TRY(tb_family_summarise(summary, law, error));
        if (summary->sigma == 0) {
            return TB_OK;
        }
        tb_summary of_copy;
        TB_TRY(law->window.sigma > 0 ? tb_window_expand(raw, law, degree, error)
                                     : expand_shape(raw, summary, degree, error));
        return tb_standardise(table, &of_copy, raw, error);
    }
    *summary = (tb_summary){.shape.family = law->family};
    TB_TRY(family->expand(raw, law, degree, budget, error));
    TB_TRY(tb_standardise(table, summary, raw, error));
    if (!isfinite(summary->mean) || !isfinite(summary->sigma)) {
        return TB_REFUSE(
            error, raw->place,
            "The mean or the spread is beyond the range of a double. Use other units.");
    }
    return TB_OK;
}

tb_status tb_law_tabulate(tb_moment_table *table, tb_summary *summary, const tb_law *law,
                          tb_budget *budget, tb_error *error)
{
    tb_raw_moments raw = {0};
    const tb_status status = tabulate(table, summary, &raw, law, budget, error);
    tb_reals_free(&raw.reals);
    return status;
}

/* In the built-in families, standardised moment k is below (k max(1, |skewness|))^k. */
static bool may_overflow(const tb_summary *summary, unsigned degree)
{
    return summary->sigma > 0 && degree > 2 &&
           degree * log2(degree * fmax(1, fabs(summary->skewness))) > 1000;
}

tb_status tb_check_table_degree(unsigned degree, tb_error *error)
{
    if (degree > TB_MAX_TABLE_DEGREE) {
        return TB_REFUSE(error, "",
                         "Moment tables stop at degree %d, and %u was asked for. Ask for less.",
                         TB_MAX_TABLE_DEGREE, degree);
    }
    return TB_OK;
}

tb_status tb_law_examine(tb_summary *summary, const tb_law *law, unsigned degree, tb_budget *budget,
                         tb_error *error)
{
    const tb_family_entry *family = tb_family_find(law->family);
    if (!family) {
        return TB_REFUSE(
            error, "/distribution",
            "Only a one-variable distribution has a moment table. Name one, such as \"normal\".");
    }
    TB_TRY(tb_check_table_degree(degree, error));
    if (family->summarise) {
        TB_TRY(tb_family_summarise(summary, law, error));
        if (!may_overflow(summary, degree)) {
            return TB_OK;
        }
    }
    tb_moment_table *table = tb_moment_table_create(degree);
    if (!table) {
        return TB_FAIL_MEMORY(error);
    }
    const tb_status status = tb_law_tabulate(table, summary, law, budget, error);
    tb_moment_table_free(table);
    return status;
}

static char *join_key(const char *name, const char *inside)
{
    const size_t size = strlen(name) + strlen(inside) + sizeof "()";
    char *key = malloc(size);
    if (key) {
        snprintf(key, size, *inside ? "%s(%s)" : "%s%s", name, inside);
    }
    return key;
}

char *tb_law_spell_key(const tb_law *law, const tb_summary *summary)
{
    const tb_family_entry *family = tb_family_find(summary->shape.family);
    if (family->spell) {
        char *inside = family->spell(law);
        char *key = inside ? join_key(family->name, inside) : NULL;
        free(inside);
        return key;
    }
    char inside[(TB_SHAPE_NUMBERS + 2) * TB_DIGITS_SIZE] = "";
    size_t used = 0;
    for (size_t i = 0; i < summary->shape.number_count; i++) {
        char digits[TB_DIGITS_SIZE];
        used += (size_t)snprintf(inside + used, sizeof inside - used, "%s%s", i ? "," : "",
                                 tb_round_trip_digits(digits, summary->shape.numbers[i]));
    }
    if (law->window.sigma > 0) {
        char near[TB_DIGITS_SIZE], far[TB_DIGITS_SIZE];
        snprintf(inside + used, sizeof inside - used, "|%s,%s",
                 tb_round_trip_digits(near, law->window.near),
                 tb_round_trip_digits(far, law->window.far));
    }
    return join_key(family->name, inside);
}
