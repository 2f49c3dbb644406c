/* The names of the outputs, and the time of each point. They come first, so have no comma. */
#include "result/block.h"

static void json_head(report_writer *to)
{
    buffer_append_text(to->out, "\"outputs\":");
    write_texts(to->out, to->result->outputs, to->result->output_count);
    buffer_append_text(to->out, to->content->at_event ? ",\"at_event\":true" : "");
}

static void json_point(report_writer *to)
{
    write_number(to->out, "\"t\":", to->point->t);
}

static void csv_row(report_writer *to)
{
    if (to->is_header) {
        buffer_append_text(to->out, "t");
    } else {
        number_append(to->out, to->point->t);
    }
}

static void table_point(report_writer *to)
{
    table_number(to, "\n\nt =", 15, to->point->t);
}

static double bytes(const report_shape *shape)
{
    double sum = quantity_names_bytes(shape->problem);
    for (size_t i = 0; i < shape->problem->output_count; i++) {
        sum += name_bytes(shape->problem->outputs[i].name, LONGEST_ESCAPE);
    }
    return sum;
}

static void read_head(report_reader *from)
{
    tb_result *result = from->result;
    result->outputs = stored_texts(from, stored_field(from, "outputs"), &result->output_count);
    from->content->at_event = stored_field(from, "at_event") != NULL;
}

static void read_point(report_reader *from, tb_point *point)
{
    point->t = scan_number(stored_field(from, "t"));
}

const result_block axes_block = {{[JSON_HEAD] = json_head,
                                  [JSON_POINT] = json_point,
                                  [CSV_ROW] = csv_row,
                                  [TABLE_POINT] = table_point},
                                 .bytes = bytes,
                                 .read = read_head,
                                 .read_point = read_point};
