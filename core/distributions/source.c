#include "distributions/source.h"

#include "base/error.h"
#include "distributions/families/mgf.h"
#include "distributions/joint_mgf.h"
#include "distributions/moment_table.h"
#include "distributions/numerics/covariance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Limits that bound time and memory; the manual states them. */
enum { MOST_COMPONENTS = 4096, DEEPEST_MIXTURE = 4, MOST_SAMPLE_NUMBERS = 4000000 };

static const tb_law standard_normal = {.family = TB_NORMAL, .fields = {1, 0}};

bool tb_distribution_is_joint(const tb_law *law)
{
    return law->family == TB_MULTIVARIATE_NORMAL || law->family == TB_MIXTURE ||
           law->family == TB_SAMPLES || (law->family == TB_MGF && tb_mgf_is_joint(law->expression));
}

tb_status tb_refuse_many_inputs(tb_error *error)
{
    return TB_FAIL(error, TB_TOO_LARGE,
                   "The sources make more than %d independent draws. Merge some, or make fewer "
                   "quantities uncertain.",
                   TB_MAX_INPUTS);
}

/* Makes every input a copy of one distribution. */
static tb_status copy_distribution(tb_inputs *vector, tb_source_reader *reader, const tb_law *law,
                                   const tb_summary *summary, tb_error *error)
{
    if (vector->input_count == 0) {
        return TB_OK;
    }
    char *key = tb_table_key(law, summary);
    if (!key) {
        return TB_FAIL_MEMORY(error);
    }
    bool stored = true;
    size_t shape = tb_index_find(&reader->shapes, key, strlen(key));
    if (shape == TB_ABSENT) {
        shape = reader->shape_count++;
        stored = tb_index_add(&reader->shapes, reader->arena, key, strlen(key), (uint32_t)shape);
    }
    free(key);
    for (size_t j = 0; j < vector->input_count; j++) {
        vector->inputs[j] = (tb_input){.law = *law, .shape = shape, .slot = j};
    }
    return stored ? TB_OK : TB_FAIL_MEMORY(error);
}

static tb_status read_one_variable(tb_inputs *vector, tb_source_reader *reader,
                                   const tb_source *source, tb_error *error)
{
    tb_summary summary;
    TB_TRY(tb_distribution_check(&summary, &source->law, reader->degree, &reader->budget, error));
    const size_t n = source->on_count, count = source->scale * summary.sigma != 0 ? n : 0;
    if (count > TB_MAX_INPUTS) {
        return tb_refuse_many_inputs(error);
    }
    if (!tb_vector_init(vector, reader->arena, n, count)) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < n; i++) {
        vector->mean[i] = summary.mean;
    }
    for (size_t j = 0; j < count; j++) {
        vector->loading[j * count + j] = summary.sigma;
    }
    return copy_distribution(vector, reader, &source->law, &summary, error);
}

static tb_status read_normals(tb_inputs *vector, tb_source_reader *reader, const tb_source *source,
                              tb_error *error)
{
    const tb_law *law = &source->law;
    const size_t size = source->on_count;
    if (size > TB_MAX_COVARIANCE_SIZE) {
        return TB_REFUSE_SIZE(error, "/covariance",
                              "A covariance may be between %d quantities, and this one is between "
                              "%zu. Split it into independent blocks.",
                              TB_MAX_COVARIANCE_SIZE, size);
    }
    if (!law->values || law->value_count != size * size) {
        return TB_REFUSE(
            error, "/covariance",
            "The covariance has %zu entries. Give %zu rows of %zu, one for each name in \"on\".",
            law->value_count, size, size);
    }
    tb_whitening whitened;
    TB_TRY_AT(tb_whiten(&whitened, reader->arena, law->values, source->on, size, error), error,
              "/covariance");
    reader->repair = fmax(reader->repair, whitened.repair);
    if (!tb_vector_init(vector, reader->arena, size, source->scale != 0 ? whitened.rank : 0)) {
        return TB_FAIL_MEMORY(error);
    }
    vector->loading = whitened.loading;
    for (size_t i = 0; law->mean && i < size; i++) {
        vector->mean[i] = law->mean[i];
        if (!isfinite(law->mean[i])) {
            return TB_REFUSE(error, "/mean", "The mean for \"%s\" is %g. Make it a finite number.",
                             source->on[i], law->mean[i]);
        }
    }
    const tb_summary summary = {.sigma = 1, .shape.family = TB_NORMAL};
    return copy_distribution(vector, reader, &standard_normal, &summary, error);
}

static tb_status check_weight(double weight, tb_error *error)
{
    return isfinite(weight) && weight >= 0
               ? TB_OK
               : TB_FAIL(error, TB_INVALID, "A weight is %g. Make it a finite number, 0 or more.",
                         weight);
}

