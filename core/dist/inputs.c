#include "dist/inputs.h"

#include "base/error.h"
#include "base/index.h"
#include "dist/covariance.h"
#include "dist/examine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tensorbit/names.h>

enum { MOST_LOADINGS = 2 * TB_MAX_INPUTS * TB_MAX_INPUTS };

/* What one source contributes. */
typedef struct {
    size_t *targets;       /* [on]: quantities */
    double *multipliers;   /* [on]: the scale, times the given value if relative */
    double sigma;          /* of a one-variable law */
    tb_whitening whitened; /* of a multivariate normal */
    size_t input_count;
    size_t shape;
} contribution;

typedef struct {
    tb_inputs *inputs;
    tb_arena *arena;
    const tb_quantities *quantities;
    unsigned degree;
    tb_budget budget;
    tb_index names, keys;
    size_t *last_source; /* [quantity]: 1 + the last source on it, or 0 */
    contribution *contributions;
    size_t repair_count;
} builder;

static const tb_law standard_normal = {.family = TB_NORMAL, .fields = {1, 0}};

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
    const char *name = source->on[slot];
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
    build->contributions[index].multipliers[slot] = source->scale * (source->relative ? given : 1);
    return TB_OK;
}

/* Numbers the shapes in the order that they first appear. */
static tb_status find_shape(size_t *shape, builder *build, const tb_law *law,
                            const tb_summary *summary, tb_error *error)
{
    char *key = tb_law_spell_key(law, summary);
    if (!key) {
        return TB_FAIL_MEMORY(error);
    }
    bool stored = true;
    *shape = tb_index_find(&build->keys, key, strlen(key));
    if (*shape == TB_ABSENT) {
        *shape = build->inputs->shape_count++;
        stored = tb_index_add(&build->keys, build->arena, key, strlen(key), (uint32_t)*shape);
    }
    free(key);
    return stored ? TB_OK : TB_FAIL_MEMORY(error);
}

static tb_status shift_mean(builder *build, const contribution *part, size_t slot, double mean,
                            double sigma, tb_error *error)
{
    double *total = &build->inputs->mean[part->targets[slot]];
    *total += part->multipliers[slot] * mean;
    if (!isfinite(*total) || !isfinite(part->multipliers[slot] * sigma)) {
        return TB_REFUSE(error, "",
                         "This source takes the mean or the spread of \"%s\" beyond the range of a "
                         "double. Use smaller numbers or other units.",
                         build->quantities->names[part->targets[slot]]);
    }
    return TB_OK;
}

