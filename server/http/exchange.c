#include "http/exchange.h"

#include <stdarg.h>
#include <stdio.h>

buffer *reply_json(exchange *call, unsigned status)
{
    call->reply.status = status;
    call->reply.content_type = "application/json";
    return &call->reply.body;
}

void reply_splice(exchange *call, buffer *text, const char *closing)
{
    call->reply.splice = *text;
    call->reply.closing = closing;
    *text = (buffer){0};
}

void reply_header(exchange *call, const char *name, const char *format, ...)
{
    size_t slot = 0;
    while (slot + 1 < MAX_REPLY_HEADERS && call->reply.headers[slot].name) {
        slot++;
    }
    call->reply.headers[slot].name = name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(call->reply.headers[slot].value, sizeof call->reply.headers[slot].value, format,
              arguments);
    va_end(arguments);
}

bool reply_fault(exchange *call, const fault *problem)
{
    reply_clear(&call->reply);
    call->reply.status = problem->status;
    call->reply.content_type = "application/problem+json";
    fault_write(&call->reply.body, problem);
    return false;
}

bool reply_refuse(exchange *call, unsigned status, const char *code, const char *format, ...)
{
    fault problem = {.status = status, .code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem.detail, sizeof problem.detail, format, arguments);
    va_end(arguments);
    return reply_fault(call, &problem);
}

bool reply_out_of_memory(exchange *call)
{
    fault problem;
    fault_out_of_memory(&problem);
    return reply_fault(call, &problem);
}

bool reply_unavailable(exchange *call, const char *detail)
{
    reply_refuse(call, 503, "unavailable", "%s", detail);
    reply_header(call, "Retry-After", "1");
    return false;
}

bool reply_is_refusal(const exchange *call)
{
    return call->reply.status >= 400;
}

void reply_clear(http_reply *reply)
{
    buffer_free(&reply->body);
    buffer_free(&reply->splice);
    *reply = (http_reply){0};
}