static tb_status read_samples(tb_inputs *vector, tb_source_reader *reader, const tb_source *source,
                              tb_error *error)
{
    const tb_law *law = &source->law;
    const size_t n = source->on_count, rows = law->value_count / n;
    if (!law->values || rows == 0 || rows * n != law->value_count) {
        return TB_REFUSE(error, "/values",
                         "The samples hold %zu numbers. Give one row or more, each with %zu: one "
                         "for each name in \"on\".",
                         law->value_count, n);
    }
    if (law->value_count > MOST_SAMPLE_NUMBERS) {
        return TB_REFUSE_SIZE(error, "/values",
                              "The samples hold %zu numbers, and may hold %d. Thin them out.",
                              law->value_count, MOST_SAMPLE_NUMBERS);
    }
    for (size_t i = 0; i < law->value_count; i++) {
        if (!isfinite(law->values[i])) {
            tb_error_set(error, TB_INVALID, "A sample of \"%s\" is %g. Make it a finite number.",
                         source->on[i % n], law->values[i]);
            tb_error_prefix_place(error, "/values/%zu", i / n);
            return TB_INVALID;
        }
    }
    bool has_weight = !law->weights;
    for (size_t r = 0; law->weights && r < rows; r++) {
        TB_TRY_AT(check_weight(law->weights[r], error), error, "/weights/%zu", r);
        has_weight = has_weight || law->weights[r] > 0;
    }
    if (!has_weight) {
        return TB_REFUSE(error, "/weights", "Every weight is 0. Give some sample a weight.");
    }
    return tb_vector_of_rows(vector, reader->arena, law->values, law->weights, rows, n, error);
}

static tb_status read_mixture(tb_inputs *vector, tb_source_reader *reader, const tb_source *source,
                              tb_error *error)
{
    const size_t count = source->law.components ? source->law.component_count : 0;
    if (count > MOST_COMPONENTS - reader->components || reader->depth == DEEPEST_MIXTURE) {
        return TB_REFUSE_SIZE(
            error, "/components",
            "A job's mixtures may have %d components in all, nested %d deep. Merge "
            "components, or give \"samples\".",
            MOST_COMPONENTS, DEEPEST_MIXTURE);
    }
    reader->components += count;
    tb_inputs *parts = TB_NEW(reader->arena, tb_inputs, count);
    double *weights = TB_NEW(reader->arena, double, count);
    if (!weights) {
        return TB_FAIL_MEMORY(error);
    }
    bool has_weight = false;
    reader->depth++;
    for (size_t c = 0; c < count; c++) {
        const tb_component *component = &source->law.components[c];
        const tb_source part = {.law = component->law,
                                .on = source->on,
                                .on_count = source->on_count,
                                .scale = component->scale};
        TB_TRY_AT(check_weight(component->weight, error), error, "/components/%zu/weight", c);
        TB_TRY_AT(tb_source_read(&parts[c], reader, &part, error), error, "/components/%zu", c);
        weights[c] = component->weight;
        has_weight = has_weight || weights[c] > 0;
    }
    reader->depth--;
    if (!has_weight) {
        return TB_REFUSE(error, "/components",
                         "This mixture is empty. Give it a component whose weight is above 0.");
    }
    return tb_vector_of_mixture(vector, reader->arena, parts, weights, count, error);
}

static tb_status read_distribution(tb_inputs *vector, tb_source_reader *reader,
                                   const tb_source *source, tb_error *error)
{
    const tb_law *law = &source->law;
    if (!tb_distribution_is_joint(law)) {
        return read_one_variable(vector, reader, source, error);
    }
    if (law->family == TB_MULTIVARIATE_NORMAL) {
        return read_normals(vector, reader, source, error);
    }
    if (source->on_count == 0 || source->on_count > TB_MAX_JOINT_NAMES) {
        return TB_REFUSE_SIZE(error, "/on",
                              "This distribution may be on %d quantities, and is on %zu. Split it "
                              "into independent sources.",
                              TB_MAX_JOINT_NAMES, source->on_count);
    }
    if (law->family == TB_MGF) {
        return tb_vector_of_mgf(vector, reader->arena, law->expression, source->on_count,
                                &reader->budget, error);
    }
    return law->family == TB_SAMPLES ? read_samples(vector, reader, source, error)
                                     : read_mixture(vector, reader, source, error);
}

tb_status tb_source_read(tb_inputs *vector, tb_source_reader *reader, const tb_source *source,
                         tb_error *error)
{
    if (!isfinite(source->scale)) {
        return TB_REFUSE(error, "/scale", "\"scale\" is %g. Make it a finite number.",
                         source->scale);
    }
    TB_TRY(read_distribution(vector, reader, source, error));
    vector->input_count = source->scale != 0 ? vector->input_count : 0;
    vector->shape_count = reader->shape_count;
    for (size_t i = 0; i < source->on_count; i++) {
        vector->mean[i] *= source->scale;
        for (size_t j = 0; j < vector->input_count; j++) {
            vector->loading[i * vector->input_count + j] *= source->scale;
        }
    }
    return TB_OK;
}
