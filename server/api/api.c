#include "api/api.h"

#include "base/clock.h"

const route *const api_routes[] = {job_routes,   table_routes, asset_routes,
                                   about_routes, page_routes,  NULL};

bool api_check(exchange *call, store_status status, const char *noun)
{
    if (status == STORE_MISSING) {
        return reply_refuse(call, 404, "not_found", "There is no %s \"%s\". Check the spelling.",
                            noun, call->subject);
    }
    if (status == STORE_UNAVAILABLE) {
        reply_refuse(call, 503, "unavailable",
                     "The store is unavailable; the daemon's log says why. Try again shortly.");
        reply_header(call, "Retry-After", "1");
    }
    return status == STORE_OK;
}

void api_write_time(buffer *out, const char *name, int64_t time)
{
    char text[CLOCK_TEXT_SIZE];
    if (time) {
        buffer_printf(out, ",\"%s\":\"%s\"", name, clock_format(text, time));
    } else {
        buffer_printf(out, ",\"%s\":null", name);
    }
}

void api_write_owner(buffer *out, const char *owner)
{
    buffer_append_text(out, *owner ? ",\"owner\":" : ",\"owner\":null");
    if (*owner) {
        buffer_append_json_string(out, owner);
    }
}
