#include "api/submission.h"

#include "base/clock.h"
#include "http/query.h"

#include <string.h>

enum { MAX_KEY_LENGTH = 255 };

static bool read_key(exchange *call, submission *self)
{
    const char *key = self->retry_key = exchange_header(call, "Idempotency-Key");
    size_t length = 0;
    while (key && key[length] >= ' ' && key[length] <= '~') {
        length++;
    }
    return !key || (length > 0 && length <= MAX_KEY_LENGTH && !key[length]) ||
           reply_refuse(
               call, 422, "invalid",
               "Idempotency-Key must be 1 to %d printable ASCII characters, such as a UUID.",
               MAX_KEY_LENGTH);
}

static bool same_bytes(const buffer *a, const buffer *b)
{
    return a->size == b->size && (a->size == 0 || memcmp(a->data, b->data, a->size) == 0);
}

bool submission_find_earlier(exchange *call, submission *self, identifier *id)
{
    const service *app = call->application;
    job_record earlier = {0};
    const store_status status =
        store_find_job(app->db, call->caller.name, self->retry_key, &earlier);
    if (status == STORE_OK && same_bytes(&earlier.text, &call->body)) {
        self->repeated = true;
        *id = earlier.id;
    } else if (status == STORE_OK) {
        reply_refuse(call, 422, "key_reused",
                     "This Idempotency-Key belongs to job %s, whose body was different. Repeat "
                     "that body byte for byte, or use a new key.",
                     earlier.id.text);
    } else if (status != STORE_MISSING) {
        api_check(call, status, "job");
    }
    job_record_clear(&earlier);
    return !reply_is_refusal(call);
}

/* False without memory or random bytes. */
static bool describe(job_record *record, const job *work, const char *owner)
{
    const char *name = job_name(work);
    record->name = name ? strdup(name) : NULL;
    record->created = clock_now();
    memcpy(record->owner, owner, strnlen(owner, sizeof record->owner - 1));
    return (record->name || !name) && id_create(&record->id);
}

/* A bare OPM is stored as the job that it stands for. */
static bool wrap_message(exchange *call)
{
    const service *app = call->application;
    const job_schedule schedule = {query_text(call, "span"), query_text(call, "step")};
    fault refusal;
    return job_wrap_message(&call->body, &schedule, &app->settings.limits, &refusal) ||
           reply_fault(call, &refusal);
}

bool submission_read(exchange *call, submission *self, job_record *record)
{
    /* The key comes first: a repeat must succeed even if the job would now be refused. */
    if (!read_key(call, self) || !wrap_message(call) ||
        (self->retry_key && !submission_find_earlier(call, self, &record->id))) {
        return false;
    }
    if (self->repeated) {
        return true;
    }
    const service *app = call->application;
    fault refusal;
    self->source.db = app->db;
    self->source.cache = app->cache;
    self->work = asset_reader_read_job(&self->source, &call->body, &app->settings.limits, &refusal);
    if (self->source.unavailable) {
        return api_check(call, STORE_UNAVAILABLE, "job");
    }
    if (!self->work) {
        return reply_fault(call, &refusal);
    }
    return describe(record, self->work, call->caller.name) || reply_out_of_memory(call);
}

void submission_clear(submission *self)
{
    job_free(self->work);
    asset_reader_clear(&self->source);
}
