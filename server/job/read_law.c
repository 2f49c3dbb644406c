#include "job/read.h"

#include <math.h>
#include <string.h>

enum { FAMILY_COUNT = TB_SAMPLES + 1 };

/* Fields after the first `required` may be left out. */
typedef struct {
    const char *name;
    bool (*read)(const cursor *at, const law_setting *setting, tb_law *law);
    const char *fields[TB_LAW_FIELDS]; /* numbers come in the order of tb_law.fields */
    size_t required;
    double defaults[TB_LAW_FIELDS];
} family;

static const family families[FAMILY_COUNT];

static bool read_numbers(const cursor *at, const law_setting *setting, tb_law *law)
{
    (void)setting;
    const family *kind = &families[law->family];
    for (size_t i = 0; i < TB_LAW_FIELDS && kind->fields[i]; i++) {
        const cursor field = cursor_field(at, kind->fields[i]);
        law->fields[i] = kind->defaults[i];
        if ((field.value || i < kind->required) && !cursor_number(&field, &law->fields[i])) {
            return false;
        }
    }
    return true;
}

static bool read_uniform(const cursor *at, const law_setting *setting, tb_law *law)
{
    const cursor half_width = cursor_field(at, "half_width");
    const bool has_bound = cursor_field(at, "lower").value || cursor_field(at, "upper").value;
    if (has_bound == (half_width.value != NULL)) {
        return cursor_refuse(&half_width,
                             "Give either \"half_width\", or \"lower\" and \"upper\"%s.",
                             has_bound ? ", but not both" : "");
    }
    if (has_bound) {
        return read_numbers(at, setting, law);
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

static bool read_joint_normal(const cursor *at, const law_setting *setting, tb_law *law)
{
    const cursor covariance = cursor_field(at, "covariance");
    const cursor mean = cursor_field(at, "mean");
    const size_t dimension = setting->dimension;
    law->value_count = dimension * dimension;
    return read_covariance(&covariance, dimension, &law->values) &&
           (!mean.value || read_mean(&mean, dimension, &law->mean));
}

static bool read_expression(const cursor *at, const law_setting *setting, tb_law *law)
{
    (void)setting;
    const cursor field = cursor_field(at, "expression");
    return cursor_text(&field, &law->expression);
}

static bool read_values(const cursor *at, const law_setting *setting, tb_law *law)
{
    (void)setting;
    const cursor field = cursor_field(at, "values");
    return cursor_numbers(&field, &law->values, &law->value_count);
}

static const family families[FAMILY_COUNT] = {
    [TB_DEGENERATE] = {"degenerate", read_numbers, {"value"}, .required = 1},
    [TB_UNIFORM] = {"uniform", read_uniform, {"lower", "upper", "half_width"}, .required = 2},
    [TB_NORMAL] = {"normal", read_numbers, {"sigma", "mean"}, .required = 1},
    [TB_LAPLACE] = {"laplace", read_numbers, {"sigma", "mean"}, .required = 1},
    [TB_TRUNCATED_NORMAL] = {"truncated_normal",
                             read_numbers,
                             {"sigma", "mean", "lower", "upper"},
                             .required = 1,
                             .defaults = {0, 0, -INFINITY, INFINITY}},
    [TB_TRIANGULAR] = {"triangular", read_numbers, {"lower", "mode", "upper"}, .required = 3},
    [TB_GAMMA] = {"gamma", read_numbers, {"shape", "rate"}, .required = 2},
    [TB_CHI_SQUARED] = {"chi_squared", read_numbers, {"dof"}, .required = 1},
    [TB_EXPONENTIAL] = {"exponential", read_numbers, {"rate"}, .required = 1},
    [TB_BETA] = {"beta", read_numbers, {"alpha", "beta"}, .required = 2},
    [TB_BERNOULLI] = {"bernoulli", read_numbers, {"p"}, .required = 1},
    [TB_BINOMIAL] = {"binomial", read_numbers, {"n", "p"}, .required = 2},
    [TB_POISSON] = {"poisson", read_numbers, {"rate"}, .required = 1},
    [TB_GEOMETRIC] = {"geometric", read_numbers, {"p", "first"}, .required = 1},
    [TB_MULTIVARIATE_NORMAL] = {"multivariate_normal",
                                read_joint_normal,
                                {"covariance", "mean"},
                                .required = 1},
    [TB_MGF] = {"mgf", read_expression, {"expression"}, .required = 1},
    [TB_MOMENTS] = {"moments", read_values, {"values"}, .required = 1},
    [TB_MIXTURE] = {"mixture", read_mixture, {"components"}, .required = 1},
    [TB_SAMPLES] = {"samples", read_samples, {"values", "weights"}, .required = 1},
};

static const cursor_alias aliases[] = {
    {"constant", "degenerate"},
    {"rectangular", "uniform"},
    {"gaussian", "normal"},
    {"gauss", "normal"},
    {"norm", "normal"},
    {"laplacian", "laplace"},
    {"truncated_gaussian", "truncated_normal"},
    {"triangle", "triangular"},
    {"chi_square", "chi_squared"},
    {"chi2", "chi_squared"},
    {"multivariate_gaussian", "multivariate_normal"},
    {"mvn", "multivariate_normal"},
    {0},
};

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
    const char *known[1 + MOST_FIELDS_BESIDE_LAW + COUNT_OF(families) * TB_LAW_FIELDS];
    size_t count = 0;
    known[count++] = "distribution";
    for (size_t i = 0; i < beside_count; i++) {
        known[count++] = beside[i];
    }
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        for (size_t j = 0; j < TB_LAW_FIELDS && families[i].fields[j]; j++) {
            if ((i >= first && i < end) || cursor_field(at, families[i].fields[j]).is_empty) {
                count = add_once(known, count, families[i].fields[j]);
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
    const char *names[COUNT_OF(families)];
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        names[i] = families[i].name;
    }
    const cursor name = cursor_field(at, "distribution");
    /* A field that no family has is likely to be "distribution" misspelt. */
    if (!name.value && !check_fields(at, beside, beside_count, 0, COUNT_OF(families))) {
        return false;
    }
    size_t choice = 0;
    if (!cursor_aliased_choice(&name, "distribution", names, COUNT_OF(names), aliases, &choice)) {
        return false;
    }
    law->family = (tb_family)choice;
    return check_fields(at, beside, beside_count, choice, choice + 1);
}

bool read_law(const cursor *at, const law_setting *setting, tb_law *law)
{
    return families[law->family].read(at, setting, law);
}

const char *family_name(tb_family which)
{
    return families[which].name;
}

static void write_family(buffer *out, const family *kind)
{
    const char *others[COUNT_OF(aliases)] = {0};
    size_t count = 0;
    for (const cursor_alias *entry = aliases; entry->alias; entry++) {
        if (strcmp(entry->name, kind->name) == 0) {
            others[count++] = entry->alias;
        }
    }
    buffer_printf(out, "{\"name\":\"%s\",\"aliases\":", kind->name);
    write_texts(out, others, count);
    count = 0;
    while (count < TB_LAW_FIELDS && kind->fields[count]) {
        count++;
    }
    buffer_append_text(out, ",\"fields\":");
    write_texts(out, kind->fields, count);
    /* A uniform takes either its bounds or its half width, so no one field is required. */
    buffer_append_text(out, ",\"required\":");
    write_texts(out, kind->fields, kind->read == read_uniform ? 0 : kind->required);
    buffer_append_text(out, "}");
}

void job_write_families(buffer *out)
{
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        buffer_append_text(out, i > 0 ? "," : "[");
        write_family(out, &families[i]);
    }
    buffer_append_text(out, "]");
}
