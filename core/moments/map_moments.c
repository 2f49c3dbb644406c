#include "moments/map_moments.h"

#include "base/error.h"
#include "moments/block_moments.h"
#include "moments/merger.h"

#include <math.h>

/* Past FEW_CASES, a block is factored if that takes at most SMALL_FACTOR rows; or LARGEST_FACTOR
 * (some 200 MB), if the cases of several blocks multiply to over MANY_CASES. */
enum { SMALL_FACTOR = 300, LARGEST_FACTOR = 5100, FEW_CASES = 64, MANY_CASES = 500000 };
static const double most_cases = 2e7; /* more are refused */
/* Each division copies a block's rows, so the copies grow with the depth of the divisions. */
static const double expected_copies = 12;

/* The inputs of the measure, or of one component. */
typedef struct branch {
    const tb_measure *measure;
    const double *loading; /* [variable][input] */
    double *shift;         /* [variable]: of a component, its mean */
    struct fork {
        const tb_joint_factor *factor; /* or else the block goes by cases */
        struct branch *components;
        double *offset; /* [variable]: workspace */
    } * forks;          /* [input], at the first of each block */
} branch;

struct tb_map_moments {
    tb_central_size size; /* with the most inputs of any case */
    size_t variables;
    const tb_measure *measure;
    tb_tracker *tracker;
    tb_central *central;
    bool has_blocks, has_cases;
    branch root;

    /* The case being put together. */
    const double *map;
    double *loading; /* [variable][size.inputs] */
    const tb_moment_table **tables;
    const tb_joint_factor **factors;
    tb_merger merger;
};

static double factor_rows(size_t width, tb_central_size size)
{
    return tb_term_count(width, (size.moments + 1) / 2 * size.order);
}

double tb_block_factor_bytes(size_t width, tb_central_size size)
{
    const unsigned degree = size.moments * size.order;
    const double rows = factor_rows(width, size);
    const double numbers = rows * tb_term_count(width, size.moments / 2 * size.order) +
                           tb_term_count(width, degree) * (degree + 32.0);
    return rows > LARGEST_FACTOR ? INFINITY
                                 : numbers * sizeof(double) + 2 * tb_basis_bytes(width, degree);
}

tb_status tb_block_factor(const tb_joint_factor **factor, tb_arena *arena,
                          const tb_measure *measure, size_t first, tb_central_size size,
                          tb_error *error)
{
    const tb_input *input = &measure->inputs->inputs[first];
    tb_basis *basis = TB_NEW(arena, tb_basis, 1);
    tb_joint_factor *made = TB_NEW(arena, tb_joint_factor, 1);
    const bool room =
        made && tb_basis_init(basis, arena, input->joint->width, size.moments * size.order);
    const double *moments = room ? tb_block_moments(arena, basis, measure, first) : NULL;
    if (!moments) {
        return TB_FAIL_MEMORY(error);
    }
    *factor = made;
    return tb_joint_factor_init(made, arena, basis, moments, size.moments / 2 * size.order, error);
}

static bool is_factored(const tb_inputs *inputs, const tb_joint *joint, tb_central_size size)
{
    if (joint->family == TB_MGF) {
        return true;
    }
    double cases = 1;
    bool only_one = true;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *other = inputs->inputs[j].joint;
        cases *= other && other->count ? (double)other->count : 1;
        only_one = only_one && (!other || other == joint || other->count == 0);
    }
    if (joint->width == inputs->input_count || cases <= FEW_CASES) {
        return false;
    }
    const bool too_many = cases > MANY_CASES && !only_one;
    return factor_rows(joint->width, size) <= (too_many ? LARGEST_FACTOR : SMALL_FACTOR);
}

typedef struct {
    size_t inputs;       /* the most of any case */
    size_t part_inputs;  /* the most of any case of any part */
    double cases, bytes; /* the latter of the branches */
} extent;

static extent extent_of(const tb_inputs *inputs, tb_central_size size);

static extent extent_of_block(const tb_inputs *inputs, const tb_joint *joint, tb_central_size size)
{
    extent block = {.part_inputs = joint->width, .cases = joint->rows ? (double)joint->count : 0};
    for (size_t c = 0; joint->components && c < joint->count; c++) {
        const extent part = extent_of(&joint->components[c], size);
        block.inputs = part.inputs > block.inputs ? part.inputs : block.inputs;
        block.part_inputs =
            part.part_inputs > block.part_inputs ? part.part_inputs : block.part_inputs;
        block.cases += part.cases;
        block.bytes += part.bytes;
    }
    if (is_factored(inputs, joint, size)) {
        block.inputs = joint->width;
        block.cases = 1;
        block.bytes += tb_block_factor_bytes(joint->width, size);
    }
    return block;
}

