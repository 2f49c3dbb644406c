#include "result/block.h"

#include <string.h>

void write_json(report_writer *to)
{
    const tb_result *result = to->result;
    to->out->failed |= !tensor_writer_init(&to->tensors, to->content->layout, result->output_count,
                                           result->moments);
    buffer_append_text(to->out, "{");
    blocks_write(to, JSON_HEAD);
    for (size_t i = 0; i < result->point_count && !to->out->failed; i++) {
        to->point = &result->points[i];
        buffer_append_text(to->out, i > 0 ? "},{" : ",\"points\":[{");
        blocks_write(to, JSON_POINT);
    }
    buffer_append_text(to->out, "}]");
    blocks_write(to, JSON_TAIL);
    buffer_append_text(to->out, ",\"version\":\"" TB_VERSION "\"}");
    tensor_writer_free(&to->tensors);
}

void write_per_output(report_writer *to, const char *lead, const double *values)
{
    write_list(to->out, lead, values, to->result->output_count);
}

double list_bytes(size_t count, double item_bytes)
{
    return (double)count * (item_bytes + 1) + 2;
}

double name_bytes(const char *name, size_t bytes_per_letter)
{
    return (double)(strlen(name) * bytes_per_letter + 3);
}

double quantity_names_bytes(const tb_problem *problem)
{
    double bytes = 0;
    for (size_t i = 0; i < problem->dynamics.state_count; i++) {
        bytes += name_bytes(problem->dynamics.states[i], 1);
    }
    for (size_t i = 0; i < problem->parameter_count; i++) {
        bytes += name_bytes(problem->parameters[i].name, 1);
    }
    return bytes;
}
