/* /v1/jobs */
#include "api/job_view.h"
#include "api/job_wait.h"
#include "api/listing.h"
#include "base/clock.h"
#include "http/query.h"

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
    job_filter filter = {.name = query_text(call, "name")};
    listing list;
    if (query_choice(call, "status", job_status_names, &filter.status) &&
        listing_begin(&list, call, "jobs")) {
        listing_end(&list, store_list_jobs(app->db, filter, list.page, list_one, &list));
    }
}

/* Reads the job that the path names, or refuses the request. */
static bool find(exchange *call, job_part part, job_record *record)
{
    const service *app = call->application;
    identifier id;
    return job_view_id(call, &id) &&
           api_check(call, store_get_job(app->db, &id, part, record), "job");
}

static void reply_text(exchange *call, job_record *record)
{
    reply_json(call, 200);
    reply_splice(call, &record->text, NULL);
}

static void get_request(exchange *call)
{
    job_record record = {0};
    if (find(call, JOB_WITH_REQUEST, &record)) {
        reply_text(call, &record);
    }
    job_record_clear(&record);
}

static void get_result(exchange *call)
{
    static const char *const formats[] = {"json", NULL};
    const char *format = formats[0];
    job_record record = {0};
    if (query_choice(call, "format", formats, &format) && find(call, JOB_WITH_OUTCOME, &record)) {
        if (record.status == JOB_SUCCEEDED) {
            reply_text(call, &record);
        } else {
            reply_refuse(call, 409, "conflict",
                         "The job has no result: its status is \"%s\". See GET /v1/jobs/%s%s.",
                         job_status_names[record.status], record.id.text,
                         job_has_ended(&record) ? "" : "?wait=60");
        }
    }
    job_record_clear(&record);
}

/* The store decides between a cancellation and an ending, whichever reaches it first. */
static void cancel_job(exchange *call)
{
    const service *app = call->application;
    job_record ending = {.status = JOB_CANCELLED, .finished = clock_now()}, record = {0};
    if (!job_view_id(call, &ending.id)) {
        return;
    }
    const store_status status =
        store_apply(app->db, (store_change){.kind = STORE_END_JOB, .job = &ending});
    if ((status == STORE_MISSING || api_check(call, status, "job")) &&
        find(call, JOB_WITH_OUTCOME, &record)) {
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
    job_record record = {0};
    const store_change deletion = {.kind = STORE_DELETE_JOB, .job = &record};
    if (job_view_id(call, &record.id) && api_check(call, store_apply(app->db, deletion), "job")) {
        call->reply.status = 204;
    }
}

static void withdraw_job(exchange *call)
{
    const service *app = call->application;
    identifier id;
    if (job_view_id(call, &id)) {
        queue_withdraw(app->queue, &id);
    }
}

const route job_routes[] = {
    {"GET", "/v1/jobs", .query = {"status", "name", "limit", "cursor"}, .on_pool = list_jobs},
    {"POST", "/v1/jobs", .query = {"wait"}, .on_pool = job_wait_read_submission,
     .on_loop = job_wait_submit},
    {"GET", "/v1/jobs/{id}", .query = {"wait"}, .on_loop = job_wait_get},
    {"DELETE", "/v1/jobs/{id}", .on_pool = delete_job, .on_loop = withdraw_job},
    {"GET", "/v1/jobs/{id}/result", .query = {"format"}, .on_pool = get_result},
    {"GET", "/v1/jobs/{id}/request", .on_pool = get_request},
    {"POST", "/v1/jobs/{id}/cancel", .on_pool = cancel_job, .on_loop = withdraw_job},
    {0},
};