static extent extent_of(const tb_inputs *inputs, tb_central_size size)
{
    extent all = {.cases = 1,
                  .bytes = sizeof(branch) + ((double)inputs->input_count + 2) *
                                                ((double)size.inputs + 8) * sizeof(double)};
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *joint = inputs->inputs[j].joint;
        const extent part = joint ? extent_of_block(inputs, joint, size) : (extent){1, 1, 1, 0};
        all.inputs += part.inputs;
        all.part_inputs += part.part_inputs;
        all.cases *= part.cases;
        all.bytes += part.bytes;
    }
    return all;
}

static bool has_blocks(const tb_inputs *inputs)
{
    bool found = false;
    for (size_t j = 0; j < inputs->input_count; j++) {
        found = found || inputs->inputs[j].joint;
    }
    return found;
}

double tb_map_moments_bytes(const tb_inputs *inputs, tb_central_size size)
{
    if (!has_blocks(inputs)) {
        return tb_central_bytes(size);
    }
    const extent all = extent_of(inputs, size);
    size.inputs = all.part_inputs;
    const double copies = expected_copies * tb_blocks_bytes(inputs);
    return all.cases > most_cases ? INFINITY
                                  : tb_central_bytes(size) + all.bytes + copies +
                                        tb_merger_bytes(inputs->uncertain_count, size.order,
                                                        size.outputs, size.moments);
}

static tb_status grow(branch *out, tb_map_moments *engine, tb_arena *arena, tb_error *error);

static tb_status grow_component(branch *out, tb_map_moments *engine, tb_arena *arena,
                                const branch *parent, size_t first, tb_error *error)
{
    const tb_inputs *draws = out->measure->inputs;
    const size_t count = draws->input_count;
    double *loading = tb_arena_alloc(arena, engine->variables * count, sizeof(double));
    out->shift = TB_NEW(arena, double, engine->variables);
    if (!out->shift) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t v = 0; v < engine->variables; v++) {
        const double *row = parent->loading + v * parent->measure->inputs->input_count + first;
        for (size_t k = 0; k < draws->quantity_count; k++) {
            out->shift[v] += row[k] * draws->mean[k];
            for (size_t j = 0; j < count; j++) {
                loading[v * count + j] += row[k] * draws->loading[k * count + j];
            }
        }
    }
    out->loading = loading;
    return grow(out, engine, arena, error);
}

static tb_status grow_fork(branch *out, tb_map_moments *engine, tb_arena *arena, size_t first,
                           tb_error *error)
{
    const tb_joint *joint = out->measure->inputs->inputs[first].joint;
    struct fork *fork = &out->forks[first];
    if (is_factored(out->measure->inputs, joint, engine->size)) {
        return tb_block_factor(&fork->factor, arena, out->measure, first, engine->size, error);
    }
    engine->has_cases = true;
    const size_t count = joint->components ? joint->count : 0;
    fork->offset = TB_NEW(arena, double, engine->variables);
    fork->components = TB_NEW(arena, branch, count);
    if (!fork->components) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t c = 0; c < count; c++) {
        fork->components[c].measure = &out->measure->blocks[first].components[c];
        TB_TRY(grow_component(&fork->components[c], engine, arena, out, first, error));
    }
    return TB_OK;
}

static tb_status grow(branch *out, tb_map_moments *engine, tb_arena *arena, tb_error *error)
{
    const tb_inputs *inputs = out->measure->inputs;
    out->forks = TB_NEW(arena, struct fork, inputs->input_count);
    if (!out->forks) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_status status =
            inputs->inputs[j].joint ? grow_fork(out, engine, arena, j, error) : TB_OK;
        if (status == TB_INVALID && out == &engine->root) {
            tb_error_prefix_place(error, "/uncertainty/%zu", inputs->inputs[j].source);
        }
        TB_TRY(status);
    }
    return TB_OK;
}

tb_status tb_map_moments_create(tb_map_moments **engine, tb_arena *arena, const tb_measure *measure,
                                tb_central_size size, const tb_basis *basis,
                                const tb_kernels *kernels, tb_tracker *tracker, tb_error *error)
{
    tb_map_moments *made = *engine = TB_NEW(arena, tb_map_moments, 1);
    if (!made) {
        return TB_FAIL_MEMORY(error);
    }
    size.inputs = extent_of(measure->inputs, size).inputs;
    *made = (tb_map_moments){.size = size,
                             .variables = basis->variables,
                             .measure = measure,
                             .tracker = tracker,
                             .central = tb_central_create(arena, size, basis, kernels, tracker),
                             .has_blocks = has_blocks(measure->inputs),
                             .root = {.measure = measure, .loading = measure->loading}};
    if (!made->central || !made->has_blocks) {
        return made->central ? TB_OK : TB_FAIL_MEMORY(error);
    }
    made->root.shift = TB_NEW(arena, double, made->variables);
    made->loading = tb_arena_alloc(arena, made->variables * size.inputs, sizeof(double));
    made->tables = TB_NEW(arena, const tb_moment_table *, size.inputs);
    made->factors = TB_NEW(arena, const tb_joint_factor *, size.inputs);
    if (!tb_merger_init(&made->merger, arena, basis, size.outputs, size.moments, kernels)) {
        return TB_FAIL_MEMORY(error);
    }
    return grow(&made->root, made, arena, error);
}

