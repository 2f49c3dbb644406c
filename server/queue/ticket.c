#include "queue/ticket.h"

#include "base/clock.h"

#include <stdlib.h>

ticket *ticket_create(job_queue *queue, const identifier *id)
{
    ticket *item = calloc(1, sizeof *item);
    if (item) {
        item->queue = queue;
        item->record.id = *id;
    }
    return item;
}

void ticket_free(ticket *item)
{
    if (item->work) {
        job_free(item->work);
    }
    job_record_clear(&item->record);
    free(item);
}

static bool proceed(void *user, double progress)
{
    ticket *item = user;
    atomic_store_explicit(&item->progress, progress, memory_order_relaxed);
    return !atomic_load_explicit(&item->stop, memory_order_relaxed);
}

/* With STORE_OK there may still be no work: the limits can have changed since it was accepted. */
static store_status load(ticket *item, const queue_settings *settings, fault *refusal)
{
    job_record stored = {0};
    store_status status = store_get_job(settings->db, &item->record.id, JOB_WITH_REQUEST, &stored);
    if (status == STORE_OK && job_has_ended(&stored)) {
        status = STORE_MISSING;
    }
    if (status == STORE_OK) {
        item->work = job_read(stored.text.data, stored.text.size, &settings->limits, refusal);
    }
    job_record_clear(&stored);
    return status;
}

static bool compute(ticket *item, const queue_settings *settings, fault *failure)
{
    const tb_context context = {
        .kernels = settings->kernels,
        .tables = settings->tables,
        .monitor = {.proceed = proceed, .user = item},
    };
    const bool succeeded = job_run(item->work, &context, &item->record.text, failure);
    job_free(item->work);
    item->work = NULL;
    return succeeded;
}

store_status ticket_run(ticket *item, const queue_settings *settings)
{
    job_record *record = &item->record;
    fault failure = {0};
    const store_status status = item->work ? STORE_OK : load(item, settings, &failure);
    if (status != STORE_OK) {
        return status;
    }
    record->started = clock_now();
    store_note_job_start(settings->db, &record->id, record->started);
    record->status = item->work && compute(item, settings, &failure) ? JOB_SUCCEEDED : JOB_FAILED;
    record->finished = clock_now();
    if (record->status == JOB_SUCCEEDED) {
        return STORE_OK;
    }
    buffer_free(&record->text);
    if (atomic_load(&item->stop)) {
        return STORE_MISSING;
    }
    fault_write(&record->text, &failure);
    if (record->text.failed) {
        buffer_free(&record->text);
    }
    return STORE_OK;
}
