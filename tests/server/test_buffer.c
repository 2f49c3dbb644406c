#include "check.h"

#include "base/buffer.h"

#include <string.h>

TEST(grows_and_stays_terminated)
{
    buffer out = {0};
    buffer_append(&out, NULL, 0);
    assert_string_equal(out.data, "");
    for (int i = 0; i < 1000; i++) {
        buffer_printf(&out, "%03d", i);
        buffer_append_text(&out, ",");
    }
    assert_int_equal(out.size, 4000);
    assert_int_equal(strlen(out.data), 4000);
    assert_string_equal(out.data + 3992, "998,999,");
    buffer_free(&out);
    assert_null(out.data);
}

TEST(repeats_its_own_bytes_while_growing)
{
    buffer out = {0};
    buffer_append_text(&out, "abc");
    for (int i = 0; i < 12; i++) {
        buffer_repeat(&out, 0, out.size);
    }
    assert_int_equal(out.size, 3 * 4096);
    for (size_t i = 0; i < out.size; i++) {
        assert_int_equal(out.data[i], "abc"[i % 3]);
    }
    buffer_free(&out);
}

TEST(failure_is_sticky)
{
    buffer out = {0};
    buffer_append_text(&out, "kept");
    assert_false(buffer_reserve(&out, SIZE_MAX));
    buffer_append_text(&out, "lost");
    buffer_printf(&out, "%d", 1);
    assert_true(out.failed);
    assert_string_equal(out.data, "kept");
    buffer_free(&out);
}

#define BAD "\xEF\xBF\xBD"

TEST(quotes_json_strings)
{
    static const char *const cases[][2] = {
        {"", "\"\""},
        {"a\"b\\c\n\x01", "\"a\\\"b\\\\c\\n\\u0001\""},
        {"\xC2\xB5\xE2\x82\xAC\xF0\x9F\x9B\xB0", "\"\xC2\xB5\xE2\x82\xAC\xF0\x9F\x9B\xB0\""},
        {"cut\xE2\x82", "\"cut" BAD BAD "\""},
        {"\xC0\xAF", "\"" BAD BAD "\""},                 /* overlong */
        {"\xED\xA0\x80", "\"" BAD BAD BAD "\""},         /* a surrogate */
        {"\xF4\x90\x80\x80", "\"" BAD BAD BAD BAD "\""}, /* beyond Unicode */
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        buffer out = {0};
        buffer_append_json_string(&out, cases[i][0]);
        assert_string_equal(out.data, cases[i][1]);
        buffer_free(&out);
    }
}
