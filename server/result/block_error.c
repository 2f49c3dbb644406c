/* The estimated error of the mean and the covariance. */
#include "result/block.h"

static void json_point(report_writer *to)
{
    write_number(to->out, ",\"error\":{\"mean\":", to->point->error.mean);
    write_number(to->out, ",\"covariance\":", to->point->error.covariance);
    buffer_append_text(to->out, "}");
}

static void csv_row(report_writer *to)
{
    csv_cell(to, to->point->error.mean, "error_mean", NULL, NULL);
    csv_cell(to, to->point->error.covariance, "error_covariance", NULL, NULL);
}

static void table_point(report_writer *to)
{
    table_number(to, "\n  estimated error: mean", 2, to->point->error.mean);
    table_number(to, ", covariance", 2, to->point->error.covariance);
}

static void read_point(report_reader *from, tb_point *point)
{
    const char *block = stored_field(from, "error");
    point->error.mean = scan_number(scan_field(block, "mean"));
    point->error.covariance = scan_number(scan_field(block, "covariance"));
}

const result_block error_block = {
    {[JSON_POINT] = json_point, [CSV_ROW] = csv_row, [TABLE_POINT] = table_point},
    .read_point = read_point};
