/* The warnings. In a table they come last, where a terminal leaves them in view. */
#include "result/block.h"

#include <stdio.h>
#include <string.h>

static void json_tail(report_writer *to)
{
    buffer_append_text(to->out, ",\"warnings\":[");
    for (size_t i = 0; i < to->result->warning_count; i++) {
        write_string(to->out, i > 0 ? ",{\"code\":" : "{\"code\":", to->result->warnings[i].code);
        write_string(to->out, ",\"detail\":", to->result->warnings[i].detail);
        buffer_append_text(to->out, "}");
    }
    buffer_append_text(to->out, "]");
}

/* Each code once. */
static void csv_row(report_writer *to)
{
    buffer *out = to->out;
    buffer_append_text(out, to->is_header ? ",warnings" : ",");
    const size_t start = out->size;
    for (size_t i = 0; i < to->result->warning_count && !to->is_header && !out->failed; i++) {
        const char *code = to->result->warnings[i].code;
        if (!strstr(out->data + start, code)) {
            write_plain(out, out->size > start ? " " : "", code);
        }
    }
}

static void table_tail(report_writer *to)
{
    for (size_t i = 0; i < to->result->warning_count; i++) {
        write_plain(to->out, "\n\nwarning ", to->result->warnings[i].code);
        write_plain(to->out, ": ", to->result->warnings[i].detail);
    }
}

static double bytes(const report_shape *shape)
{
    enum { SPARE_WARNINGS = 12 }; /* beside one for each source and each condition */
    return list_bytes(shape->problem->source_count + shape->problem->condition_count +
                          SPARE_WARNINGS,
                      2.0 * TB_DETAIL_SIZE);
}

static void read_tail(report_reader *from)
{
    const char *list = stored_field(from, "warnings");
    const size_t count = from->result->warning_count = scan_count(list);
    tb_warning *items = from->result->warnings = stored_allocate(from, count, sizeof *items);
    const char *item = scan_first(list);
    for (size_t i = 0; items && i < count; i++, item = scan_next(item)) {
        const char *detail = stored_text(from, scan_field(item, "detail"));
        snprintf(items[i].detail, sizeof items[i].detail, "%s", detail ? detail : "");
        items[i].code = stored_text(from, scan_field(item, "code"));
        from->is_damaged |= !items[i].code;
    }
}

const result_block warnings_block = {
    {[JSON_TAIL] = json_tail, [CSV_ROW] = csv_row, [TABLE_TAIL] = table_tail},
    .bytes = bytes,
    .read = read_tail};
