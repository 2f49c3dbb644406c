/* A distribution's family and fields, as the library's rows describe them. */
#include "job/read.h"

#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEEPEST_MIXTURE = 4,         /* as in the library */
    MOST_JOINT_ARGUMENTS = 1000, /* a higher s-number is left for the library to refuse */
};

static size_t field_count(const tb_family_info *family)
{
    size_t count = 0;
    while (count < TB_LAW_FIELDS && family->fields[count].name) {
        count++;
    }
    return count;
}

static bool read_numbers(const cursor *at, tb_law *law)
{
    const tb_family_info *family = tb_family_describe(law->family);
    for (size_t i = 0; i < field_count(family) && family->fields[i].range != TB_FIELD_OTHER; i++) {
        const cursor field = cursor_field(at, family->fields[i].name);
        law->fields[i] = family->fields[i].fallback;
        if ((field.value || !family->fields[i].optional) &&
            !cursor_number(&field, &law->fields[i])) {
            return false;
        }
    }
    return true;
}

static bool read_uniform(const cursor *at, tb_law *law)
{
    const cursor half_width = cursor_field(at, "half_width");
    const bool has_bound = cursor_field(at, "lower").value || cursor_field(at, "upper").value;
    if (has_bound == (half_width.value != NULL)) {
        return cursor_refuse(&half_width,
                             "Give either \"half_width\", or \"lower\" and \"upper\"%s.",
                             has_bound ? ", but not both" : "");
    }
    if (has_bound) {
        return read_numbers(at, law);
    }
    double half = 0;
    if (!cursor_number(&half_width, &half)) {
        return false;
    }
    law->fields[0] = -half;
    law->fields[1] = half;
    return half >= 0 || cursor_refuse_type(&half_width, "zero or more");
}

/* One number for each quantity, or one for all. */
static bool read_mean(const cursor *at, size_t dimension, const double **mean)
{
    if (json_is_number(at->value)) {
        double *copies = cursor_allocate(at, dimension, sizeof *copies);
        for (size_t i = 0; copies && i < dimension; i++) {
            copies[i] = json_number_value(at->value);
        }
        *mean = copies;
        return copies != NULL;
    }
    size_t count = 0;
    return cursor_numbers(at, mean, &count) &&
           (count == dimension ||
            cursor_refuse(at, "Give one mean for each name in \"on\": %zu, not %zu.", dimension,
                          count));
}

static bool read_joint_normal(const cursor *at, size_t dimension, tb_law *law)
{
    const cursor covariance = cursor_field(at, "covariance");
    const cursor mean = cursor_field(at, "mean");
    law->value_count = dimension * dimension;
    return read_covariance(&covariance, dimension, &law->values) &&
           (!mean.value || read_mean(&mean, dimension, &law->mean));
}

static bool read_stored_component(const cursor *use, const distribution_setting *setting,
                                  tb_source *part)
{
    if (setting->is_stored) {
        return cursor_refuse(use, "A stored distribution cannot name another. Write the "
                                  "component's fields in place of \"use\".");
    }
    return read_stored(use, setting->assets, part) &&
           (!part->relative ||
            cursor_refuse(use, "This stored distribution is relative, and a component cannot be. "
                               "Use one that is not, and set \"relative\" on the whole source."));
}

static bool read_component_distribution(const cursor *at, const distribution_setting *setting,
                                        tb_source *part)
{
    static const char *const fields[] = {"weight", "scale", "use"};
    const cursor use = cursor_field(at, "use");
    if (!use.value) {
        return read_family(at, fields, COUNT_OF(fields), &part->law) &&
               read_distribution(at, setting, &part->law);
    }
    if (cursor_field(at, "distribution").value) {
        return cursor_refuse(&use, "Give either \"use\" or \"distribution\", but not both.");
    }
    return read_no_family(at, fields, COUNT_OF(fields)) &&
           read_stored_component(&use, setting, part);
}

static bool read_component(const cursor *at, const distribution_setting *setting,
                           tb_component *component)
{
    const cursor weight = cursor_field(at, "weight");
    tb_source part = {.on_count = setting->dimension, .scale = 1};
    if (!read_component_distribution(at, setting, &part) || !read_scaling(at, &part)) {
        return false;
    }
    component->law = part.law;
    component->scale = part.scale;
    return cursor_number(&weight, &component->weight);
}

