/* What is refused, where the refusal points, and what it says. */
#include "test_job_support.h"

#include "job/document.h"
#include "job/job.h"

#include <stdio.h>

typedef struct {
    const char *input, *pointer, *words;
} refusal_case;

static fault refusal_of(const char *text, const job_limits *limits)
{
    fault refusal = {0};
    job *work = job_read(text, strlen(text), limits, NULL, &refusal);
    if (work) {
        job_free(work);
        fail_msg("accepted: %s", text);
    }
    return refusal;
}

static void expect(const fault *got, const char *code, const refusal_case *want)
{
    if (strcmp(got->code, code) != 0 || strcmp(got->pointer, want->pointer) != 0 ||
        !strstr(got->detail, want->words)) {
        fail_msg("%s gave %s at \"%s\": %s", want->input, got->code, got->pointer, got->detail);
    }
}

static void expect_refusal(const refusal_case *want, const char *code, const job_limits *limits)
{
    char *text = job_with(want->input);
    const fault refusal = refusal_of(text, limits);
    free(text);
    assert_int_equal(refusal.status, 422);
    expect(&refusal, code, want);
}

TEST(malformed_text)
{
    static const struct {
        const char *text;
        int line, column;
    } cases[] = {
        {"", 1, 1},        {"{\n\"a\": ?}", 2, 6}, {"{\"a\":1,\"a\":2}", 1, 10},
        {"[1e999]", 1, 6}, {"{} x", 1, 4},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const fault refusal = refusal_of(cases[i].text, &job_default_limits);
        assert_int_equal(refusal.status, 400);
        assert_string_equal(refusal.code, "malformed");
        assert_int_equal(refusal.line, cases[i].line);
        assert_int_equal(refusal.column, cases[i].column);
    }
    assert_string_equal(refusal_of("7", &job_default_limits).detail,
                        "The request must be an object, not 7.");
}

