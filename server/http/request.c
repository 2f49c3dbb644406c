/* The life of a request: its headers, its body, the route's steps, the reply. */
#include "http/request.h"

#include "http/query.h"
#include "http/router.h"

#include <stdlib.h>
#include <string.h>

/* A client that is still sending cannot hear a refusal, so this much excess is read and dropped. */
enum { MAX_DISCARDED_BYTES = 256 << 20 };

typedef struct {
    exchange call; /* first, so that either pointer leads to the other */
    http_server *server;
    struct MHD_Connection *connection;
    size_t discarded;
    unsigned holds;
    bool screened, dispatched, suspended;
    uv_work_t task;
    exchange_step *on_pool, *on_loop;
} request;

void exchange_hold(exchange *call)
{
    ((request *)call)->holds++;
}

void exchange_release(exchange *call)
{
    request *self = (request *)call;
    if (--self->holds == 0 && self->suspended) {
        self->suspended = false;
        self->server->suspended--;
        MHD_resume_connection(self->connection);
        http_wake(self->server);
    }
}

static void run_on_pool(uv_work_t *task)
{
    request *self = task->data;
    self->on_pool(&self->call);
}

static void run_on_loop(uv_work_t *task, int status)
{
    (void)status;
    request *self = task->data;
    self->on_loop(&self->call);
    exchange_release(&self->call);
}

void exchange_offload(exchange *call, exchange_step *on_pool, exchange_step *on_loop)
{
    request *self = (request *)call;
    self->on_pool = on_pool;
    self->on_loop = on_loop;
    self->task.data = self;
    exchange_hold(call);
    uv_queue_work(self->server->settings.loop, &self->task, run_on_pool, run_on_loop);
}

static void take_loop_step(exchange *call)
{
    if (call->matched->on_loop && !reply_is_refusal(call)) {
        call->matched->on_loop(call);
    }
}

static void dispatch(request *self)
{
    exchange *call = &self->call;
    self->dispatched = true;
    if (reply_is_refusal(call)) {
        return;
    }
    if (self->server->closed) {
        reply_refuse(call, 503, "unavailable", "The daemon is stopping. Try again shortly.");
    } else if (call->matched->on_pool) {
        exchange_offload(call, call->matched->on_pool, take_loop_step);
    } else {
        take_loop_step(call);
    }
}

static enum MHD_Result accept_parameter(void *call, enum MHD_ValueKind kind, const char *name,
                                        size_t name_size, const char *value, size_t value_size)
{
    (void)kind;
    value = value ? value : "";
    if (strlen(name) != name_size || strlen(value) != value_size) {
        reply_refuse(call, 422, "invalid", "The query holds %%00. Remove it.");
        return MHD_NO;
    }
    return name_size + value_size == 0 || query_accept(call, name, value) ? MHD_YES : MHD_NO;
}

static void refuse_size(request *self)
{
    buffer_free(&self->call.body);
    reply_refuse(&self->call, 413, "too_large",
                 "The body is over the limit of %zu bytes. Send less, or start the daemon with a "
                 "higher --max-body.",
                 self->server->settings.body_bytes);
}

const char *exchange_header(const exchange *call, const char *name)
{
    return MHD_lookup_connection_value(((const request *)call)->connection, MHD_HEADER_KIND, name);
}

/* Judges an admitted request by its head. True if it should be refused before its body is read.
 * That closes the connection, so it is done only where the body would be unwelcome. */
static bool screen(request *self)
{
    exchange *call = &self->call;
    self->screened = true;
    if (!reply_is_refusal(call)) {
        MHD_get_connection_values_n(self->connection, MHD_GET_ARGUMENT_KIND, accept_parameter,
                                    call);
    }
    const char *length = exchange_header(call, "Content-Length");
    const unsigned long long announced = length ? strtoull(length, NULL, 10) : 0;
    if (!reply_is_refusal(call) && announced > self->server->settings.body_bytes) {
        refuse_size(self);
    }
    return reply_is_refusal(call) &&
           (exchange_header(call, "Expect") || announced > MAX_DISCARDED_BYTES);
}

static enum MHD_Result suspend(request *self)
{
    self->suspended = true;
    self->server->suspended++;
    MHD_suspend_connection(self->connection);
    return MHD_YES;
}

/* False if the connection should be dropped. */
static bool receive(request *self, const char *bytes, size_t size)
{
    exchange *call = &self->call;
    if (!reply_is_refusal(call) && size > self->server->settings.body_bytes - call->body.size) {
        refuse_size(self);
    }
    if (reply_is_refusal(call)) {
        self->discarded += size;
        return self->discarded <= MAX_DISCARDED_BYTES;
    }
    buffer_append(&call->body, bytes, size);
    if (call->body.failed) {
        reply_out_of_memory(call);
    }
    return true;
}

static enum MHD_Result respond(request *self)
{
    if (self->call.reply.body.failed) {
        reply_out_of_memory(&self->call);
    }
    return response_send(self->connection, &self->call.reply);
}

enum MHD_Result request_advance(void *user, struct MHD_Connection *connection, const char *path,
                                const char *method, const char *version, const char *upload,
                                size_t *upload_size, void **slot)
{
    (void)version;
    http_server *server = user;
    request *self = *slot;
    if (!self) {
        *slot = self = malloc(sizeof *self);
        if (!self) {
            return MHD_NO;
        }
        *self = (request){.call.application = server->settings.application,
                          .server = server,
                          .connection = connection};
        server->requests++;
        if (router_match(&self->call, server->settings.routes, method, path) &&
            server->settings.admit) {
            server->settings.admit(&self->call);
        }
    }
    if (!self->screened) {
        if (self->holds > 0) {
            return suspend(self);
        }
        return screen(self) ? respond(self) : MHD_YES;
    }
    if (*upload_size > 0) {
        const size_t size = *upload_size;
        *upload_size = 0;
        return receive(self, upload, size) ? MHD_YES : MHD_NO;
    }
    if (!self->dispatched) {
        dispatch(self);
    }
    return self->holds == 0 ? respond(self) : suspend(self);
}

void request_complete(void *user, struct MHD_Connection *connection, void **slot,
                      enum MHD_RequestTerminationCode why)
{
    (void)connection;
    (void)why;
    http_server *server = user;
    request *self = *slot;
    if (self) {
        server->requests--;
        buffer_free(&self->call.body);
        reply_clear(&self->call.reply);
        free(self);
        *slot = NULL;
    }
}