static bool read_mixture(const cursor *at, const distribution_setting *setting, tb_law *law)
{
    const cursor list = cursor_field(at, "components");
    if (setting->depth == DEEPEST_MIXTURE) {
        return cursor_refuse(&list,
                             "Mixtures are nested more than %d deep. List the inner components "
                             "in the outer mixture, with their weights multiplied.",
                             DEEPEST_MIXTURE);
    }
    if (!cursor_list(&list, "a list of distributions, each with a weight", &law->component_count) ||
        !cursor_limit(&list, law->component_count, "components")) {
        return false;
    }
    if (law->component_count == 0) {
        return cursor_refuse(&list, "The mixture has no components. Give at least one.");
    }
    distribution_setting inner = *setting;
    inner.depth++;
    tb_component *components = cursor_allocate(at, law->component_count, sizeof *components);
    for (size_t i = 0; components && i < law->component_count; i++) {
        const cursor item = cursor_item(&list, i);
        if (!read_component(&item, &inner, &components[i])) {
            return false;
        }
    }
    law->components = components;
    return components != NULL;
}

/* Only a family with a field that is not one of its numbers needs a case. */
bool read_distribution(const cursor *at, const distribution_setting *setting, tb_law *law)
{
    const cursor first = cursor_field(at, tb_family_describe(law->family)->fields[0].name);
    switch (law->family) {
    case TB_UNIFORM:
        return read_uniform(at, law);
    case TB_MULTIVARIATE_NORMAL:
        return read_joint_normal(at, setting->dimension, law);
    case TB_MGF:
        return cursor_text(&first, &law->expression);
    case TB_MOMENTS:
        return cursor_numbers(&first, &law->values, &law->value_count);
    case TB_MIXTURE:
        return read_mixture(at, setting, law);
    case TB_SAMPLES:
        return read_samples(at, setting, law);
    default:
        return read_numbers(at, law);
    }
}

/* Returns the new count. */
static size_t add_once(const char **names, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(names[i], name) == 0) {
            return count;
        }
    }
    names[count] = name;
    return count + 1;
}

/* Allows the fields of the families from `first` up to `end`. Those of other families may be [],
 * as they are in a MATLAB array of structs. */
static bool check_fields(const cursor *at, const char *const *beside, size_t beside_count,
                         size_t first, size_t end)
{
    const char *known[1 + MOST_OTHER_FIELDS + TB_FAMILY_COUNT * TB_LAW_FIELDS];
    size_t count = 0;
    known[count++] = "distribution";
    for (size_t i = 0; i < beside_count; i++) {
        known[count++] = beside[i];
    }
    for (size_t i = 0; i < TB_FAMILY_COUNT; i++) {
        const tb_family_field *fields = tb_family_describe((tb_family)i)->fields;
        for (size_t j = 0; j < TB_LAW_FIELDS && fields[j].name; j++) {
            if ((i >= first && i < end) || cursor_field(at, fields[j].name).is_empty) {
                count = add_once(known, count, fields[j].name);
            }
        }
    }
    return cursor_object(at, known, count);
}

bool read_no_family(const cursor *at, const char *const *beside, size_t beside_count)
{
    return check_fields(at, beside, beside_count, 0, 0);
}

