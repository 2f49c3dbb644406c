/* Stored distributions: checking them, and using them in jobs. */
#include "test_job_support.h"

#include "job/job.h"

#include <stdio.h>

/* The user is the text that is stored as "team". */
static bool find(void *user, job_asset_kind kind, const char *name, buffer *text, fault *problem)
{
    assert_int_equal(kind, JOB_DISTRIBUTION);
    if (strcmp(name, "team") != 0) {
        return fault_set(problem, strcmp(name, "busy") == 0 ? 503 : 404, "other", "", "No.");
    }
    buffer_append_text(text, user);
    return true;
}

static job *read_using(const char *source, const char *stored, fault *refusal)
{
    char changes[256];
    snprintf(changes, sizeof changes, "{'uncertainty': [{%s}]}", source);
    char *text = job_with(changes);
    const job_assets assets = {.find = find, .user = (void *)stored};
    job *work = job_read(text, strlen(text), &job_default_limits, &assets, refusal);
    free(text);
    return work;
}

TEST(scales_multiply)
{
    fault problem;
    job *work = read_using(
        "'on': 'v', 'use': 'team', 'scale': 5",
        "{\"distribution\":\"mgf\",\"expression\":\"exp(s^2/2)\",\"scale\":7,\"relative\":true}",
        &problem);
    assert_non_null(work);
    buffer text = {0};
    assert_true(job_run(work, NULL, &text, &problem));
    json_t *result = json_loads(text.data, 0, NULL);
    const json_t *point = json_array_get(json_object_get(result, "points"), 0);
    const double spread = json_number_value(json_array_get(json_object_get(point, "std"), 1));
    assert_float_equal(spread, 5 * 7 * 2, 1e-5);
    json_decref(result);
    buffer_free(&text);
    job_free(work);
}

TEST(faults_point_at_use)
{
    static const char *const cases[][3] = {
        {"'on': 'x', 'use': 'other'", "", "No distribution is stored as \"other\""},
        {"'on': 'x', 'use': 'team', 'distribution': 'normal'", "", "not both"},
        {"'on': 'x', 'use': 'team'", "{", "malformed"},
        {"'on': 'x', 'use': 'team'", "{\"distribution\":\"mvn\",\"covariance\":[1,0,1]}", "fit"},
        {"'on': 'x', 'use': 'team'", "{\"distribution\":\"normal\",\"sigma\":-1}", "sigma"},
        {"'on': 'x', 'use': 'team'", "{\"distribution\":\"moments\",\"values\":[0,1]}", "moments"},
    };
    fault refusal;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_null(read_using(cases[i][0], cases[i][1], &refusal));
        assert_int_equal(refusal.status, 422);
        assert_string_equal(refusal.pointer, "/uncertainty/0/use");
        assert_non_null(strstr(refusal.detail, cases[i][2]));
    }
    assert_null(read_using("'on': 'x', 'use': 'busy'", "", &refusal));
    assert_int_equal(refusal.status, 503);
}

TEST(stored_text_is_canonical)
{
    static const char text[] =
        "\xEF\xBB\xBF{\"sigma\": 0.10, \"mean\": [], \"distribution\": \"Gaussian\"}";
    buffer out = {0};
    fault refusal;
    assert_true(job_check_distribution(text, strlen(text), &out, &refusal));
    assert_string_equal(out.data, "{\"distribution\":\"normal\",\"sigma\":0.1}");
    buffer_free(&out);
}

TEST(nonsense_is_not_stored)
{
    static const char *const cases[][2] = {
        {"{\"distribution\":\"normal\",\"sigma\":-1}", "/sigma"},
        {"{\"distribution\":\"normal\",\"sigma\":1,\"on\":\"x\"}", "/on"},
        {"{\"use\":\"team\"}", "/use"},
        {"{\"distribution\":\"mvn\",\"covariance\":[1,5,1]}", "/covariance"},
        {"{\"distribution\":\"mgf\",\"expression\":\"2+s\"}", "/expression"},
        {"{\"distribution\":\"moments\",\"values\":[2,1]}", "/values"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        buffer out = {0};
        fault refusal;
        assert_false(job_check_distribution(cases[i][0], strlen(cases[i][0]), &out, &refusal));
        assert_string_equal(refusal.pointer, cases[i][1]);
    }
}

TEST(families_are_described)
{
    buffer out = {0};
    job_write_families(&out);
    json_t *list = json_loads(out.data, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *normal =
        parse_quoted("{'name': 'normal', 'aliases': ['gaussian', 'gauss', 'norm'],"
                     "'fields': ['sigma', 'mean'], 'required': ['sigma'],"
                     "'numbers': {'sigma': {'type': 'number', 'minimum': 0, 'examples': [1]},"
                     "'mean': {'type': 'number', 'examples': [0], 'default': 0}}}");
    assert_true(json_equal(json_array_get(list, TB_NORMAL), normal));
    json_decref(normal);
    json_decref(list);
    buffer_free(&out);
}