static tb_status read_one_variable(builder *build, contribution *part, const tb_source *source,
                                   tb_error *error)
{
    tb_summary summary;
    TB_TRY(tb_law_examine(&summary, &source->law, build->degree, &build->budget, error));
    part->sigma = summary.sigma;
    for (size_t i = 0; i < source->on_count; i++) {
        TB_TRY(shift_mean(build, part, i, summary.mean, summary.sigma, error));
        part->input_count += part->multipliers[i] * summary.sigma != 0;
    }
    return part->input_count ? find_shape(&part->shape, build, &source->law, &summary, error)
                             : TB_OK;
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

static tb_status read_multivariate(builder *build, contribution *part, const tb_source *source,
                                   tb_error *error)
{
    const tb_law *law = &source->law;
    const size_t size = source->on_count;
    if (size > TB_MAX_COVARIANCE_SIZE) {
        tb_error_set(error, TB_TOO_LARGE,
                     "A covariance may be between %d quantities, and this one is between %zu. "
                     "Split it into independent blocks.",
                     TB_MAX_COVARIANCE_SIZE, size);
        tb_error_prefix_place(error, "/covariance");
        return TB_TOO_LARGE;
    }
    if (!law->values || law->value_count != size * size) {
        return TB_REFUSE(
            error, "/covariance",
            "The covariance has %zu entries. Give %zu rows of %zu, one for each name in \"on\".",
            law->value_count, size, size);
    }
    TB_TRY_AT(tb_whiten(&part->whitened, build->arena, law->values, source->on, size, error), error,
              "/covariance");
    for (size_t i = 0; i < size; i++) {
        const double mean = law->mean ? law->mean[i] : 0;
        if (!isfinite(mean)) {
            return TB_REFUSE(error, "/mean", "The mean for \"%s\" is %g. Make it a finite number.",
                             source->on[i], mean);
        }
        TB_TRY(shift_mean(build, part, i, mean, sqrt(law->values[i * size + i]), error));
    }
    part->input_count = source->scale != 0 ? part->whitened.rank : 0;
    const tb_summary summary = {.sigma = 1, .shape.family = TB_NORMAL};
    return part->input_count ? find_shape(&part->shape, build, &standard_normal, &summary, error)
                             : TB_OK;
}

static tb_status read_source(builder *build, const tb_source *source, size_t index, tb_error *error)
{
    if (source->on_count == 0) {
        return TB_REFUSE(error, "/on", "This source is on nothing. Name a state or a parameter.");
    }
    if (!isfinite(source->scale)) {
        return TB_REFUSE(error, "/scale", "\"scale\" is %g. Make it a finite number.",
                         source->scale);
    }
    contribution *part = &build->contributions[index];
    part->targets = TB_NEW(build->arena, size_t, source->on_count);
    part->multipliers = TB_NEW(build->arena, double, source->on_count);
    if (build->arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t slot = 0; slot < source->on_count; slot++) {
        TB_TRY(find_target(build, source, index, slot, error));
    }
    return source->law.family == TB_MULTIVARIATE_NORMAL
               ? read_multivariate(build, part, source, error)
               : read_one_variable(build, part, source, error);
}

/* Writes a source's inputs and its columns of the loading, from input `first` on. */
static void place_source(const builder *build, const tb_source *source, size_t index,
                         const size_t *rows, size_t first)
{
    const contribution *part = &build->contributions[index];
    const tb_inputs *inputs = build->inputs;
    const bool joint = source->law.family == TB_MULTIVARIATE_NORMAL;
    for (size_t k = 0; k < part->input_count; k++) {
        inputs->inputs[first + k] =
            (tb_input){joint ? standard_normal : source->law, index, part->shape, 0};
    }
    for (size_t i = 0, copy = 0; i < source->on_count; i++) {
        double *row = inputs->loading + rows[part->targets[i]] * inputs->input_count + first;
        if (joint) {
            for (size_t k = 0; k < part->input_count; k++) {
                row[k] = part->multipliers[i] * part->whitened.loading[i * part->input_count + k];
            }
        } else if (part->multipliers[i] * part->sigma != 0) {
            inputs->inputs[first + copy].slot = i;
            row[copy++] = part->multipliers[i] * part->sigma;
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
        tb_error_set(error, TB_TOO_LARGE,
                     "%zu independent draws on %zu quantities are too many. Make fewer quantities "
                     "uncertain.",
                     inputs->input_count, inputs->uncertain_count);
        tb_error_prefix_place(error, "/uncertainty");
        return TB_TOO_LARGE;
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
        first += part->input_count;
        if (part->whitened.repair > 0) {
            warn_of_repair(inputs, i, part->whitened.repair);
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
                     .degree = degree,
                     .budget = {TB_LAW_BUDGET}};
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
        build.repair_count += build.contributions[i].whitened.repair > 0;
        inputs->input_count += build.contributions[i].input_count;
        if (inputs->input_count > TB_MAX_INPUTS) {
            tb_error_set(error, TB_TOO_LARGE,
                         "The sources make more than %d independent draws. Merge some, or make "
                         "fewer quantities uncertain.",
                         TB_MAX_INPUTS);
            tb_error_prefix_place(error, "/uncertainty/%zu", i);
            return TB_TOO_LARGE;
        }
    }
    return assemble(&build, sources, source_count, error);
}
