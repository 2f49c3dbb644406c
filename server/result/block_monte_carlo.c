/* The same moments from the trajectories of `verify`. */
#include "result/block.h"

static void write_per_rank(report_writer *to, const char *lead, const double *values)
{
    buffer_append_text(to->out, lead);
    for (unsigned rank = 1; rank <= to->result->moments; rank++) {
        write_number(to->out, rank > 1 ? ",\"" : "{\"", rank);
        write_number(to->out, "\":", values[rank]);
    }
    buffer_append_text(to->out, "}");
}

static void json_point(report_writer *to)
{
    const tb_monte_carlo *sampled = to->point->monte_carlo;
    if (sampled) {
        write_number(to->out, ",\"monte_carlo\":{\"samples\":", (double)sampled->samples);
        write_number(to->out, ",\"failed\":", (double)sampled->failed);
        write_number(to->out, ",\"missed\":", (double)sampled->missed);
        write_moments(to, ",", &sampled->moments);
        write_moments(to, ",\"standard_error\":{", &sampled->standard_error);
        write_per_rank(to, "},\"relative_error\":", sampled->relative_error);
        write_per_rank(to, ",\"noise\":", sampled->noise);
        buffer_append_text(to->out, "}");
    }
}

static void csv_row(report_writer *to)
{
    const tb_monte_carlo *sampled = to->point->monte_carlo;
    if (sampled) {
        csv_cell(to, (double)sampled->samples, "samples", NULL, NULL);
        csv_per_output(to, sampled->moments.mean, "sampled_mean");
        csv_per_output(to, sampled->standard_error.mean, "standard_error");
    }
}

static void table_point(report_writer *to)
{
    const tb_monte_carlo *sampled = to->point->monte_carlo;
    if (!sampled) {
        return;
    }
    table_number(to, "\n  Monte Carlo: samples", 11, (double)sampled->samples);
    table_number(to, ", failed", 11, (double)sampled->failed);
    table_number(to, ", missed", 11, (double)sampled->missed);
    const table_column columns[] = {
        {"sampled mean", 16, 9, sampled->moments.mean},
        {"standard error", 16, 3, sampled->standard_error.mean},
    };
    table_per_output(to, columns, sizeof columns / sizeof *columns);
    buffer_append_text(to->out, "\n  relative error, moments 1 up");
    table_list(to, 9, 2, &sampled->relative_error[1], to->result->moments);
    buffer_append_text(to->out, "\n  sampling noise, moments 1 up");
    table_list(to, 9, 2, &sampled->noise[1], to->result->moments);
}

static double point_bytes(const report_shape *shape)
{
    enum { KEY_BYTES = 768 }; /* the keys and lone numbers */
    return shape->problem->verify.samples > 0 ? KEY_BYTES + 2 * moments_bytes(shape) : 0;
}

static void read_point(report_reader *from, tb_point *point)
{
    const size_t count = from->result->output_count;
    const char *block = stored_field(from, "monte_carlo");
    tb_monte_carlo *sampled = block ? stored_allocate(from, 1, sizeof *sampled) : NULL;
    if (sampled) {
        const char *errors = scan_field(block, "standard_error");
        sampled->samples = scan_whole(scan_field(block, "samples"));
        sampled->moments.mean = stored_list(from, scan_field(block, "mean"), count);
        sampled->standard_error.mean = stored_list(from, scan_field(errors, "mean"), count);
    }
    point->monte_carlo = sampled;
}

const result_block monte_carlo_block = {
    {[JSON_POINT] = json_point, [CSV_ROW] = csv_row, [TABLE_POINT] = table_point},
    .point_bytes = point_bytes,
    .read_point = read_point};
