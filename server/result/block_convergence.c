/* The radius of convergence of the map, against the spread of the inputs. */
#include "result/block.h"

static void json_point(report_writer *to)
{
    const tb_convergence *convergence = &to->point->convergence;
    write_per_output(to, ",\"convergence\":{\"radius\":", convergence->radius);
    write_per_output(to, ",\"ratio_radius\":", convergence->ratio_radius);
    write_number(to->out, ",\"margin\":", convergence->margin);
    write_number(to->out, ",\"truncation\":", convergence->truncation);
    buffer_append_text(to->out, "}");
}

static void csv_row(report_writer *to)
{
    csv_cell(to, to->point->convergence.margin, "margin", NULL, NULL);
    csv_cell(to, to->point->convergence.truncation, "truncation", NULL, NULL);
}

static void table_point(report_writer *to)
{
    if (to->result->method != TB_METHOD_SAMPLES) {
        table_number(to, "\n  convergence: margin", 3, to->point->convergence.margin);
        table_number(to, ", truncation", 2, to->point->convergence.truncation);
    }
}

static double point_bytes(const report_shape *shape)
{
    return 2 * list_bytes(shape->size.output_count, NUMBER_LONGEST);
}

static void read_point(report_reader *from, tb_point *point)
{
    const char *block = stored_field(from, "convergence");
    point->convergence.margin = scan_number(scan_field(block, "margin"));
    point->convergence.truncation = scan_number(scan_field(block, "truncation"));
}

const result_block convergence_block = {
    {[JSON_POINT] = json_point, [CSV_ROW] = csv_row, [TABLE_POINT] = table_point},
    .point_bytes = point_bytes,
    .read_point = read_point};
