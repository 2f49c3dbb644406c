#include "distributions/moment_table.h"

#include "base/error.h"
#include "distributions/truncation.h"
#include "poly/basis.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAFE_EXPONENT = 1000 }; /* of 2: short of a double's 1023, since skewness is rough */

/* A marginal's factor is found in doubles. Its degree is enough for a Gauss rule of 9 nodes, and a
 * pivot below this share of its diagonal entry is taken for rounding. */
enum { MARGINAL_DEGREE = 17 };
#define NULL_PIVOT 1e-9

static size_t factor_size(unsigned degree)
{
    return ((size_t)degree + 1) * (degree / 2 + 1);
}

tb_moment_table *tb_moment_table_create(unsigned degree)
{
    if (degree > TB_MAX_TABLE_DEGREE) {
        return NULL;
    }
    tb_moment_table *table =
        calloc(1, sizeof *table + (degree + 1 + factor_size(degree)) * sizeof(double));
    if (table) {
        table->degree = degree;
        table->moments = (double *)(table + 1);
        table->factor = table->moments + degree + 1;
    }
    return table;
}

size_t tb_moment_table_count(size_t variables, unsigned degree)
{
    if (degree > TB_MAX_TABLE_DEGREE) {
        return SIZE_MAX;
    }
    const double count = tb_term_count(variables ? variables : 1, degree);
    return count > 0x1p24 ? SIZE_MAX : (size_t)count;
}

tb_moment_table *tb_joint_table_create(size_t variables, unsigned degree)
{
    const size_t count = tb_moment_table_count(variables, degree);
    tb_moment_table *table = variables == 0 || count == SIZE_MAX
                                 ? NULL
                                 : calloc(1, sizeof *table + count * sizeof(double));
    if (table) {
        *table = (tb_moment_table){degree, (double *)(table + 1), NULL, variables};
    }
    return table;
}

tb_moment_table *tb_moment_table_copy(const tb_moment_table *table)
{
    tb_moment_table *copy = table->variables
                                ? tb_joint_table_create(table->variables, table->degree)
                                : tb_moment_table_create(table->degree);
    if (copy) {
        memcpy(copy->moments, table->moments,
               tb_moment_table_count(table->variables, table->degree) * sizeof(double));
    }
    if (copy && copy->factor) {
        memcpy(copy->factor, table->factor, factor_size(table->degree) * sizeof(double));
    }
    return copy;
}

void tb_moment_table_free(tb_moment_table *table)
{
    free(table);
}

