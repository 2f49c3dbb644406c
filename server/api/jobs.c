/* /v1/jobs */
#include "api/api.h"
#include "base/clock.h"
#include "base/text.h"
#include "http/query.h"
#include "http/server.h"
#include "job/evaluation.h"

#include <stdlib.h>
#include <string.h>

static void list_one(void *user, const job_record *record)
{
    listing *list = user;
    buffer *out = listing_next(list, record->position);
    if (out) {
        job_view_write(out, list->call->application, record);
    }
}

static void list_jobs(exchange *call)
{
    const service *app = call->application;
    job_filter filter = {.owner = call->caller.admin ? NULL : call->caller.name,
                         .name = query_text(call, "name")};
    listing list;
    if (query_choice(call, "status", job_status_names, &filter.status) &&
        listing_begin(&list, call, "jobs")) {
        listing_end(&list, store_list_jobs(app->db, filter, list.page, list_one, &list));
    }
}

/* Reads the job that the path names, or refuses the request. */
static bool find(exchange *call, job_part part, job_record *record)
{
    identifier id;
    return job_view_id(call, &id) && api_check(call, job_view_read(call, &id, part, record), "job");
}

static void get_request(exchange *call)
{
    job_record record = {0};
    fault problem;
    if (find(call, JOB_WITH_REQUEST, &record) &&
        !text_decode(record.text.data, record.text.size, reply_json(call, 200), &problem)) {
        reply_fault(call, &problem);
    }
    job_record_clear(&record);
}

static void reply_result(exchange *call, const report_format *format, job_record *record)
{
    buffer *out = reply_json(call, 200);
    if (format->kind == FORMAT_JSON) {
        reply_splice(call, &record->text, NULL);
        return;
    }
    fault problem;
    report stored;
    const bool is_read = report_read(&stored, &record->text, false, &problem);
    buffer_free(&record->text);
    if (is_read && report_write(out, &stored, format, &problem)) {
        call->reply.content_type = format->content_type;
    } else {
        reply_fault(call, &problem);
    }
    report_free(&stored);
}

static bool find_succeeded(exchange *call, job_part part, job_record *record)
{
    return find(call, part, record) &&
           (record->status == JOB_SUCCEEDED ||
            reply_refuse(call, 409, "conflict",
                         "The job has no result: its status is \"%s\". See GET /v1/jobs/%s%s.",
                         job_status_names[record->status], record->id.text,
                         job_has_ended(record) ? "" : "?wait=60"));
}

static void get_result(exchange *call)
{
    static const char *const formats[] = {"json", "csv", OEM_FORMATS, NULL};
    const char *format = formats[0];
    job_record record = {0};
    if (query_choice(call, "format", formats, &format) &&
        find_succeeded(call, JOB_WITH_OUTCOME, &record)) {
        reply_result(call, report_find_format(format), &record);
    }
    job_record_clear(&record);
}

static void check_evaluation(exchange *call)
{
    job_record record = {0};
    fault refusal;
    if (find_succeeded(call, JOB_ALONE, &record) && !evaluation_check(&call->body, &refusal)) {
        reply_fault(call, &refusal);
    }
    job_record_clear(&record);
}

/* What the loop must hear of a request to cancel or delete. */
typedef struct {
    job_record record;
    bool cancelled; /* by this request */
    bool deleted;
} removal;

/* The store decides between a cancellation and an ending, whichever reaches it first. */
static bool cancel(exchange *call, removal *self)
{
    const service *app = call->application;
    if (!find(call, JOB_ALONE, &self->record)) {
        return false;
    }
    if (job_has_ended(&self->record)) {
        return true;
    }
    self->record.status = JOB_CANCELLED;
    self->record.finished = clock_now();
    const store_status status =
        store_apply(app->db, (store_change){.kind = STORE_END_JOB, .job = &self->record});
    self->cancelled = status == STORE_OK;
    return status == STORE_MISSING || api_check(call, status, "job");
}

static void cancel_job(exchange *call)
{
    job_record record = {0};
    if (cancel(call, call->state) && find(call, JOB_ALONE, &record)) {
        if (record.status == JOB_CANCELLED) {
            job_view_reply(call, 200, &record);
        } else {
            reply_refuse(call, 409, "conflict",
                         "The job has already %s, so it cannot be cancelled. DELETE removes it.",
                         job_status_names[record.status]);
        }
    }
    job_record_clear(&record);
}

static void delete_job(exchange *call)
{
    const service *app = call->application;
    removal *self = call->state;
    bool pending = false;
    const store_change deletion = {.kind = STORE_DELETE_JOB,
                                   .deletion = {.id = &self->record.id, .pending = &pending}};
    self->deleted = find(call, JOB_ALONE, &self->record) &&
                    api_check(call, store_apply(app->db, deletion), "job");
    if (self->deleted) {
        self->cancelled = pending;
        self->record.status = JOB_CANCELLED;
        self->record.finished = clock_now();
        call->reply.status = 204;
    }
}

/* Runs after a refusal too, since a cancellation may have been stored before it. */
static void after_removal(exchange *call)
{
    service *app = call->application;
    removal *self = call->state;
    if (self->cancelled) {
        queue_release(app->queue, self->record.owner);
        service_note_end(app, &self->record);
    }
    if (self->cancelled || self->deleted) {
        queue_withdraw(app->queue, &self->record.id);
    }
    job_record_clear(&self->record);
    free(self);
}

static void begin_removal(exchange *call)
{
    call->state = calloc(1, sizeof(removal));
    if (call->state) {
        const bool deleting = strcmp(call->matched->method, "DELETE") == 0;
        exchange_offload(call, deleting ? delete_job : cancel_job, after_removal);
    } else {
        reply_out_of_memory(call);
    }
}

const route job_routes[] = {
    {"GET", "/v1/jobs", .query = {"status", "name", "limit", "cursor"}, .on_pool = list_jobs},
    {"POST", "/v1/jobs", .query = {"wait", "span", "step"}, .on_pool = job_wait_read_submission,
     .on_loop = job_wait_submit},
    {"GET", "/v1/jobs/{id}", .query = {"wait"}, .on_loop = job_wait_get},
    {"DELETE", "/v1/jobs/{id}", .on_loop = begin_removal},
    {"GET", "/v1/jobs/{id}/result", .query = {"format"}, .on_pool = get_result},
    {"GET", "/v1/jobs/{id}/request", .on_pool = get_request},
    {"POST", "/v1/jobs/{id}/cancel", .on_loop = begin_removal},
    {"POST", "/v1/jobs/{id}/evaluate", .on_pool = check_evaluation, .on_loop = evaluator_admit},
    {0},
};
