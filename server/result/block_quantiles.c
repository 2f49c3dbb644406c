/* The quantiles of each output, and their levels. */
#include "result/block.h"

static void json_head(report_writer *to)
{
    const size_t count = to->result->quantile_count;
    if (count > 0) {
        write_list(to->out, ",\"quantile_levels\":", to->content->quantile_levels, count);
    }
}

static void json_point(report_writer *to)
{
    const size_t count = to->result->quantile_count;
    if (count > 0) {
        write_rows(to->out, ",\"quantiles\":", to->point->quantiles, to->result->output_count,
                   count);
    }
}

static void csv_row(report_writer *to)
{
    const size_t count = to->result->quantile_count;
    for (size_t i = 0; i < to->result->output_count * count; i++) {
        char level[NUMBER_ROOM];
        number_format(level, to->content->quantile_levels[i % count]);
        csv_cell(to, to->point->quantiles[i], "quantile", level, to->result->outputs[i / count]);
    }
}

static void table_point(report_writer *to)
{
    const size_t count = to->result->quantile_count;
    if (count == 0) {
        return;
    }
    buffer_append_text(to->out, "\n  quantiles");
    table_name(to, "level");
    table_list(to, 16, 9, to->content->quantile_levels, count);
    for (size_t i = 0; i < to->result->output_count; i++) {
        table_name(to, to->result->outputs[i]);
        table_list(to, 16, 9, &to->point->quantiles[i * count], count);
    }
}

static double bytes(const report_shape *shape)
{
    return list_bytes(shape->problem->quantile_count, NUMBER_LONGEST);
}

static double point_bytes(const report_shape *shape)
{
    return shape->problem->quantile_count > 0 ? list_bytes(shape->size.output_count, bytes(shape))
                                              : 0;
}

static void read_head(report_reader *from)
{
    const char *levels = stored_field(from, "quantile_levels");
    from->result->quantile_count = scan_count(levels);
    from->content->quantile_levels = stored_list(from, levels, from->result->quantile_count);
}

static void read_point(report_reader *from, tb_point *point)
{
    const size_t outputs = from->result->output_count, levels = from->result->quantile_count;
    point->quantiles = stored_allocate(from, outputs, levels * sizeof(double));
    if (point->quantiles && levels > 0) {
        scan_rows(point->quantiles, stored_field(from, "quantiles"), outputs, levels);
    }
}

const result_block quantiles_block = {{[JSON_HEAD] = json_head,
                                       [JSON_POINT] = json_point,
                                       [CSV_ROW] = csv_row,
                                       [TABLE_POINT] = table_point},
                                      .bytes = bytes,
                                      .point_bytes = point_bytes,
                                      .read = read_head,
                                      .read_point = read_point};