bool read_family(const cursor *at, const char *const *beside, size_t beside_count, tb_law *law)
{
    const char *names[TB_FAMILY_COUNT];
    cursor_alias aliases[TB_FAMILY_COUNT * TB_FAMILY_ALIASES + 1] = {0}, *next = aliases;
    for (size_t i = 0; i < TB_FAMILY_COUNT; i++) {
        const tb_family_info *family = tb_family_describe((tb_family)i);
        names[i] = family->name;
        for (size_t j = 0; j < TB_FAMILY_ALIASES && family->aliases[j]; j++) {
            *next++ = (cursor_alias){family->aliases[j], family->name};
        }
    }
    const cursor name = cursor_field(at, "distribution");
    /* A field that no family has is likely to be "distribution" misspelt. */
    if (!name.value && !check_fields(at, beside, beside_count, 0, TB_FAMILY_COUNT)) {
        return false;
    }
    size_t choice = 0;
    if (!cursor_aliased_choice(&name, "distribution", names, COUNT_OF(names), aliases, &choice)) {
        return false;
    }
    law->family = (tb_family)choice;
    return check_fields(at, beside, beside_count, choice, choice + 1);
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* The highest n among the names s1, s2, ... */
static size_t highest_argument(const char *expression)
{
    size_t highest = 0;
    for (const char *at = expression; at && *at; at++) {
        const bool starts_name =
            at == expression || !(isalnum((unsigned char)at[-1]) || at[-1] == '_');
        if (starts_name && at[0] == 's' && isdigit((unsigned char)at[1])) {
            const size_t number = strtoul(at + 1, NULL, 10);
            highest = number <= MOST_JOINT_ARGUMENTS ? larger(highest, number) : highest;
        }
    }
    return highest;
}

/* A distribution that is being stored acts on no names yet, so its fields must say how many. */
size_t distribution_dimension(const cursor *at)
{
    const cursor covariance = cursor_field(at, "covariance");
    const cursor components = cursor_field(at, "components");
    const json_t *first_row = json_array_get(cursor_field(at, "values").value, 0);
    const char *expression = json_string_value(cursor_field(at, "expression").value);
    size_t dimension = larger(covariance_dimension(&covariance),
                              larger(json_array_size(first_row), highest_argument(expression)));
    const size_t count = json_is_object(components.value) ? 1 : json_array_size(components.value);
    for (size_t i = 0; i < count; i++) {
        const cursor component = cursor_item(&components, i);
        dimension = larger(dimension, distribution_dimension(&component));
    }
    return dimension;
}

/* As an object of JSON Schemas. */
static void write_numbers(buffer *out, const tb_family_info *family)
{
    static const char *const ranges[TB_FIELD_OTHER] = {
        [TB_FIELD_FINITE] = "\"number\"",
        [TB_FIELD_BOUND] = "\"number\"",
        [TB_FIELD_NOT_NEGATIVE] = "\"number\",\"minimum\":0",
        [TB_FIELD_POSITIVE] = "\"number\",\"exclusiveMinimum\":0",
        [TB_FIELD_PROBABILITY] = "\"number\",\"minimum\":0,\"maximum\":1",
        [TB_FIELD_COUNT] = "\"integer\",\"minimum\":0",
    };
    buffer_append_text(out, ",\"numbers\":{");
    for (size_t i = 0; i < field_count(family) && family->fields[i].range != TB_FIELD_OTHER; i++) {
        const tb_family_field *field = &family->fields[i];
        buffer_printf(out, "%s\"%s\":{\"type\":%s,\"examples\":", i > 0 ? "," : "", field->name,
                      ranges[field->range]);
        number_append_list(out, &field->example, 1);
        if (field->optional && isfinite(field->fallback)) {
            buffer_append_text(out, ",\"default\":");
            number_append(out, field->fallback);
        }
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "}");
}

static void write_family(buffer *out, tb_family which)
{
    const tb_family_info *family = tb_family_describe(which);
    const char *fields[TB_LAW_FIELDS] = {0}, *required[TB_LAW_FIELDS] = {0};
    size_t alias_count = 0, required_count = 0;
    while (alias_count < TB_FAMILY_ALIASES && family->aliases[alias_count]) {
        alias_count++;
    }
    for (size_t i = 0; i < field_count(family); i++) {
        fields[i] = family->fields[i].name;
        /* A uniform takes either its bounds or its half width, so no one field is required. */
        if (!family->fields[i].optional && which != TB_UNIFORM) {
            required[required_count++] = fields[i];
        }
    }
    buffer_printf(out, "{\"name\":\"%s\",\"aliases\":", family->name);
    write_texts(out, family->aliases, alias_count);
    buffer_append_text(out, ",\"fields\":");
    write_texts(out, fields, field_count(family));
    buffer_append_text(out, ",\"required\":");
    write_texts(out, required, required_count);
    write_numbers(out, family);
    buffer_append_text(out, "}");
}

void job_write_families(buffer *out)
{
    for (size_t i = 0; i < TB_FAMILY_COUNT; i++) {
        buffer_append_text(out, i > 0 ? "," : "[");
        write_family(out, (tb_family)i);
    }
    buffer_append_text(out, "]");
}
