#include "job/write.h"

#include "base/number.h"

void write_texts(buffer *out, const char *const *texts, size_t count)
{
    buffer_append_text(out, "[");
    for (size_t i = 0; i < count; i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        buffer_append_json_string(out, texts[i]);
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