/* The inputs that a case has yet to take: a branch's from `next` on, and then those `after`. */
typedef struct rest {
    const branch *branch;
    size_t next;
    const struct rest *after;
} rest;

/* What a case has so far. */
typedef struct {
    size_t inputs;
    double weight;
    const double *offset; /* [variable] */
} partial_case;

static void set_input(tb_map_moments *engine, size_t place, const branch *from, size_t j)
{
    const bool alone = from && !from->measure->inputs->inputs[j].joint;
    engine->tables[place] = alone ? from->measure->tables[j] : NULL;
    engine->factors[place] = from ? from->forks[j].factor : NULL;
    for (size_t v = 0; v < engine->variables; v++) {
        engine->loading[v * engine->size.inputs + place] =
            from ? from->loading[v * from->measure->inputs->input_count + j] : 0;
    }
}

static void finish_case(tb_map_moments *engine, tb_moments *out, partial_case done)
{
    for (size_t place = done.inputs; place < engine->size.inputs; place++) {
        set_input(engine, place, NULL, 0);
    }
    const tb_central_inputs inputs = {engine->loading, done.offset, engine->tables,
                                      engine->factors};
    tb_central_moments(engine->central, out, engine->map, &inputs);
    if (engine->has_cases) {
        tb_merger_add(&engine->merger, out, done.weight);
    }
}

static bool is_empty(const rest *left)
{
    return !left ||
           (left->next == left->branch->measure->inputs->input_count && is_empty(left->after));
}

static void take_rest(tb_map_moments *engine, tb_moments *out, rest left, partial_case done);

static void take_cases(tb_map_moments *engine, tb_moments *out, rest left, partial_case done)
{
    const size_t first = left.next, stride = left.branch->measure->inputs->input_count;
    const tb_joint *joint = left.branch->measure->inputs->inputs[first].joint;
    const struct fork *fork = &left.branch->forks[first];
    const double *loading = left.branch->loading + first;
    left.next += joint->width;
    if (joint->rows && done.inputs == 0 && is_empty(&left)) {
        const tb_cloud cloud = {joint, loading, stride, done.offset, done.weight};
        tb_merger_add_cloud(&engine->merger, engine->map, &cloud, engine->tracker);
        return;
    }
    for (size_t r = 0; r < joint->count && tb_tracker_poll(engine->tracker); r++) {
        for (size_t v = 0; v < engine->variables; v++) {
            fork->offset[v] = done.offset[v] + (joint->rows ? 0 : fork->components[r].shift[v]);
            for (size_t k = 0; joint->rows && k < joint->width; k++) {
                fork->offset[v] += loading[v * stride + k] * joint->rows[r * joint->width + k];
            }
        }
        take_rest(engine, out, joint->rows ? left : (rest){&fork->components[r], 0, &left},
                  (partial_case){done.inputs, done.weight * joint->weight[r], fork->offset});
    }
}

static void take_rest(tb_map_moments *engine, tb_moments *out, rest left, partial_case done)
{
    const tb_inputs *inputs = left.branch->measure->inputs;
    for (; left.next < inputs->input_count; left.next++) {
        const tb_input *input = &inputs->inputs[left.next];
        if (input->joint && input->place == 0 && !left.branch->forks[left.next].factor) {
            take_cases(engine, out, left, done);
            return;
        }
        set_input(engine, done.inputs++, left.branch, left.next);
    }
    if (left.after) {
        take_rest(engine, out, *left.after, done);
    } else {
        finish_case(engine, out, done);
    }
}

void tb_map_moments_of(tb_map_moments *engine, tb_moments *out, const double *map)
{
    if (!engine->has_blocks) {
        const tb_central_inputs inputs = {.loading = engine->measure->loading,
                                          .tables = engine->measure->tables};
        tb_central_moments(engine->central, out, map, &inputs);
        return;
    }
    engine->map = map;
    tb_merger_clear(&engine->merger);
    take_rest(engine, out, (rest){&engine->root, 0, NULL},
              (partial_case){0, 1, engine->root.shift});
    if (engine->has_cases) {
        tb_merger_store(out, &engine->merger);
    }
}
