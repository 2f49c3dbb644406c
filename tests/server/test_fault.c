#include "check.h"

#include "base/fault.h"

#include <jansson.h>
#include <string.h>

TEST(writes_a_problem_document)
{
    fault problem;
    assert_false(fault_set(&problem, 400, "malformed", "/a", "Bad \"%s\".", "x"));
    problem.line = 2;
    problem.column = 7;
    buffer out = {0};
    fault_write(&out, &problem);
    assert_string_equal(out.data, "{\"type\":\"about:blank\",\"title\":\"Bad Request\","
                                  "\"status\":400,\"code\":\"malformed\","
                                  "\"detail\":\"Bad \\\"x\\\".\",\"pointer\":\"/a\","
                                  "\"line\":2,\"column\":7}");
    buffer_free(&out);
}

TEST(takes_the_librarys_errors)
{
    fault problem = {.line = 3};
    fault_from_error(&problem, &(tb_error){TB_TOO_LARGE, "/order", "100%s too large."});
    assert_int_equal(problem.status, 422);
    assert_string_equal(problem.code, "too_large");
    assert_string_equal(problem.pointer, "/order");
    assert_string_equal(problem.detail, "100%s too large.");
    assert_int_equal(problem.line, 0);
    fault_from_error(&problem, &(tb_error){.status = TB_NO_MEMORY});
    assert_int_equal(problem.status, 503);
}

TEST(a_detail_cut_inside_a_character_is_still_json)
{
    buffer text = {0};
    for (int i = 0; i < 1000; i++) {
        buffer_append_text(&text, "\xC2\xB5");
    }
    fault problem;
    fault_set(&problem, 422, "invalid", "", "%s", text.data);
    buffer out = {0};
    fault_write(&out, &problem);
    json_t *parsed = json_loads(out.data, 0, NULL);
    assert_non_null(parsed);
    assert_null(json_object_get(parsed, "line"));
    json_decref(parsed);
    buffer_free(&out);
    buffer_free(&text);
}
