/* The probability of each condition. */
#include "result/block.h"

static void json_point(report_writer *to)
{
    for (size_t i = 0; i < to->result->condition_count; i++) {
        const tb_probability *item = &to->point->probabilities[i];
        write_string(to->out, i > 0 ? "," : ",\"probabilities\":{", to->result->conditions[i]);
        write_number(to->out, ":{\"estimate\":", item->estimate);
        write_list(to->out, ",\"interval\":", item->interval, 2);
        write_number(to->out, ",\"bound\":", item->bound);
        buffer_append_text(to->out, i + 1 < to->result->condition_count ? "}" : "}}");
    }
}

static void csv_row(report_writer *to)
{
    for (size_t i = 0; i < to->result->condition_count; i++) {
        const tb_probability *item = &to->point->probabilities[i];
        const char *name = to->result->conditions[i];
        csv_cell(to, item->estimate, "probability", name, NULL);
        csv_cell(to, item->interval[0], "low", name, NULL);
        csv_cell(to, item->interval[1], "high", name, NULL);
        csv_cell(to, item->bound, "bound", name, NULL);
    }
}

static void table_point(report_writer *to)
{
    for (size_t i = 0; i < to->result->condition_count; i++) {
        const tb_probability *item = &to->point->probabilities[i];
        write_plain(to->out, "\n  P(", to->result->conditions[i]);
        table_number(to, ") =", 4, item->estimate);
        table_number(to, ", 99% within", 4, item->interval[0]);
        table_number(to, " to", 4, item->interval[1]);
        table_number(to, ", bound", 3, item->bound);
    }
}

static double point_bytes(const report_shape *shape)
{
    double bytes = 0;
    for (size_t i = 0; i < shape->problem->condition_count; i++) {
        bytes += PART_KEY_BYTES + name_bytes(shape->problem->conditions[i].name, LONGEST_ESCAPE);
    }
    return bytes;
}

static void read_point(report_reader *from, tb_point *point)
{
    tb_result *result = from->result;
    const char *block = stored_field(from, "probabilities");
    if (point == result->points) {
        result->conditions = stored_texts(from, block, &result->condition_count);
    }
    tb_probability *items = stored_allocate(from, result->condition_count, sizeof *items);
    const char *member = scan_first(block);
    for (size_t i = 0; items && i < result->condition_count; i++, member = scan_next(member)) {
        const char *item = scan_member_value(member);
        items[i].estimate = scan_number(scan_field(item, "estimate"));
        scan_numbers(items[i].interval, scan_first(scan_field(item, "interval")), 2);
        items[i].bound = scan_number(scan_field(item, "bound"));
    }
    point->probabilities = items;
}

const result_block probabilities_block = {
    {[JSON_POINT] = json_point, [CSV_ROW] = csv_row, [TABLE_POINT] = table_point},
    .point_bytes = point_bytes,
    .read_point = read_point};
