#include "format/format.h"

#include "job/job.h"

#include <string.h>

static void format_json(buffer *out, slice result)
{
    buffer_append(out, result.start, (size_t)(result.end - result.start));
}

typedef struct {
    const char *name, *content_type;
    void (*write)(buffer *out, slice result); /* NULL for an OEM */
    oem_style style;
} result_format;

static const result_format *find_format(const char *name)
{
    static const char plain[] = "text/plain; charset=utf-8";
    static const result_format formats[] = {
        {"json", "application/json", .write = format_json},
        {"csv", "text/csv; charset=utf-8", .write = format_csv},
        {"table", plain, .write = format_table},
        {"oem", plain, .style = {.is_xml = false}},
        {"oem-xml", "application/xml", .style = {.is_xml = true}},
        {"oem-nominal", plain, .style = {.is_nominal = true}},
        {"oem-nominal-xml", "application/xml", .style = {.is_xml = true, .is_nominal = true}},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (strcmp(name, formats[i].name) == 0) {
            return &formats[i];
        }
    }
    return NULL;
}

bool format_is_known(const char *name)
{
    return find_format(name) != NULL;
}

bool job_format_result(const char *json, size_t size, const char *format, buffer *out,
                       const char **content_type, fault *refusal)
{
    const result_format *chosen = find_format(format);
    if (!chosen) {
        return fault_set(refusal, 422, "invalid", "",
                         "Unknown format \"%.40s\". Use one of: json, csv, table, " OEM_FORMATS_TEXT
                         ".",
                         format);
    }
    if (size == 0 || json[0] != '{' || json[size - 1] != '}') {
        return fault_set(refusal, 500, "internal", "", "The result is damaged. Run the job again.");
    }
    const slice result = {json, json + size};
    if (chosen->write) {
        chosen->write(out, result);
    } else if (!format_oem(out, result, chosen->style, refusal)) {
        return false;
    }
    *content_type = chosen->content_type;
    return !out->failed || fault_out_of_memory(refusal);
}
