#include "distributions/inputs.h"

#include "base/error.h"
#include "base/index.h"
#include "base/numeric.h"
#include "distributions/source.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tensorbit/names.h>

enum { MOST_LOADINGS = 2 * TB_MAX_INPUTS * TB_MAX_INPUTS }; /* 64 MiB */

/* What one source contributes. */
typedef struct {
    size_t *targets; /* the quantities of `onto`, or else of `on` */
    size_t target_count;
    tb_inputs vector;
    double repair;
} contribution;

typedef struct {
    tb_inputs *inputs;
    tb_arena *arena;
    const tb_quantities *quantities;
    tb_source_reader reader;
    tb_index names;
    size_t *last_source; /* [quantity]: 1 + the last source on it, or 0 */
    contribution *contributions;
    size_t repair_count;
} builder;

static tb_status refuse_unknown(const tb_quantities *quantities, const char *name, tb_error *error)
{
    const char *nearest = tb_nearest_name(name, quantities->names, quantities->count);
    if (nearest) {
        return TB_REFUSE(error, "/on",
                         "No state or parameter is named \"%s\". Did you mean \"%s\"?", name,
                         nearest);
    }
    return TB_REFUSE(
        error, "/on",
        "No state or parameter is named \"%s\". Name one of the model's states, or a parameter.",
        name);
}

static tb_status find_target(builder *build, const tb_source *source, size_t index, size_t slot,
                             tb_error *error)
{
    const char *name = source->onto ? source->onto[slot] : source->on[slot];
    const uint32_t target = tb_index_find(&build->names, name, strlen(name));
    if (target == TB_ABSENT) {
        return refuse_unknown(build->quantities, name, error);
    }
    if (build->last_source[target] == index + 1) {
        return TB_REFUSE(error, "/on",
                         "\"%s\" is named twice in one source. Name it once, or use two sources to "
                         "add two draws to it.",
                         name);
    }
    const double given = build->quantities->values[target];
    if (source->relative && given == 0) {
        return TB_REFUSE(
            error, "/relative",
            "The given value of \"%s\" is 0, so a relative uncertainty on it would be none at all. "
            "Drop \"relative\" and give the spread in its own units, or take it out of \"on\".",
            name);
    }
    build->last_source[target] = index + 1;
    build->contributions[index].targets[slot] = target;
    return TB_OK;
}

static void warn_of_repair(tb_inputs *inputs, size_t index, double repair)
{
    tb_warning *warning = &inputs->warnings[inputs->warning_count++];
    warning->code = "covariance_repaired";
    snprintf(warning->detail, sizeof warning->detail,
             "The covariance of /uncertainty/%zu was not quite symmetric and positive "
             "semidefinite, as happens when one is printed with few digits. Its variances were "
             "kept, and its correlations moved by at most %.2g. Give more digits to avoid this.",
             index, repair);
}

/* What one target gets from numbers[draw * stride]. */
static double project(const builder *build, const tb_source *source, const contribution *part,
                      size_t slot, const double *numbers, size_t stride)
{
    if (!source->onto) {
        const double given = build->quantities->values[part->targets[slot]];
        return numbers[slot * stride] * (source->relative ? given : 1);
    }
    double sum = 0;
    for (size_t i = 0; i < source->on_count; i++) {
        sum += source->axes[slot * source->on_count + i] * numbers[i * stride];
    }
    return sum;
}

static tb_status shift_mean(builder *build, const tb_source *source, const contribution *part,
                            size_t slot, tb_error *error)
{
    const tb_inputs *vector = &part->vector;
    double *total = &build->inputs->mean[part->targets[slot]];
    *total += project(build, source, part, slot, vector->mean, 1);
    bool finite = isfinite(*total);
    for (size_t j = 0; finite && j < vector->input_count; j++) {
        finite =
            isfinite(project(build, source, part, slot, vector->loading + j, vector->input_count));
    }
    if (!finite) {
        return TB_REFUSE(error, "",
                         "This source takes the mean or the spread of \"%s\" beyond the range of a "
                         "double. Use smaller numbers or other units.",
                         build->quantities->names[part->targets[slot]]);
    }
    return TB_OK;
}

static tb_status check_targets(const tb_source *source, tb_error *error)
{
    if (source->on_count == 0 || (source->onto && source->onto_count == 0)) {
        return TB_REFUSE(error, "/on", "This source is on nothing. Name a state or a parameter.");
    }
    if (source->onto && source->relative) {
        return TB_REFUSE(error, "/relative",
                         "A source along other axes has no given values to be relative to. Drop "
                         "\"relative\", and give the spread in its own units.");
    }
    if (source->onto &&
        (!source->axes || !tb_all_finite(source->axes, source->onto_count * source->on_count))) {
        return TB_REFUSE(error, "", "This source's axes are missing or not finite. Give them.");
    }
    return TB_OK;
}

