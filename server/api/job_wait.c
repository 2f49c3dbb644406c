#include "api/api.h"

#include "api/submission.h"
#include "http/query.h"
#include "http/server.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WAIT_SECONDS = 3600 };

typedef struct {
    exchange *call;
    service *app;
    double seconds;
    job_record record;   /* the latest that is known of the job */
    store_status status; /* of the store's last answer */
    job_watcher watcher;
    uv_timer_t timer;
    bool asking;  /* the store has yet to answer, and another thread may have the record */
    bool stale;   /* the record must be read again */
    bool expired; /* answer without waiting for the end */

    bool submitted; /* the rest is for a submission */
    submission given;
    store_change addition;
    mailbox_entry added;
} waiter;

static waiter *waiter_create(exchange *call)
{
    double seconds = 0;
    if (!query_seconds(call, "wait", MAX_WAIT_SECONDS, &seconds)) {
        return NULL;
    }
    waiter *self = malloc(sizeof *self);
    if (!self) {
        reply_out_of_memory(call);
        return NULL;
    }
    *self = (waiter){.call = call, .app = call->application, .seconds = seconds};
    call->state = self;
    return self;
}

static void waiter_free(waiter *self)
{
    submission_clear(&self->given);
    job_record_clear(&self->record);
    free(self);
}

static void on_timer_closed(uv_handle_t *timer)
{
    waiter_free(timer->data);
}

static void answer(waiter *self)
{
    exchange *call = self->call;
    if (!reply_is_refusal(call) && api_check(call, self->status, "job")) {
        const bool pending =
            self->submitted && (self->seconds == 0 || !job_has_ended(&self->record));
        job_view_reply(call, pending ? 202 : 200, &self->record);
        if (self->submitted) {
            reply_header(call, "Location", "/v1/jobs/%s", self->record.id.text);
        }
        if (self->given.repeated) {
            reply_header(call, "Idempotent-Replayed", "true");
        }
    }
    queue_unwatch(self->app->queue, &self->watcher);
    uv_close((uv_handle_t *)&self->timer, on_timer_closed);
    exchange_release(call);
}

static void read_record(exchange *call)
{
    waiter *self = call->state;
    job_record fresh = {0};
    const store_status status = job_view_read(call, &self->watcher.id, JOB_WITH_OUTCOME, &fresh);
    if (status == STORE_UNAVAILABLE && self->submitted && !self->given.repeated) {
        job_record_clear(&fresh); /* the job is durable, so its caller must still learn its id */
        return;
    }
    job_record_clear(&self->record);
    self->record = fresh;
    self->status = status;
}

static void after_read(exchange *call);

/* Called after every event, to answer, to read the job again, or to go on waiting. */
static void advance(waiter *self)
{
    if (self->asking) {
        return;
    }
    if (reply_is_refusal(self->call) || self->status != STORE_OK || job_has_ended(&self->record) ||
        (self->expired && !self->stale)) {
        answer(self);
    } else if (self->stale) {
        self->stale = false;
        self->asking = true;
        exchange_offload(self->call, read_record, after_read);
    }
}

static void after_read(exchange *call)
{
    waiter *self = call->state;
    self->asking = false;
    advance(self);
}

static void on_ended(void *user, job_record *ending)
{
    waiter *self = user;
    if (ending && !self->asking) {
        self->record.status = ending->status;
        self->record.started = ending->started;
        self->record.finished = ending->finished;
        self->record.text = ending->text;
        ending->text = (buffer){0};
    }
    self->stale = true;
    self->expired |= ending || queue_is_closed(self->app->queue);
    if (!self->expired) {
        queue_watch(self->app->queue, &self->watcher); /* the store may say that it goes on */
    }
    advance(self);
}

static void on_timeout(uv_timer_t *timer)
{
    waiter *self = timer->data;
    self->expired = true;
    on_ended(self, NULL);
}

/* The watch starts before the store is asked, so that no ending can fall between the two. */
static void start_waiting(waiter *self)
{
    exchange_hold(self->call);
    self->watcher = (job_watcher){.id = self->record.id, .notify = on_ended, .user = self};
    uv_timer_init(self->app->loop, &self->timer);
    self->timer.data = self;
    self->expired = self->seconds == 0 || queue_is_closed(self->app->queue);
    if (!self->expired) {
        queue_watch(self->app->queue, &self->watcher);
        uv_timer_start(&self->timer, on_timeout, (uint64_t)ceil(self->seconds * 1000), 0);
    }
}

void job_wait_get(exchange *call)
{
    identifier id;
    waiter *self = job_view_id(call, &id) ? waiter_create(call) : NULL;
    if (self) {
        self->record.id = id;
        self->stale = true;
        start_waiting(self);
        advance(self);
    }
}

void job_wait_read_submission(exchange *call)
{
    waiter *self = waiter_create(call);
    if (self && !submission_read(call, &self->given, &self->record)) {
        waiter_free(self);
    }
}

static void find_duplicate(exchange *call)
{
    waiter *self = call->state;
    if (submission_find_earlier(call, &self->given, &self->record.id) && !self->given.repeated) {
        api_check(call, STORE_UNAVAILABLE, "job"); /* it was deleted this instant */
    }
}

static void follow_duplicate(exchange *call)
{
    waiter *self = call->state;
    memcpy(call->subject, self->record.id.text, sizeof self->record.id.text);
    self->watcher.id = self->record.id;
    self->expired |= queue_is_closed(self->app->queue);
    if (!self->expired) {
        queue_watch(self->app->queue, &self->watcher);
    }
    self->stale = true;
    after_read(call);
}

static void on_added(void *user)
{
    waiter *self = user;
    job_queue *queue = self->app->queue;
    if (self->addition.status != STORE_OK) {
        queue_unwatch(queue, &self->watcher);
        queue_release(queue, self->record.owner);
        queue_withdraw(queue, &self->record.id);
    }
    if (self->addition.status == STORE_CONFLICT) {
        /* A request with the same Idempotency-Key reached the store first. */
        exchange_offload(self->call, find_duplicate, follow_duplicate);
        return;
    }
    self->status = self->addition.status;
    buffer_free(&self->call->body);
    after_read(self->call);
}

static void post_added(void *user)
{
    waiter *self = user;
    mailbox_post(self->app->mail, &self->added, on_added, self);
}

static void add(waiter *self)
{
    submission *given = &self->given;
    self->asking = true;
    self->addition = (store_change){
        .kind = STORE_ADD_JOB,
        .add = {.record = &self->record,
                .request = &self->call->body,
                .retry_key = given->retry_key,
                .assets = given->source.used,
                .asset_count = given->source.used_count},
        /* If the caller waits, a short job's addition and ending can share one commit. */
        .deferrable = !self->expired,
        .done = post_added,
        .user = self,
    };
    queue_submit(self->app->queue, &self->addition, given->work,
                 self->call->body.size + given->source.used_bytes);
    given->work = NULL;
}

void job_wait_submit(exchange *call)
{
    waiter *self = call->state;
    fault refusal;
    if (!self->given.repeated && !queue_reserve(self->app->queue, self->record.owner, &refusal)) {
        reply_fault(call, &refusal);
        reply_header(call, "Retry-After", "1");
        waiter_free(self);
        return;
    }
    self->submitted = true;
    memcpy(call->subject, self->record.id.text, sizeof self->record.id.text);
    start_waiting(self);
    if (self->given.repeated) {
        buffer_free(&call->body);
        self->stale = true;
        advance(self);
    } else {
        add(self);
    }
}
