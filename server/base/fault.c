#include "base/fault.h"

#include <stdarg.h>
#include <stdio.h>

bool fault_set(fault *out, unsigned status, const char *code, const char *pointer,
               const char *format, ...)
{
    /* Built aside, because the arguments may point into `out`. */
    fault made = {.status = status, .code = code};
    snprintf(made.pointer, sizeof made.pointer, "%s", pointer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.detail, sizeof made.detail, format, arguments);
    va_end(arguments);
    *out = made;
    return false;
}

bool fault_from_error(fault *out, const tb_error *error)
{
    const bool worth_retrying = error->status == TB_NO_MEMORY || error->status == TB_STOPPED;
    return fault_set(out, worth_retrying ? 503 : 422, tb_status_code(error->status), error->place,
                     "%s", error->detail);
}

bool fault_out_of_memory(fault *out)
{
    return fault_set(out, 503, tb_status_code(TB_NO_MEMORY), "",
                     "Memory ran out. Try again later, or send a smaller job.");
}

/* With the type about:blank, RFC 9457 asks for the status's phrase as the title. */
static const char *title_of(unsigned status)
{
    static const struct {
        unsigned status;
        const char *title;
    } titles[] = {
        {400, "Bad Request"},         {401, "Unauthorized"},
        {403, "Forbidden"},           {404, "Not Found"},
        {405, "Method Not Allowed"},  {409, "Conflict"},
        {413, "Content Too Large"},   {422, "Unprocessable Content"},
        {429, "Too Many Requests"},   {500, "Internal Server Error"},
        {503, "Service Unavailable"},
    };
    for (size_t i = 0; i < sizeof titles / sizeof *titles; i++) {
        if (titles[i].status == status) {
            return titles[i].title;
        }
    }
    return "Error";
}

void fault_write(buffer *out, const fault *problem)
{
    buffer_printf(out, "{\"type\":\"about:blank\",\"title\":\"%s\",\"status\":%u,\"code\":",
                  title_of(problem->status), problem->status);
    buffer_append_json_string(out, problem->code);
    buffer_append_text(out, ",\"detail\":");
    buffer_append_json_string(out, problem->detail);
    buffer_append_text(out, ",\"pointer\":");
    buffer_append_json_string(out, problem->pointer);
    if (problem->line > 0) {
        buffer_printf(out, ",\"line\":%d,\"column\":%d", problem->line, problem->column);
    }
    buffer_append_text(out, "}");
}
