#include "moments/measure.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

/* Earlier pieces may still use a table that one of higher degree has replaced. */
struct tb_shelved {
    tb_moment_table *table;
    uint32_t higher; /* the next table under its key, or TB_ABSENT */
};

void tb_shelf_free(tb_shelf *shelf)
{
    for (uint32_t i = 0; i < shelf->count; i++) {
        tb_moment_table_free(shelf->tables[i].table);
    }
    tb_arena_free(&shelf->arena);
}

static tb_status shelve(tb_shelf *shelf, const tb_law *law, unsigned degree, tb_error *error)
{
    if (shelf->count == shelf->capacity) {
        struct tb_shelved *tables =
            tb_arena_grow(&shelf->arena, shelf->tables, &shelf->capacity, sizeof *tables);
        if (!tables) {
            return TB_FAIL_MEMORY(error);
        }
        shelf->tables = tables;
    }
    struct tb_shelved *entry = &shelf->tables[shelf->count];
    bool hit = false;
    TB_TRY(tb_moment_table_obtain(&entry->table, &hit, law, degree, shelf->cache, error));
    entry->higher = TB_ABSENT;
    shelf->count++;
    ++*(hit ? &shelf->hits : &shelf->misses);
    return TB_OK;
}

static tb_status find_table(const tb_moment_table **table, tb_shelf *shelf, const char *key,
                            const tb_law *law, unsigned degree, tb_error *error)
{
    uint32_t last = TB_ABSENT;
    for (uint32_t at = tb_index_find(&shelf->by_key, key, strlen(key)); at != TB_ABSENT;
         at = shelf->tables[at].higher) {
        *table = shelf->tables[at].table;
        if ((*table)->degree >= degree) {
            return TB_OK;
        }
        last = at;
    }
    TB_TRY(shelve(shelf, law, degree, error));
    *table = shelf->tables[shelf->count - 1].table;
    if (last != TB_ABSENT) {
        shelf->tables[last].higher = shelf->count - 1;
    } else if (!tb_index_add(&shelf->by_key, &shelf->arena, key, strlen(key), shelf->count - 1)) {
        return TB_FAIL_MEMORY(error);
    }
    return TB_OK;
}

static tb_status obtain(const tb_moment_table **table, unsigned *degree, tb_shelf *shelf,
                        const tb_law *law, unsigned needed, tb_error *error)
{
    char *key = NULL;
    TB_TRY(tb_law_key(&key, law, error));
    tb_error ignored;
    tb_status status = TB_INVALID;
    if (*degree > needed) {
        status = find_table(table, shelf, key, law, *degree, &ignored);
    }
    if (status != TB_OK) {
        *degree = needed;
        status = find_table(table, shelf, key, law, needed, error);
    }
    free(key);
    return status;
}

tb_status tb_measure_init(tb_measure *measure, tb_arena *arena, tb_shelf *shelf,
                          const tb_inputs *inputs, const double *loading, unsigned order,
                          unsigned moments, tb_error *error)
{
    const tb_moment_table **tables = TB_NEW(arena, const tb_moment_table *, inputs->input_count);
    unsigned *degree = TB_NEW(arena, unsigned, inputs->input_count);
    size_t *first_of_shape = TB_NEW(arena, size_t, inputs->shape_count); /* plus 1 */
    if (!first_of_shape) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < inputs->input_count; j++) {
        const tb_input *input = &inputs->inputs[j];
        const size_t twin = first_of_shape[input->shape];
        if (twin > 0) {
            tables[j] = tables[twin - 1];
            degree[j] = degree[twin - 1];
            continue;
        }
        first_of_shape[input->shape] = j + 1;
        degree[j] = 2 * order + 5;
        if (input->law.family == TB_MOMENTS && input->law.value_count < degree[j]) {
            degree[j] = (unsigned)input->law.value_count;
        }
        TB_TRY_AT(obtain(&tables[j], &degree[j], shelf, &input->law, order * moments, error), error,
                  "/uncertainty/%zu", input->source);
    }
    *measure = (tb_measure){inputs, loading, tables, degree};
    return TB_OK;
}

void tb_measure_deviate(tb_lanes *deviation, const tb_measure *measure, size_t variables,
                        const tb_lanes *z, const tb_kernels *kernels)
{
    const size_t inputs = measure->inputs->input_count;
    for (size_t v = 0; v < variables; v++) {
        kernels->series->mix(&deviation[v], measure->loading + v * inputs, z, inputs);
    }
}
