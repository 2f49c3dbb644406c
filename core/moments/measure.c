#include "moments/measure.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/joint_mgf.h"
#include "distributions/moment_table.h"

#include <stdlib.h>
#include <string.h>

/* Probing a map's error wants high degrees, which are cheap only in a narrow joint MGF. */
enum { WIDEST_PROBED_MGF = 3, LEAST_JOINT_DEGREE = 4 };
/* In standard deviations: it keeps the reach of a block's input from being empty on either side. */
static const double least_reach = 1e-3;

/* Earlier pieces may still use a table that one of higher degree has replaced. */
struct tb_held_table {
    tb_moment_table *table;
    uint32_t higher; /* the next table under its key, or TB_ABSENT */
};

void tb_table_set_free(tb_table_set *table_set)
{
    for (uint32_t i = 0; i < table_set->count; i++) {
        tb_moment_table_free(table_set->tables[i].table);
    }
    tb_arena_free(&table_set->arena);
}

static tb_status hold_table(tb_table_set *table_set, const tb_input *input, unsigned degree,
                            tb_error *error)
{
    if (table_set->count == table_set->capacity) {
        struct tb_held_table *tables = tb_arena_grow(&table_set->arena, table_set->tables,
                                                     &table_set->capacity, sizeof *tables);
        if (!tables) {
            return TB_FAIL_MEMORY(error);
        }
        table_set->tables = tables;
    }
    struct tb_held_table *entry = &table_set->tables[table_set->count];
    bool hit = false;
    TB_TRY(input->joint ? tb_joint_table_obtain(&entry->table, &hit, input->joint, degree,
                                                table_set->cache, error)
                        : tb_moment_table_obtain(&entry->table, &hit, &input->law, degree,
                                                 table_set->cache, error));
    entry->higher = TB_ABSENT;
    table_set->count++;
    ++*(hit ? &table_set->hits : &table_set->misses);
    return TB_OK;
}

static tb_status find_table(const tb_moment_table **table, tb_table_set *table_set, const char *key,
                            const tb_input *input, unsigned degree, tb_error *error)
{
    uint32_t last = TB_ABSENT;
    for (uint32_t at = tb_index_find(&table_set->by_key, key, strlen(key)); at != TB_ABSENT;
         at = table_set->tables[at].higher) {
        *table = table_set->tables[at].table;
        if ((*table)->degree >= degree) {
            return TB_OK;
        }
        last = at;
    }
    TB_TRY(hold_table(table_set, input, degree, error));
    *table = table_set->tables[table_set->count - 1].table;
    if (last != TB_ABSENT) {
        table_set->tables[last].higher = table_set->count - 1;
    } else if (!tb_index_add(&table_set->by_key, &table_set->arena, key, strlen(key),
                             table_set->count - 1)) {
        return TB_FAIL_MEMORY(error);
    }
    return TB_OK;
}

static tb_status obtain(const tb_moment_table **table, unsigned *degree, tb_table_set *table_set,
                        const tb_input *input, unsigned needed, tb_error *error)
{
    char *key = NULL;
    TB_TRY(tb_law_key(&key, &input->law, error));
    tb_error ignored;
    tb_status status = TB_INVALID;
    if (*degree > needed) {
        status = find_table(table, table_set, key, input, *degree, &ignored);
    }
    if (status != TB_OK) {
        *degree = needed;
        status = find_table(table, table_set, key, input, needed, error);
    }
    free(key);
    return status;
}

typedef struct {
    tb_arena *arena;
    tb_table_set *table_set;
    unsigned order, moments;
    struct shape {
        const tb_moment_table *table;
        unsigned degree;
    } * shapes; /* those met so far, in components too */
} gathering;

/* For a Gauss rule that is exact past the square of the first degree that a map lacks. */
static unsigned probing_degree(const gathering *work)
{
    return 2 * work->order + 5;
}

static tb_status gather_law(const tb_moment_table **table, unsigned *degree, const gathering *work,
                            const tb_input *input, tb_error *error)
{
    struct shape *shape = &work->shapes[input->shape];
    if (!shape->table) {
        shape->degree = probing_degree(work);
        if (input->law.family == TB_MOMENTS && input->law.value_count < shape->degree) {
            shape->degree = (unsigned)input->law.value_count;
        }
        TB_TRY(obtain(&shape->table, &shape->degree, work->table_set, input,
                      work->order * work->moments, error));
    }
    *table = shape->table;
    *degree = shape->degree;
    return TB_OK;
}

