/* The life of a request: its head, its body, the route's steps, the reply, the record of it. */
#include "http/request.h"

#include "base/log.h"
#include "metrics/metrics.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_ABANDONED = 10000, /* bounds their memory; further ones stay connected until they end */
    STATUS_TIMED_OUT = 408,
    STATUS_HUNG_UP = 499, /* as nginx logs it */
};

static void request_free(request *self)
{
    self->server->abandoned -= self->abandoned;
    intake_release_body(self);
    buffer_free(&self->call.body);
    buffer_free(&self->headers);
    buffer_free(&self->parameters);
    reply_clear(&self->call.reply);
    free(self);
}

static enum MHD_Result suspend(request *self)
{
    self->suspended = true;
    self->server->suspended++;
    client_enter(self->peer, self->server, CLIENT_HELD);
    MHD_suspend_connection(self->connection);
    return MHD_YES;
}

static void resume(request *self)
{
    self->suspended = false;
    self->server->suspended--;
    client_enter(self->peer, self->server, CLIENT_READING);
    MHD_resume_connection(self->connection);
    http_linger(self->server);
    http_wake(self->server);
}

void request_abandon(request *self)
{
    if (self->server->abandoned < MAX_ABANDONED) {
        self->server->abandoned++;
        self->abandoned = true;
        resume(self);
    }
}

void exchange_hold(exchange *call)
{
    ((request *)call)->holds++;
}

void exchange_release(exchange *call)
{
    request *self = (request *)call;
    if (--self->holds > 0) {
        return;
    }
    if (self->suspended) {
        resume(self);
    } else if (!self->connection) {
        request_free(self);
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
    intake_release_body(self);
    if (self->on_loop) {
        self->on_loop(&self->call);
    }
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
    if (self->server->closed && !call->matched->open) {
        reply_unavailable(call, "The daemon is stopping. Try again shortly.");
    } else if (call->matched->on_pool) {
        exchange_offload(call, call->matched->on_pool, take_loop_step);
    } else {
        intake_release_body(self);
        take_loop_step(call);
    }
}

static enum MHD_Result respond(request *self)
{
    if (self->call.reply.body.failed) {
        reply_out_of_memory(&self->call);
    }
    self->status = self->call.reply.status;
    client_enter(self->peer, self->server, CLIENT_READING);
    self->peer->bytes = self->reply_bytes = response_size(&self->call.reply);
    return response_send(self->connection, &self->call.reply);
}

static request *request_create(http_server *server, struct MHD_Connection *connection,
                               const char *method, const char *path)
{
    client *peer = client_of(connection);
    request *self = peer ? malloc(sizeof *self) : NULL;
    if (!self) {
        return NULL;
    }
    *self = (request){
        .call = {.application = server->settings.application, .metrics = server->settings.metrics},
        .server = server,
        .connection = connection,
        .peer = peer,
        .began = uv_hrtime(),
    };
    snprintf(self->method, sizeof self->method, "%s", method);
    snprintf(self->path, sizeof self->path, "%s", path);
    peer->current = self;
    server->requests++;
    intake_begin(self, method, path);
    return self;
}

static enum MHD_Result finish_head(request *self)
{
    self->head_checked = true;
    if (intake_check_head(self)) {
        return respond(self);
    }
    client_enter(self->peer, self->server,
                 reply_is_refusal(&self->call) ? CLIENT_REFUSED : CLIENT_UPLOADING);
    return MHD_YES;
}

enum MHD_Result request_advance(void *user, struct MHD_Connection *connection, const char *path,
                                const char *method, const char *version, const char *upload,
                                size_t *upload_size, void **slot)
{
    (void)version;
    if (!*slot) {
        *slot = request_create(user, connection, method, path);
    }
    request *self = *slot;
    if (!self || self->abandoned) {
        return MHD_NO;
    }
    if (!self->head_checked) {
        return self->holds == 0 ? finish_head(self) : suspend(self);
    }
    if (*upload_size > 0) {
        const size_t size = *upload_size;
        *upload_size = 0;
        return intake_receive(self, upload, size) ? MHD_YES : MHD_NO;
    }
    if (!self->dispatched) {
        dispatch(self);
    }
    return self->holds == 0 ? respond(self) : suspend(self);
}

/* The query and the headers are left out, since they may hold secrets. */
static void record(const request *self, enum MHD_RequestTerminationCode why)
{
    const bool late = self->peer->timed_out || why == MHD_REQUEST_TERMINATED_TIMEOUT_REACHED;
    const unsigned status = late ? STATUS_TIMED_OUT : self->status ? self->status : STATUS_HUNG_UP;
    const uint64_t microseconds = (uv_hrtime() - self->began) / 1000;
    const route *matched = self->call.matched;
    const bool named = self->head_checked && self->call.caller.known;
    metrics_count_request(self->server->settings.metrics, matched ? matched->method : "other",
                          matched ? matched->path : "other", status, (double)microseconds / 1e6);
    log_event("request", LOG_TEXT("method", self->method), LOG_TEXT("path", self->path),
              LOG_NUMBER("status", status), LOG_NUMBER("ms", (double)microseconds / 1e3),
              LOG_NUMBER("received", self->received), LOG_NUMBER("sent", self->reply_bytes),
              LOG_TEXT("client", self->peer->address),
              LOG_TEXT("caller", named ? self->call.caller.name : NULL));
}

void request_complete(void *user, struct MHD_Connection *connection, void **slot,
                      enum MHD_RequestTerminationCode why)
{
    (void)connection;
    http_server *server = user;
    request *self = *slot;
    if (!self) {
        return;
    }
    *slot = NULL;
    record(self, why);
    server->requests--;
    server->counted -= self->counted;
    client_enter(self->peer, server, CLIENT_AWAITED);
    self->peer->current = NULL;
    self->peer = NULL;
    self->connection = NULL;
    if (self->holds == 0) {
        request_free(self);
    }
}