static tb_status expand_shape(tb_raw_moments *raw, const tb_summary *summary, unsigned degree,
                              tb_error *error)
{
    raw->storage.precision = tb_table_precision(summary->mean_in_sigmas);
    raw->degree = degree;
    raw->atoms = summary->atoms;
    raw->moments = tb_mpfr_new(&raw->storage, degree + 1);
    mpfr_ptr scratch = tb_mpfr_new(&raw->storage, TB_FAMILY_SCRATCH);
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
        if (summary->tail_index > 0 && degree >= summary->tail_index) {
            return TB_REFUSE(
                error, "",
                "This distribution has moments only below degree %.15g, and degree %u is needed. "
                "Keep \"order\" times \"moments\" below that, or give it lighter tails.",
                summary->tail_index, degree);
        }
        tb_summary of_copy;
        TB_TRY(law->window.sigma > 0 ? tb_truncation_moments(raw, law, degree, error)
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

/* Fills a zeroed table, unless the distribution has no spread. */
static tb_status fill_table(tb_moment_table *table, tb_summary *summary, const tb_law *law,
                            tb_budget *budget, tb_error *error)
{
    tb_raw_moments raw = {0};
    const tb_status status = tabulate(table, summary, &raw, law, budget, error);
    tb_mpfr_free(&raw.storage);
    return status;
}

/* With light tails, standardised moment k is below (k max(1, |skewness|))^k. */
static bool may_overflow(const tb_summary *summary, unsigned degree)
{
    const double bits = degree > 2 ? degree * log2(degree * fmax(1, fabs(summary->skewness))) : 0;
    return summary->sigma > 0 && (summary->tail_index > 0 || bits > SAFE_EXPONENT);
}

static tb_status check_degree(unsigned degree, tb_error *error)
{
    if (degree > TB_MAX_TABLE_DEGREE) {
        return TB_REFUSE(error, "",
                         "Moment tables stop at degree %d, and %u was asked for. Ask for less.",
                         TB_MAX_TABLE_DEGREE, degree);
    }
    return TB_OK;
}

tb_status tb_distribution_check(tb_summary *summary, const tb_law *law, unsigned degree,
                                tb_budget *budget, tb_error *error)
{
    const tb_family_entry *family = tb_family_find(law->family);
    if (!family || !(family->summarise || family->expand)) {
        return TB_REFUSE(
            error, "/distribution",
            "Only a one-variable distribution has a moment table. Name one, such as \"normal\".");
    }
    TB_TRY(check_degree(degree, error));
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
    const tb_status status = fill_table(table, summary, law, budget, error);
    tb_moment_table_free(table);
    return status;
}

size_t tb_distribution_known_degree(const tb_law *law)
{
    tb_variate variate;
    if (tb_variate_init(&variate, law) && variate.tail_index > 0) {
        return (size_t)fmin(ceil(variate.tail_index) - 1, TB_MAX_TABLE_DEGREE);
    }
    return law->family == TB_MOMENTS ? law->value_count : SIZE_MAX;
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

char *tb_table_key(const tb_law *law, const tb_summary *summary)
{
    const tb_family_entry *family = tb_family_find(summary->shape.family);
    if (family->key_text) {
        char *inside = family->key_text(law);
        char *key = inside ? join_key(family->info.name, inside) : NULL;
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
    return join_key(family->info.name, inside);
}

/* A key needs only the mean and the spread, so the distribution is checked to degree 2. */
tb_status tb_law_key(char **key, const tb_law *law, tb_error *error)
{
    *key = NULL;
    tb_summary summary;
    TB_TRY(tb_distribution_check(&summary, law, 2, &(tb_budget){TB_MGF_BUDGET}, error));
    if (summary.sigma == 0) {
        return TB_REFUSE(error, "",
                         "This distribution takes only one value, so it has no moment table. Give "
                         "it some spread.");
    }
    *key = tb_table_key(law, &summary);
    return *key ? TB_OK : TB_FAIL_MEMORY(error);
}

static tb_status compute(tb_moment_table **table, const tb_law *law, unsigned degree,
                         tb_error *error)
{
    *table = tb_moment_table_create(degree);
    if (!*table) {
        return TB_FAIL_MEMORY(error);
    }
    tb_summary summary;
    const tb_status status = fill_table(*table, &summary, law, &(tb_budget){TB_MGF_BUDGET}, error);
    if (status != TB_OK) {
        tb_moment_table_free(*table);
        *table = NULL;
    }
    return status;
}

tb_status tb_moment_table_obtain(tb_moment_table **table, bool *hit, const tb_law *law,
                                 unsigned degree, const tb_table_cache *cache, tb_error *error)
{
    *table = NULL;
    *hit = false;
    TB_TRY(check_degree(degree, error));
    char *key = NULL;
    TB_TRY(tb_law_key(&key, law, error));
    *table = cache ? cache->fetch(cache->user, key, degree) : NULL;
    *hit = *table != NULL;

    const tb_status status = *hit ? TB_OK : compute(table, law, degree, error);
    if (status == TB_OK && !*hit && cache) {
        cache->keep(cache->user, key, *table);
    }
    free(key);
    return status;
}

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
    degree = degree < MARGINAL_DEGREE ? degree : MARGINAL_DEGREE;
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
