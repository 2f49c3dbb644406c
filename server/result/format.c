#include "result/block.h"

#include <string.h>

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
