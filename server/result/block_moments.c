/* The nominal, the mean, the central moments and their standardised forms. */
#include "result/block.h"

/* Beyond this, the covariance alone would take over 5,000 columns of CSV. */
enum { MOST_OUTPUTS_WITH_COVARIANCE = 100 };

void write_moments(report_writer *to, const char *lead, const tb_moments *moments)
{
    buffer_append_text(to->out, lead);
    write_per_output(to, "\"mean\":", moments->mean);
    buffer_append_text(to->out, ",\"covariance\":");
    tensor_write(to->out, &to->tensors, moments->central[2], 2);
    buffer_append_text(to->out, ",\"central_moments\":{");
    for (unsigned rank = 3; rank <= to->result->moments; rank++) {
        write_number(to->out, rank > 3 ? ",\"" : "\"", rank);
        buffer_append_text(to->out, "\":");
        tensor_write(to->out, &to->tensors, moments->central[rank], rank);
    }
    buffer_append_text(to->out, "}");
}

static void json_point(report_writer *to)
{
    write_per_output(to, ",\"nominal\":", to->point->nominal);
    write_per_output(to, ",\"std\":", to->point->std);
    write_per_output(to, ",\"skewness\":", to->point->skewness);
    write_per_output(to, ",\"excess_kurtosis\":", to->point->excess_kurtosis);
    write_moments(to, ",", &to->point->moments);
}

static void csv_row(report_writer *to)
{
    csv_per_output(to, to->point->nominal, "nominal");
    csv_per_output(to, to->point->moments.mean, "mean");
    csv_per_output(to, to->point->std, "std");
    csv_per_output(to, to->point->skewness, "skewness");
    csv_per_output(to, to->point->excess_kurtosis, "excess_kurtosis");
    const size_t count = to->result->output_count;
    const double *entry = to->point->moments.central[2];
    for (size_t i = 0; i < count && count <= MOST_OUTPUTS_WITH_COVARIANCE; i++) {
        for (size_t j = i; j < count; j++) {
            csv_cell(to, *entry++, "covariance", to->result->outputs[i], to->result->outputs[j]);
        }
    }
}

static void table_point(report_writer *to)
{
    const table_column columns[] = {
        {"nominal", 16, 9, to->point->nominal},
        {"mean", 16, 9, to->point->moments.mean},
        {"std", 12, 6, to->point->std},
        {"skewness", 10, 3, to->point->skewness},
        {"ex. kurt.", 10, 3, to->point->excess_kurtosis},
    };
    table_per_output(to, columns, sizeof columns / sizeof *columns);
}

double moments_bytes(const report_shape *shape)
{
    double bytes = list_bytes(shape->size.output_count, NUMBER_LONGEST);
    for (unsigned rank = 2; rank <= shape->size.moments; rank++) {
        bytes += tensor_text_bytes(shape->layout, shape->size.output_count, rank);
    }
    return bytes;
}

static double point_bytes(const report_shape *shape)
{
    return 4 * list_bytes(shape->size.output_count, NUMBER_LONGEST) + moments_bytes(shape);
}

static void read_point(report_reader *from, tb_point *point)
{
    const size_t count = from->result->output_count;
    point->nominal = stored_list(from, stored_field(from, "nominal"), count);
    point->std = stored_list(from, stored_field(from, "std"), count);
    point->skewness = stored_list(from, stored_field(from, "skewness"), count);
    point->excess_kurtosis = stored_list(from, stored_field(from, "excess_kurtosis"), count);
    point->moments.mean = stored_list(from, stored_field(from, "mean"), count);
    /* Only an OEM uses a larger one. */
    if (count <= MOST_OUTPUTS_WITH_COVARIANCE || from->content->orbit.dates) {
        point->moments.central[2] = stored_symmetric(from, stored_field(from, "covariance"), count);
    }
}

const result_block moments_block = {
    {[JSON_POINT] = json_point, [CSV_ROW] = csv_row, [TABLE_POINT] = table_point},
    .point_bytes = point_bytes,
    .read_point = read_point};
