/* The formats, and the frame of the JSON around its blocks. */
#include "result/block.h"

#include <string.h>

static void write_json(report_writer *to)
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

const report_format *report_find_format(const char *name)
{
    static const char plain[] = "text/plain; charset=utf-8";
    static const report_format formats[] = {
        {"json", "application/json", .kind = FORMAT_JSON},
        {"csv", "text/csv; charset=utf-8", .kind = FORMAT_CSV},
        {"table", plain, .kind = FORMAT_TABLE},
        {"oem", plain, .kind = FORMAT_OEM},
        {"oem-xml", "application/xml", FORMAT_OEM, .is_xml = true},
        {"oem-nominal", plain, FORMAT_OEM, .is_nominal = true},
        {"oem-nominal-xml", "application/xml", FORMAT_OEM, .is_xml = true, .is_nominal = true},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (strcmp(name, formats[i].name) == 0) {
            return &formats[i];
        }
    }
    return NULL;
}

bool report_write(buffer *out, const report *content, const report_format *format, fault *refusal)
{
    static void (*const writers[])(report_writer *) = {
        [FORMAT_JSON] = write_json, [FORMAT_CSV] = write_csv, [FORMAT_TABLE] = write_table};
    if (format->kind != FORMAT_OEM) {
        writers[format->kind](
            &(report_writer){.out = out, .content = content, .result = &content->result});
    } else if (!write_oem(out, content, format, refusal)) {
        return false;
    }
    return !out->failed || fault_out_of_memory(refusal);
}
