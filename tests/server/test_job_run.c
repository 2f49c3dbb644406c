/* Jobs from text to text, against closed forms for free motion. */
#include "test_job_support.h"

#include "job/job.h"

#include <stdio.h>

static json_t *run_text(const char *text)
{
    fault problem = {0};
    buffer out = {0};
    job *work = job_read(text, strlen(text), &job_default_limits, NULL, &problem);
    if (!work || !job_run(work, NULL, &out, &problem)) {
        fail_msg("%s: %s", problem.pointer, problem.detail);
    }
    json_t *result = json_loads(out.data, JSON_REJECT_DUPLICATES, NULL);
    assert_non_null(result);
    job_free(work);

    /* The estimate must not fall short: a limit of the real size has to refuse the job. */
    job_limits tight = job_default_limits;
    tight.result_bytes = out.size;
    assert_null(job_read(text, strlen(text), &tight, NULL, &problem));
    assert_string_equal(problem.code, "too_large");
    buffer_free(&out);
    return result;
}

static json_t *run(const char *changes)
{
    char *text = job_with(changes);
    json_t *result = run_text(text);
    free(text);
    return result;
}

/* Follows a path such as "points/0/mean". */
static const json_t *dig(const json_t *value, const char *path)
{
    while (*path) {
        const size_t length = strcspn(path, "/");
        value = json_is_array(value) ? json_array_get(value, strtoul(path, NULL, 10))
                                     : json_object_getn(value, path, length);
        path += length + (path[length] == '/');
    }
    assert_non_null(value);
    return value;
}

static double number(const json_t *value, const char *path)
{
    const json_t *found = dig(value, path);
    return json_is_number(found) ? json_number_value(found) : NAN;
}

