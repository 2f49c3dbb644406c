/* Hands a reply to libmicrohttpd without copying it. */
#include "http/request.h"

#include <stdlib.h>
#include <string.h>

static void release(void *reply)
{
    reply_clear(reply);
    free(reply);
}

/* A route that sets one of these itself, as a web page must, replaces it. */
static const char *const usual_headers[][2] = {
    {"X-Content-Type-Options", "nosniff"},
    {"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
};

static bool add_usual_headers(struct MHD_Response *response)
{
    bool ok = true;
    for (size_t i = 0; ok && i < sizeof usual_headers / sizeof *usual_headers; i++) {
        ok = MHD_get_response_header(response, usual_headers[i][0]) ||
             MHD_add_response_header(response, usual_headers[i][0], usual_headers[i][1]);
    }
    return ok;
}

static bool add_headers(struct MHD_Response *response, const http_reply *reply)
{
    bool ok = true;
    if (reply->content_type) {
        ok = MHD_add_response_header(response, "Content-Type", reply->content_type);
    }
    for (size_t i = 0; i < MAX_REPLY_HEADERS && reply->headers[i].name; i++) {
        ok = ok &&
             MHD_add_response_header(response, reply->headers[i].name, reply->headers[i].value);
    }
    return ok && add_usual_headers(response);
}

size_t response_size(const http_reply *reply)
{
    return reply->body.size + reply->splice.size + (reply->closing ? strlen(reply->closing) : 0);
}

enum MHD_Result response_send(struct MHD_Connection *connection, http_reply *reply)
{
    http_reply *kept = reply->body.failed ? NULL : malloc(sizeof *kept);
    if (!kept) {
        return MHD_NO;
    }
    *kept = *reply;
    *reply = (http_reply){0};
    const struct MHD_IoVec parts[] = {
        {kept->body.data, kept->body.size},
        {kept->splice.data, kept->splice.size},
        {kept->closing, kept->closing ? strlen(kept->closing) : 0},
    };
    struct MHD_Response *response =
        MHD_create_response_from_iovec(parts, sizeof parts / sizeof *parts, release, kept);
    if (!response) {
        release(kept);
        return MHD_NO;
    }
    const enum MHD_Result queued = add_headers(response, kept)
                                       ? MHD_queue_response(connection, kept->status, response)
                                       : MHD_NO;
    MHD_destroy_response(response);
    return queued;
}