static tb_status gather_mgf(tb_block_measure *block, const tb_moment_table **tables,
                            unsigned *degree, const gathering *work, const tb_input *input,
                            tb_error *error)
{
    const unsigned needed = work->order * work->moments;
    const unsigned probing =
        input->joint->width <= WIDEST_PROBED_MGF ? probing_degree(work) : LEAST_JOINT_DEGREE;
    const unsigned wanted = needed > probing ? needed : probing;
    char *key = tb_joint_mgf_key(input->joint);
    const tb_status status =
        key ? find_table(&block->table, work->table_set, key, input, wanted, error)
            : TB_FAIL_MEMORY(error);
    free(key);
    TB_TRY(status);
    for (size_t k = 0; k < input->joint->width; k++) {
        tables[k] = tb_marginal_table(work->arena, block->table, k, wanted);
        if (!tables[k]) {
            return TB_FAIL_MEMORY(error);
        }
        degree[k] = tables[k]->degree;
    }
    return TB_OK;
}

static tb_status gather(tb_measure *measure, const gathering *work, const tb_inputs *inputs,
                        tb_error *error);

static tb_status gather_components(tb_block_measure *block, const gathering *work,
                                   const tb_joint *joint, tb_error *error)
{
    tb_measure *components = TB_NEW(work->arena, tb_measure, joint->count);
    block->components = components;
    for (size_t c = 0; components && c < joint->count; c++) {
        TB_TRY(gather(&components[c], work, &joint->components[c], error));
    }
    return components ? TB_OK : TB_FAIL_MEMORY(error);
}

static tb_status gather(tb_measure *measure, const gathering *work, const tb_inputs *inputs,
                        tb_error *error)
{
    const size_t count = inputs->input_count;
    const tb_moment_table **tables = TB_NEW(work->arena, const tb_moment_table *, count);
    unsigned *degree = TB_NEW(work->arena, unsigned, count);
    tb_block_measure *blocks = TB_NEW(work->arena, tb_block_measure, count);
    if (!blocks) {
        return TB_FAIL_MEMORY(error);
    }
    *measure = (tb_measure){inputs, inputs->loading, tables, degree, blocks};
    for (size_t j = 0; j < count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_input *input = &inputs->inputs[j];
        tb_status status = TB_OK;
        if (!input->joint) {
            status = gather_law(&tables[j], &degree[j], work, input, error);
        } else if (input->joint->family == TB_MGF) {
            status = gather_mgf(&blocks[j], &tables[j], &degree[j], work, input, error);
        } else if (input->joint->components) {
            status = gather_components(&blocks[j], work, input->joint, error);
        }
        if (status != TB_OK && inputs->uncertain) {
            tb_error_prefix_place(error, "/uncertainty/%zu", input->source);
        }
        TB_TRY(status);
    }
    return TB_OK;
}

tb_status tb_measure_init(tb_measure *measure, tb_arena *arena, tb_table_set *table_set,
                          const tb_inputs *inputs, const double *loading, unsigned order,
                          unsigned moments, tb_error *error)
{
    const gathering work = {arena, table_set, order, moments,
                            TB_NEW(arena, struct shape, inputs->shape_count)};
    TB_TRY(gather(measure, &work, inputs, error));
    measure->loading = loading;
    return TB_OK;
}

/* How far one variable of a component goes from its mean, on the side of sign `side`. */
static double component_reach(const tb_measure *component, size_t variable, double side)
{
    const size_t count = component->inputs->input_count;
    double distance = 0;
    for (size_t j = 0; j < count; j++) {
        const double loading = side * component->loading[variable * count + j];
        const tb_effective_support own = tb_measure_reach(component, j);
        distance = hypot(distance, loading * (loading > 0 ? own.high : own.low));
    }
    return side * distance;
}

tb_effective_support tb_measure_reach(const tb_measure *measure, size_t input)
{
    const tb_input *one = &measure->inputs->inputs[input];
    if (measure->tables[input]) {
        return tb_effective_support_of(&one->law, measure->tables[input], measure->degree[input]);
    }
    const tb_joint *joint = one->joint;
    const tb_measure *components = measure->blocks[input - one->place].components;
    tb_effective_support reach = {-least_reach, least_reach, false};
    for (size_t r = 0; r < joint->count; r++) {
        const double z = components ? joint->components[r].mean[one->place]
                                    : joint->rows[r * joint->width + one->place];
        const double down = components ? component_reach(&components[r], one->place, -1) : 0;
        const double up = components ? component_reach(&components[r], one->place, 1) : 0;
        reach.low = tb_min(reach.low, z + down);
        reach.high = tb_max(reach.high, z + up);
    }
    return reach;
}

void tb_measure_deviate(tb_lanes *deviation, const tb_measure *measure, size_t variables,
                        const tb_lanes *z, const tb_kernels *kernels)
{
    tb_apply_loading(deviation, measure->loading, variables, z, measure->inputs->input_count,
                     kernels);
}
