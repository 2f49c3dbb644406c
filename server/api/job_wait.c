#include "api/job_wait.h"

#include "api/job_view.h"
#include "base/clock.h"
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
    job *work;
    store_change addition;
    letter added;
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
    if (api_check(call, self->status, "job")) {
        const bool pending = self->submitted && !job_has_ended(&self->record);
        job_view_reply(call, pending ? 202 : 200, &self->record);
        if (self->submitted) {
            reply_header(call, "Location", "/v1/jobs/%s", self->record.id.text);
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
    const store_status status =
        store_get_job(self->app->db, &self->watcher.id, JOB_WITH_OUTCOME, &fresh);
    if (status == STORE_UNAVAILABLE && self->submitted) {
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
    if (self->status != STORE_OK || job_has_ended(&self->record) ||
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
    self->stale = self->expired = true;
    advance(self);
}

static void on_timeout(uv_timer_t *timer)
{
    on_ended(timer->data, NULL);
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

/* False without memory or random bytes. */
static bool describe(job_record *record, const job *work)
{
    const char *name = job_name(work);
    record->name = name ? strdup(name) : NULL;
    record->created = clock_now();
    return (record->name || !name) && id_create(&record->id);
}

void job_wait_read_submission(exchange *call)
{
    waiter *self = waiter_create(call);
    if (!self) {
        return;
    }
    fault refusal;
    const char *text = call->body.data ? call->body.data : "";
    self->work = job_read(text, call->body.size, &self->app->limits, &refusal);
    if (!self->work) {
        reply_fault(call, &refusal);
        waiter_free(self);
    } else if (!describe(&self->record, self->work)) {
        reply_out_of_memory(call);
        job_free(self->work);
        waiter_free(self);
    }
}

static void on_added(void *user)
{
    waiter *self = user;
    self->status = self->addition.status;
    if (self->status != STORE_OK) {
        queue_withdraw(self->app->queue, &self->record.id);
    }
    buffer_free(&self->call->body);
    self->asking = false;
    advance(self);
}

static void post_added(void *user)
{
    waiter *self = user;
    mailbox_post(self->app->mail, &self->added, on_added, self);
}

void job_wait_submit(exchange *call)
{
    waiter *self = call->state;
    self->submitted = self->asking = true;
    memcpy(call->subject, self->record.id.text, sizeof self->record.id.text);
    start_waiting(self);
    self->addition = (store_change){
        .kind = STORE_ADD_JOB,
        .add = {.record = &self->record, .request = &call->body},
        /* If the caller waits, a short job's addition and ending can share one commit. */
        .unhurried = !self->expired,
        .done = post_added,
        .user = self,
    };
    queue_submit(self->app->queue, &self->addition, self->work);
}
