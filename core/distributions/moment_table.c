#include <tensorbit/moment_table.h>

#include "base/error.h"
#include "distributions/examine.h"
#include "poly/basis.h"

#include <stdlib.h>
#include <string.h>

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

/* A key needs only the mean and the spread, so the law is checked to degree 2. */
tb_status tb_law_key(char **key, const tb_law *law, tb_error *error)
{
    *key = NULL;
    tb_summary summary;
    TB_TRY(tb_law_examine(&summary, law, 2, &(tb_budget){TB_LAW_BUDGET}, error));
    if (summary.sigma == 0) {
        return TB_REFUSE(error, "",
                         "This distribution takes only one value, so it has no moment table. Give "
                         "it some spread.");
    }
    *key = tb_law_spell_key(law, &summary);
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
    const tb_status status =
        tb_law_tabulate(*table, &summary, law, &(tb_budget){TB_LAW_BUDGET}, error);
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
    TB_TRY(tb_check_table_degree(degree, error));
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
