#include "api/api.h"

#include "http/query.h"

#include <inttypes.h>

enum { DEFAULT_LIMIT = 100, MAX_LIMIT = 1000 };

bool listing_begin(listing *list, exchange *call, const char *name)
{
    int64_t limit = DEFAULT_LIMIT, cursor = INT64_MAX;
    if (!query_count(call, "limit", MAX_LIMIT, &limit) ||
        !query_count(call, "cursor", INT64_MAX, &cursor)) {
        return false;
    }
    *list = (listing){.call = call, .page = {.before = cursor, .limit = (size_t)limit + 1}};
    buffer_printf(reply_json(call, 200), "{\"%s\":[", name);
    return true;
}

buffer *listing_next(listing *list, int64_t position)
{
    if (++list->seen == list->page.limit) {
        return NULL;
    }
    list->last_shown = position;
    buffer *out = &list->call->reply.body;
    buffer_append_text(out, list->seen > 1 ? "," : "");
    return out;
}

void listing_end(listing *list, store_status status)
{
    if (!api_check(list->call, status, "page")) {
        return;
    }
    buffer *out = &list->call->reply.body;
    if (list->seen == list->page.limit) {
        buffer_printf(out, "],\"next_cursor\":\"%" PRId64 "\"", list->last_shown);
    } else {
        buffer_append_text(out, "],\"next_cursor\":null");
    }
    if (list->write_more) {
        list->write_more(out);
    }
    buffer_append_text(out, "}");
}
