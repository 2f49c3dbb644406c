/* Rounded and aligned, for people. */
#include "result/block.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

enum { WIDEST_NAME = 32 }; /* characters; a longer name pushes its row to the right */

static int width_of(const char *name)
{
    return (int)text_characters(name, strlen(name));
}

void table_list(report_writer *to, int width, int digits, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i])) {
            buffer_printf(to->out, " %*.*g", width, digits, values[i]);
        } else {
            buffer_printf(to->out, " %*s", width, "-");
        }
    }
}

void table_number(report_writer *to, const char *label, int digits, double value)
{
    buffer_append_text(to->out, label);
    table_list(to, 0, digits, &value, 1);
}

void table_name(report_writer *to, const char *name)
{
    const int padding = to->name_width - width_of(name);
    write_plain(to->out, "\n  ", name);
    buffer_printf(to->out, "%*s", padding > 0 ? padding : 0, "");
}

void table_per_output(report_writer *to, const table_column *columns, size_t count)
{
    table_name(to, "output");
    for (size_t j = 0; j < count; j++) {
        buffer_printf(to->out, " %*s", columns[j].width, columns[j].heading);
    }
    for (size_t i = 0; i < to->result->output_count; i++) {
        table_name(to, to->result->outputs[i]);
        for (size_t j = 0; j < count; j++) {
            table_list(to, columns[j].width, columns[j].digits, &columns[j].values[i], 1);
        }
    }
}

void write_table(report_writer *to)
{
    const tb_result *result = to->result;
    to->name_width = width_of("output");
    for (size_t i = 0; i < result->output_count; i++) {
        const int width = width_of(result->outputs[i]);
        to->name_width = width > to->name_width && width <= WIDEST_NAME ? width : to->name_width;
    }
    blocks_write(to, TABLE_HEAD);
    for (size_t i = 0; i < result->point_count && !to->out->failed; i++) {
        to->point = &result->points[i];
        blocks_write(to, TABLE_POINT);
    }
    blocks_write(to, TABLE_TAIL);
    buffer_append_text(to->out, "\n");
}