TEST(each_family_gets_its_fields)
{
    const double half_normal = sqrt(2 / M_PI);
    const struct {
        const char *law;
        double mean, variance;
    } cases[] = {
        {"'degenerate', 'value': 3", 3, 0},
        {"'uniform', 'lower': 1, 'upper': 7", 4, 3},
        {"'uniform', 'half_width': 3", 0, 3},
        {"'normal', 'sigma': 2, 'mean': 5", 5, 4},
        {"'normal', 'sigma': 1, 'mean': 1, 'scale': 3, 'relative': true", 6, 36},
        {"'laplace', 'sigma': 3", 0, 9},
        {"'truncated_normal', 'sigma': 1, 'lower': 0", half_normal, 1 - 2 / M_PI},
        {"'truncated_normal', 'sigma': 1, 'mean': 2, 'upper': 2", 2 - half_normal, 1 - 2 / M_PI},
        {"'triangular', 'lower': 0, 'mode': 3, 'upper': 6", 3, 1.5},
        {"'gamma', 'shape': 3, 'rate': 2", 1.5, 0.75},
        {"'chi_squared', 'dof': 4", 4, 8},
        {"'exponential', 'rate': 2", 0.5, 0.25},
        {"'beta', 'alpha': 2, 'beta': 3", 0.4, 0.04},
        {"'bernoulli', 'p': 0.2", 0.2, 0.16},
        {"'binomial', 'n': 10, 'p': 0.2", 2, 1.6},
        {"'poisson', 'rate': 2.5", 2.5, 2.5},
        {"'geometric', 'p': 0.5", 1, 2},
        {"'geometric', 'p': 0.5, 'first': 1", 2, 2},
        {"'multivariate_normal', 'covariance': [4], 'mean': 1", 1, 4},
        {"'mgf', 'expression': 'exp(s + 2*s^2)'", 1, 4},
        {"'moments', 'values': [1, 2, 6, 24]", 1, 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char changes[256];
        snprintf(changes, sizeof changes,
                 "{'order': 1, 'uncertainty': [{'on': 'v', 'distribution': %s}]}", cases[i].law);
        json_t *result = run(changes);
        assert_near(number(result, "points/0/mean/1"), 2 + cases[i].mean, 1e-12);
        assert_near(number(result, "points/0/covariance/1/1"), cases[i].variance, 1e-11);
        json_decref(result);
    }
}

TEST(covariance_forms_agree)
{
    static const char *const forms[] = {"[[4, 1, 2], [1, 9, 3], [2, 3, 16]]",
                                        "[[4], [1, 9], [2, 3, 16]]", "[4, 1, 9, 2, 3, 16]"};
    static const double packed[] = {4, 1, 2, 9, 3, 16};
    for (size_t i = 0; i < COUNT(forms); i++) {
        char changes[384];
        snprintf(changes, sizeof changes,
                 "{'times': [0], 'layout': 'packed', 'moments': 2, 'parameters': {'k': 0},"
                 "'outputs': ['x', 'v', 'k'], 'uncertainty': [{'on': ['x', 'v', 'k'], 'mean': "
                 "[1, 2, 3], 'distribution': 'multivariate_normal', 'covariance': %s}]}",
                 forms[i]);
        json_t *result = run(changes);
        const json_t *covariance = dig(result, "points/0/covariance");
        assert_int_equal(json_array_size(covariance), COUNT(packed));
        for (size_t j = 0; j < COUNT(packed); j++) {
            assert_near(json_number_value(json_array_get(covariance, j)), packed[j], 1e-12);
        }
        assert_near(number(result, "points/0/mean/2"), 3, 1e-12);
        assert_int_equal(json_object_size(dig(result, "points/0/central_moments")), 0);
        assert_true(json_is_null(dig(result, "points/0/skewness/0")));
        json_decref(result);
    }
}

TEST(ranges_have_exact_ends)
{
    json_t *result = run("{'start': 1, 'state': {'v': 2, 'x': 5},"
                         "'times': {'from': 0.7, 'to': -0.1, 'count': 5}}");
    assert_int_equal(json_array_size(dig(result, "points")), 5);
    assert_near(number(result, "points/0/t"), 0.7, 0);
    assert_near(number(result, "points/2/t"), 0.3, 1e-15);
    assert_near(number(result, "points/4/t"), -0.1, 0);
    assert_near(number(result, "points/4/nominal/0"), 5 - 2 * 1.1, 1e-12);
    assert_true(json_is_null(dig(result, "points/4/excess_kurtosis/0")));
    json_decref(result);
}

TEST(every_point_has_the_whole_map)
{
    json_t *result = run("{'times': [1, 3], 'order': 2, 'include': ['map'], 'expand_in': ['v'],"
                         "'outputs': [{'name': 'square', 'expression': 'x^2'}]}");
    const json_t *map = dig(result, "points/1/map");
    assert_string_equal(json_string_value(dig(result, "outputs/0")), "square");
    assert_string_equal(json_string_value(dig(map, "variables/0")), "v");
    assert_near(number(map, "exponents/2/0"), 2, 0);
    /* (7 + 3 dv)^2 */
    assert_near(number(map, "coefficients/0/0"), 49, 1e-10);
    assert_near(number(map, "coefficients/0/1"), 42, 1e-10);
    assert_near(number(map, "coefficients/0/2"), 9, 1e-10);
    json_decref(result);
}

TEST(built_in_models_take_definitions)
{
    json_t *result = run("{'dynamics': {'model': 'two_body', 'define': {'spin': 'x*vy - y*vx'}},"
                         "'state': [1, 0, 0, 0, 1.1, 0], 'parameters': {'mu': 1, 'mass': 2},"
                         "'outputs': [{'name': 'momentum', 'expression': 'mass*spin'}]}");
    assert_near(number(result, "points/0/mean/0"), 2.2, 1e-10);
    json_decref(result);
}

TEST(integers_beyond_int64_are_reals)
{
    json_t *result = run_text("{\"dynamics\": {\"model\": \"custom\", \"states\": [\"x\"],"
                              "\"equations\": [\"0\"]}, \"state\": [132712440018000000000],"
                              "\"times\": [1], \"order\": 4.0}");
    assert_near(number(result, "points/0/nominal/0"), 1.32712440018e20, 0);
    assert_string_equal(json_string_value(dig(result, "version")), TB_VERSION);
    json_decref(result);
}

/* run_text holds the size estimate against the text, which here is mostly sampled tensors. */
TEST(sampled_moments_are_within_the_estimate)
{
    json_t *result =
        run("{'uncertainty': [{'on': ['x', 'v'], 'distribution': 'normal', 'sigma': 1e-9}],"
            "'times': {'from': 1, 'to': 3, 'count': 40}, 'order': 1, 'moments': 6,"
            "'verify': {'samples': 50}}");
    assert_near(number(result, "points/39/monte_carlo/samples"), 50, 0);
    assert_near(number(result, "points/39/monte_carlo/mean/0"), 7, 1e-8);
    json_decref(result);
}

TEST(models_are_described)
{
    buffer out = {0};
    job_write_models(&out);
    json_t *listing = json_loads(out.data, 0, NULL);
    assert_string_equal(json_string_value(dig(listing, "models/0/name")), "two_body");
    assert_string_equal(json_string_value(dig(listing, "models/0/parameters/0")), "mu");
    assert_int_equal(json_array_size(dig(listing, "models/0/equations")), 6);
    json_decref(listing);
    buffer_free(&out);
}
