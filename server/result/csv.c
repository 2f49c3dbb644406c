/* One row for each point, with exact numbers. */
#include "result/block.h"

#include <math.h>
#include <string.h>

/* A heading starts with our own word, so it is never a formula. But a spreadsheet that splits at
 * another separator may start a cell inside it, so a formula's sign there gets an apostrophe. */
static void write_heading(buffer *out, const char *text)
{
    const char *quote = strpbrk(text, ",;\" ") ? "\"" : "";
    bool may_start_cell = false;
    buffer_append_text(out, quote);
    for (const char *at = text; *at; at++) {
        buffer_append_text(out, may_start_cell && strchr("=+-@", *at) ? "'" : "");
        buffer_append_text(out, *at == '"' ? "\"" : "");
        buffer_append(out, at, 1);
        may_start_cell = strchr(",;", *at) || (may_start_cell && strchr(" \"", *at));
    }
    buffer_append_text(out, quote);
}

void csv_cell(report_writer *to, double value, const char *word, const char *first,
              const char *second)
{
    buffer_append(to->out, ",", 1);
    if (to->is_header) {
        buffer text = {0};
        buffer_append_text(&text, word);
        write_plain(&text, first ? "_" : "", first ? first : "");
        write_plain(&text, second ? "_" : "", second ? second : "");
        write_heading(to->out, text.failed ? "" : text.data);
        to->out->failed |= text.failed;
        buffer_free(&text);
    } else if (isfinite(value)) {
        number_append(to->out, value);
    }
}

void csv_per_output(report_writer *to, const double *values, const char *word)
{
    for (size_t i = 0; i < to->result->output_count; i++) {
        csv_cell(to, values[i], word, to->result->outputs[i], NULL);
    }
}

void write_csv(report_writer *to)
{
    for (size_t line = 0; line <= to->result->point_count && !to->out->failed; line++) {
        to->is_header = line == 0;
        to->point = &to->result->points[to->is_header ? 0 : line - 1];
        blocks_write(to, CSV_ROW);
        buffer_append_text(to->out, "\n");
    }
}