TEST(invalid_fields)
{
    static const refusal_case cases[] = {
        {"{'uncertainity': []}", "/uncertainity", "Did you mean \"uncertainty\"?"},
        {"{'a/b~c': 1}", "/a~1b~0c", "Use one of: name, dynamics,"},
        {"{'name': 3}", "/name", "a string, not 3"},
        {"{'dynamics': null}", "/dynamics", "missing"},
        {"{'dynamics': {'model': 'two_bdy'}}", "/dynamics/model", "\"two_body\"?"},
        {"{'dynamics': {'model': 'j2', 'states': ['x']}}", "/dynamics/states", "custom"},
        {"{'dynamics': {'model': 'j2', 'define': {'a': 1}}}", "/dynamics/define/a", "a string"},
        {"{'dynamics': {'model': 'custom', 'states': ['x'], 'equations': []}}",
         "/dynamics/equations", "1, not 0"},
        {"{'dynamics': {'model': 'custom', 'states': [], 'equations': []}}", "/dynamics/states",
         "no states"},
        {"{'dynamics': {'model': 'two_body'}, 'state': [1, 0, 0, 0, 1, 0]}", "/parameters/mu",
         "\"mu\""},
        {"{'state': [1]}", "/state", "2, not 1"},
        {"{'state': [1, null]}", "/state/1", "a number, not null"},
        {"{'state': {'x': 1}}", "/state/v", "missing"},
        {"{'state': {'x': 1, 'V': 2}}", "/state/V", "\"v\"?"},
        {"{'parameters': {'k': '1'}}", "/parameters/k", "a number, not a string"},
        {"{'times': null}", "/times", "missing"},
        {"{'times': []}", "/times", "at least one"},
        {"{'times': {'from': 0, 'to': 1, 'count': 2.5}}", "/times/count", "whole"},
        {"{'times': {'from': 0, 'to': 1, 'count': -3}}", "/times/count", "at least one"},
        {"{'times': {'from': 0, 'to': 1, 'count': 1}}", "/times/count", "2 or more"},
        {"{'times': {'form': 0, 'to': 1, 'count': 2}}", "/times/form", "\"from\"?"},
        {"{'event': {'expression': 'x', 'until': 1}}", "/event", "not both"},
        {"{'times': null, 'event': 'x'}", "/event", "an object"},
        {"{'times': null, 'event': {'until': 1}}", "/event/expression", "missing"},
        {"{'times': null, 'event': {'expression': 'x'}}", "/event/until", "missing"},
        {"{'times': null, 'event': {'expression': 'x', 'direction': 'increasin'}}",
         "/event/direction", "\"increasing\"?"},
        {"{'times': null, 'event': {'expression': 'x', 'crossings': []}}", "/event/crossings",
         "at least one"},
        {"{'times': null, 'event': {'expression': 'x', 'crossings': [1, 0]}}", "/event/crossings/1",
         "from 1"},
        {"{'verify': {'seed': 1}}", "/verify/samples", "missing"},
        {"{'verify': {'samples': 0}}", "/verify/samples", "from 2"},
        {"{'verify': {'samples': 9, 'seed': -1}}", "/verify/seed", "from 0"},
        {"{'verify': {'samples': 9, 'seed': 1e16}}", "/verify/seed", "to 9007199254740992"},
        {"{'periodic': {}}", "/periodic/period", "missing"},
        {"{'periodic': {'period': 0}}", "/periodic/period", "above zero"},
        {"{'periodic': {'period': -1}}", "/periodic/period", "above zero"},
        {"{'order': 0}", "/order", "from 1 to 12, not 0"},
        {"{'order': 2.5}", "/order", "not 2.5"},
        {"{'order': 4294967300}", "/order", "from 1 to 12"},
        {"{'moments': 7}", "/moments", "from 2 to 6"},
        {"{'tolerance': 0}", "/tolerance", "above zero"},
        {"{'outputs': []}", "/outputs", "at least one"},
        {"{'outputs': ['x', {'name': 'e'}]}", "/outputs/1/expression", "missing"},
        {"{'include': ['maps']}", "/include/0", "\"map\"?"},
        {"{'expand_in': [1]}", "/expand_in/0", "a string"},
        {"{'layout': 'sparse'}", "/layout", "dense, packed"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_refusal(&cases[i], "invalid", &job_default_limits);
    }
}

#define NORMAL "'distribution': 'normal', 'sigma': 1"
#define UNIFORM "'on': 'x', 'distribution': 'uniform'"
#define JOINT "'on': ['x', 'v'], 'distribution': 'multivariate_normal', 'covariance': "

TEST(invalid_sources)
{
    static const refusal_case cases[] = {
        {NORMAL, "/on", "missing"},
        {NORMAL ", 'on': []", "/on", "nothing"},
        {NORMAL ", 'on': 'x', 'relative': 1", "/relative", "true or false"},
        {NORMAL ", 'on': 'x', 'rate': 1", "/rate", "sigma, mean"},
        {"'on': 'x', 'sigma': 1", "/distribution", "missing"},
        {"'on': 'x', 'sigma': 1, 'distrbution': 'normal'", "/distrbution", "\"distribution\"?"},
        {"'on': 'x', 'distribution': 'poison'", "/distribution", "\"poisson\"?"},
        {"'on': 'x', 'distribution': 'gamma', 'shape': 1", "/rate", "missing"},
        {UNIFORM, "/half_width", "either"},
        {UNIFORM ", 'half_width': 1, 'upper': 1", "/half_width", "not both"},
        {UNIFORM ", 'half_width': -1", "/half_width", "not -1"},
        {UNIFORM ", 'lower': 1", "/upper", "missing"},
        {JOINT "[1, 0, 0, 1]", "/covariance", "the 3 numbers"},
        {JOINT "[[1, 0], [1]]", "/covariance/1", "2, not 1"},
        {JOINT "[[1], [0, true]]", "/covariance/1/1", "a number"},
        {JOINT "[1, 0, 1], 'mean': [0]", "/mean", "2, not 1"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char changes[256];
        char pointer[64];
        snprintf(changes, sizeof changes, "{'uncertainty': [{%s}]}", cases[i].input);
        snprintf(pointer, sizeof pointer, "/uncertainty/0%s", cases[i].pointer);
        expect_refusal(&(refusal_case){changes, pointer, cases[i].words}, "invalid",
                       &job_default_limits);
    }
}

TEST(long_texts)
{
    char changes[512];
    snprintf(changes, sizeof changes, "{'parameters': {'%0300d': true}}", 0);
    expect_refusal(&(refusal_case){changes, "/parameters", "a number"}, "invalid",
                   &job_default_limits);
    snprintf(changes, sizeof changes, "{'name': '%0257d'}", 0);
    expect_refusal(&(refusal_case){changes, "/name", "256"}, "invalid", &job_default_limits);
}

TEST(limits)
{
    job_limits small = job_default_limits;
    small.times = 100;
    small.result_bytes = 200000;
    static const refusal_case cases[] = {
        {"{'times': {'from': 0, 'to': 1, 'count': 101}}", "/times/count", "limit is 100"},
        {"{'times': {'from': 0, 'to': 1, 'count': 1e300}}", "/times/count", "limit is 100"},
        {"{'times': {'from': 0, 'to': 1, 'count': 100}, 'moments': 6}", "", "\"packed\""},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_refusal(&cases[i], "too_large", &small);
    }
}

TEST(library_faults_point_into_the_request)
{
    static const char *const cases[][2] = {
        {"/u/0/lower", "/u/0/half_width"},
        {"/u/0/on/0", "/u/0/on"},
        {"/u/1/covariance/1/0", "/u/1/covariance"},
        {"/u/2/covariance/0/1", "/u/2/covariance/0/1"},
        {"/times/5", "/times"},
        {"/dynamics/equations/3", "/dynamics"},
        {"/a~1b/0", "/a~1b/0"},
        {"/order", "/order"},
        {"", ""},
    };
    document request = {
        .root = parse_quoted("{'u': [{'on': 'x', 'half_width': 1}, {'covariance': [1, 0, 1]},"
                             "{'covariance': [[1, 0], [0, 1]]}], 'times': {'count': 9}, "
                             "'dynamics': {}, 'a/b': [1]}")};
    for (size_t i = 0; i < COUNT(cases); i++) {
        tb_error error = {.status = TB_INVALID};
        snprintf(error.place, sizeof error.place, "%s", cases[i][0]);
        fault refusal;
        assert_false(document_blame(&request, &error, &refusal));
        assert_string_equal(refusal.pointer, cases[i][1]);
    }
    document_free(&request);
}

TEST(invalid_table_requests)
{
    static const refusal_case cases[] = {
        {"{\"distribution\":\"normal\",\"sigma\":1}", "/degree", "missing"},
        {"{\"distribution\":\"normal\",\"sigma\":1,\"degree\":73}", "/degree", "2 to 72"},
        {"{\"distribution\":\"normal\",\"sigma\":1,\"on\":\"x\"}", "/on", "Unknown"},
        {"{\"distribution\":\"multivariate_normal\"}", "/distribution", "one variable"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *text = cases[i].input;
        char *key = NULL;
        bool hit = false;
        fault refusal;
        assert_false(job_obtain_table(text, strlen(text), NULL, &key, &hit, &refusal));
        assert_null(key);
        expect(&refusal, "invalid", &cases[i]);
    }
}