static tb_status read_source(builder *build, const tb_source *source, size_t index, tb_error *error)
{
    TB_TRY(check_targets(source, error));
    contribution *part = &build->contributions[index];
    part->target_count = source->onto ? source->onto_count : source->on_count;
    part->targets = TB_NEW(build->arena, size_t, part->target_count);
    if (!part->targets) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t slot = 0; slot < part->target_count; slot++) {
        TB_TRY(find_target(build, source, index, slot, error));
    }
    build->reader.repair = 0;
    TB_TRY(tb_source_read(&part->vector, &build->reader, source, error));
    part->repair = build->reader.repair;
    build->repair_count += part->repair > 0;
    for (size_t slot = 0; slot < part->target_count; slot++) {
        TB_TRY(shift_mean(build, source, part, slot, error));
    }
    build->inputs->input_count += part->vector.input_count;
    return build->inputs->input_count > TB_MAX_INPUTS ? tb_refuse_many_inputs(error) : TB_OK;
}

/* Writes a source's inputs and its columns of the loading, from input `first` on. */
static void place_source(const builder *build, const tb_source *source, size_t index,
                         const size_t *rows, size_t first)
{
    const contribution *part = &build->contributions[index];
    const tb_inputs *inputs = build->inputs, *vector = &part->vector;
    for (size_t j = 0; j < vector->input_count; j++) {
        inputs->inputs[first + j] = vector->inputs[j];
        inputs->inputs[first + j].source = index;
    }
    for (size_t slot = 0; slot < part->target_count; slot++) {
        double *row = inputs->loading + rows[part->targets[slot]] * inputs->input_count + first;
        for (size_t j = 0; j < vector->input_count; j++) {
            row[j] = project(build, source, part, slot, vector->loading + j, vector->input_count);
        }
    }
}

static tb_status assemble(const builder *build, const tb_source *sources, size_t source_count,
                          tb_error *error)
{
    tb_inputs *inputs = build->inputs;
    size_t *rows = TB_NEW(build->arena, size_t, build->quantities->count);
    inputs->uncertain = TB_NEW(build->arena, size_t, build->quantities->count);
    if (build->arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t q = 0; q < build->quantities->count; q++) {
        if (build->last_source[q]) {
            rows[q] = inputs->uncertain_count;
            inputs->uncertain[inputs->uncertain_count++] = q;
        }
    }
    if (inputs->uncertain_count * inputs->input_count > MOST_LOADINGS) {
        return TB_REFUSE_SIZE(
            error, "/uncertainty",
            "%zu independent draws on %zu quantities are too many. Make fewer quantities "
            "uncertain.",
            inputs->input_count, inputs->uncertain_count);
    }
    inputs->inputs = TB_NEW(build->arena, tb_input, inputs->input_count);
    inputs->loading = TB_NEW(build->arena, double, inputs->uncertain_count * inputs->input_count);
    inputs->warnings = TB_NEW(build->arena, tb_warning, build->repair_count);
    if (build->arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0, first = 0; i < source_count; i++) {
        const contribution *part = &build->contributions[i];
        place_source(build, &sources[i], i, rows, first);
        first += part->vector.input_count;
        if (part->repair > 0) {
            warn_of_repair(inputs, i, part->repair);
        }
    }
    return TB_OK;
}

tb_status tb_inputs_build(tb_inputs *inputs, tb_arena *arena, const tb_source *sources,
                          size_t source_count, const tb_quantities *quantities, unsigned degree,
                          tb_error *error)
{
    const size_t count = quantities->count;
    *inputs =
        (tb_inputs){.mean = tb_arena_copy(arena, quantities->values, count, count, sizeof(double))};
    inputs->quantity_count = count;
    builder build = {.inputs = inputs,
                     .arena = arena,
                     .quantities = quantities,
                     .reader = {.arena = arena, .degree = degree, .budget = {TB_MGF_BUDGET}}};
    build.last_source = TB_NEW(arena, size_t, count);
    build.contributions = TB_NEW(arena, contribution, source_count);
    bool stored = !arena->failed;
    for (size_t q = 0; stored && q < count; q++) {
        const char *name = quantities->names[q];
        stored = tb_index_add(&build.names, arena, name, strlen(name), (uint32_t)q);
    }
    if (!stored) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < source_count; i++) {
        TB_TRY_AT(read_source(&build, &sources[i], i, error), error, "/uncertainty/%zu", i);
    }
    inputs->shape_count = build.reader.shape_count;
    return assemble(&build, sources, source_count, error);
}
