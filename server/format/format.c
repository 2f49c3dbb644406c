#include "format/format.h"

#include "job/job.h"

#include <string.h>

static void format_json(buffer *out, slice result)
{
    buffer_append(out, result.start, (size_t)(result.end - result.start));
}

typedef struct {
    const char *name, *content_type;
    void (*write)(buffer *out, slice result);
} result_format;

static const result_format *find_format(const char *name, fault *refusal)
{
    static const result_format formats[] = {
        {"json", "application/json", format_json},
        {"csv", "text/csv; charset=utf-8", format_csv},
        {"table", "text/plain; charset=utf-8", format_table},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (strcmp(name, formats[i].name) == 0) {
            return &formats[i];
        }
    }
    fault_set(refusal, 422, "invalid", "",
              "Unknown format \"%.40s\". Use one of: json, csv, table.", name);
    return NULL;
}

bool job_format_result(const char *json, size_t size, const char *format, buffer *out,
                       const char **content_type, fault *refusal)
{
    const result_format *chosen = find_format(format, refusal);
    if (!chosen) {
        return false;
    }
    if (size == 0 || json[0] != '{' || json[size - 1] != '}') {
        return fault_set(refusal, 500, "internal", "", "The result is damaged. Run the job again.");
    }
    *content_type = chosen->content_type;
    chosen->write(out, (slice){json, json + size});
    return !out->failed || fault_out_of_memory(refusal);
}
