/* What a request must pass before its route sees it. */
#include "http/origin.h"
#include "http/query.h"
#include "http/request.h"
#include "http/router.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Bodies this small are always taken, so that large uploads cannot shut out ordinary jobs. */
enum { SMALL_BODY_BYTES = 64 << 10 };

static enum MHD_Result copy_pair(void *user, enum MHD_ValueKind kind, const char *name,
                                 size_t name_size, const char *value, size_t value_size)
{
    request *self = user;
    buffer *pairs = kind == MHD_HEADER_KIND ? &self->headers : &self->parameters;
    value = value ? value : "";
    if (kind != MHD_HEADER_KIND && (strlen(name) != name_size || strlen(value) != value_size)) {
        self->query_has_nul = true;
    }
    buffer_append(pairs, name, strlen(name) + 1);
    buffer_append(pairs, value, strlen(value) + 1);
    return MHD_YES;
}

/* Reads the pair at `*offset`, and moves past it. False at the end. */
static bool next_pair(const buffer *pairs, size_t *offset, const char **name, const char **value)
{
    if (pairs->failed || *offset >= pairs->size) {
        return false;
    }
    *name = pairs->data + *offset;
    *value = *name + strlen(*name) + 1;
    *offset = (size_t)(*value - pairs->data) + strlen(*value) + 1;
    return true;
}

const char *exchange_header(const exchange *call, const char *name)
{
    const char *found = NULL, *value = NULL;
    for (size_t offset = 0;
         next_pair(&((const request *)call)->headers, &offset, &found, &value);) {
        if (strcasecmp(found, name) == 0) {
            return value;
        }
    }
    return NULL;
}

/* Open routes answer at once, so they are not counted: probes get through a full daemon. */
static bool count_connection(request *self)
{
    http_server *server = self->server;
    exchange *call = &self->call;
    if (call->matched->open) {
        return true;
    }
    if (server->closed) {
        return reply_unavailable(call, "The daemon is stopping. Try again shortly.");
    }
    if (server->counted >= server->settings.connections) {
        reply_unavailable(call, "The daemon is serving all the connections that it may. Try again "
                                "shortly, or start it with a larger --max-connections.");
        reply_header(call, "Connection", "close");
        return false;
    }
    server->counted++;
    self->counted = true;
    return true;
}

void intake_begin(request *self, const char *method, const char *path)
{
    const http_settings *settings = &self->server->settings;
    exchange *call = &self->call;
    MHD_get_connection_values_n(self->connection, MHD_HEADER_KIND, copy_pair, self);
    MHD_get_connection_values_n(self->connection, MHD_GET_ARGUMENT_KIND, copy_pair, self);
    if (self->headers.failed || self->parameters.failed) {
        reply_out_of_memory(call);
    } else if (router_match(call, settings->routes, method, path) &&
               origin_check(call, method, settings->allowed_hosts) && count_connection(self)) {
        settings->admit(call);
    }
}

/* A page that has rebound its name to this address has no token, so a token excuses any Host. */
static bool check_host(request *self)
{
    http_settings *settings = &self->server->settings;
    exchange *call = &self->call;
    settings->has_tokens |= call->caller.known;
    return call->caller.known || (call->matched->open && settings->has_tokens) ||
           origin_check_host(call, settings->allowed_hosts);
}

static bool accept_query(request *self)
{
    if (self->query_has_nul) {
        return reply_refuse(&self->call, 422, "invalid", "The query holds %%00. Remove it.");
    }
    const char *name = NULL, *value = NULL;
    bool ok = true;
    for (size_t offset = 0; ok && next_pair(&self->parameters, &offset, &name, &value);) {
        ok = (!*name && !*value) || query_accept(&self->call, name, value);
    }
    return ok;
}

/* Whether the body may grow to `size`. Otherwise refuses the request. */
static bool check_room(request *self, size_t size)
{
    const http_settings *settings = &self->server->settings;
    if (size > settings->body_bytes) {
        return reply_refuse(&self->call, 413, "too_large",
                            "The body is over the limit of %zu bytes. Send less, or start the "
                            "daemon with a larger --max-body.",
                            settings->body_bytes);
    }
    const size_t others = self->server->body_bytes - self->body_counted;
    return size <= SMALL_BODY_BYTES || others == 0 || others + size <= settings->total_body_bytes ||
           reply_unavailable(&self->call,
                             "Too many large bodies are arriving at once. Try again "
                             "shortly, or start the daemon with a larger --total-body.");
}

bool intake_check_head(request *self)
{
    exchange *call = &self->call;
    const char *length = exchange_header(call, "Content-Length");
    const size_t announced = length ? strtoull(length, NULL, 10) : 0;
    if (!reply_is_refusal(call) && check_host(self) && accept_query(self) &&
        check_room(self, announced)) {
        return false;
    }
    /* An early reply closes the connection, so it is given only where the body is unwelcome. */
    return exchange_header(call, "Expect") || announced > MAX_DISCARDED_BYTES;
}

void intake_release_body(request *self)
{
    self->server->body_bytes -= self->body_counted;
    self->body_counted = 0;
}

bool intake_receive(request *self, const char *bytes, size_t size)
{
    exchange *call = &self->call;
    self->received += size;
    self->peer->bytes = self->received;
    if (!reply_is_refusal(call) && check_room(self, self->received)) {
        self->body_counted += size;
        self->server->body_bytes += size;
        buffer_append(&call->body, bytes, size);
        if (!call->body.failed) {
            return true;
        }
        reply_out_of_memory(call);
    }
    self->peer->phase = CLIENT_REFUSED;
    buffer_free(&call->body);
    intake_release_body(self);
    return self->received <= MAX_DISCARDED_BYTES ||
           self->received - MAX_DISCARDED_BYTES <= self->server->settings.body_bytes;
}
