#include "result/values.h"

#include "base/number.h"

const char *const method_names[TB_METHOD_SAMPLES + 1] = {
    [TB_METHOD_AUTO] = "auto", [TB_METHOD_MAP] = "map", [TB_METHOD_SAMPLES] = "samples"};

void write_string(buffer *out, const char *lead, const char *text)
{
    buffer_append_text(out, lead);
    buffer_append_json_string(out, text);
}

void write_texts(buffer *out, const char *const *texts, size_t count)
{
    buffer_append_text(out, "[");
    for (size_t i = 0; i < count; i++) {
        write_string(out, i > 0 ? "," : "", texts[i]);
    }
    buffer_append_text(out, "]");
}

void write_number(buffer *out, const char *lead, double value)
{
    buffer_append_text(out, lead);
    number_append(out, value);
}

void write_list(buffer *out, const char *lead, const double *values, size_t count)
{
    buffer_append_text(out, lead);
    number_append_list(out, values, count);
}

void write_rows(buffer *out, const char *lead, const double *values, size_t rows, size_t columns)
{
    buffer_append_text(out, lead);
    buffer_append_text(out, "[");
    for (size_t i = 0; i < rows; i++) {
        write_list(out, i > 0 ? "," : "", columns > 0 ? values + i * columns : NULL, columns);
    }
    buffer_append_text(out, "]");
}

void write_plain(buffer *out, const char *lead, const char *text)
{
    buffer_append_text(out, lead);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const size_t length = utf8_length(at);
        if (length == 0) {
            buffer_append_text(out, "\xEF\xBF\xBD");
        } else if (*at < ' ' || *at == 0x7F || (at[0] == 0xC2 && at[1] < 0xA0)) {
            buffer_append_text(out, " ");
        } else {
            buffer_append(out, at, length);
        }
        at += length > 0 ? length : 1;
    }
}
