#include "queue/held_job.h"

#include "base/clock.h"
#include "base/duration.h"
#include "queue/asset_reader.h"
#include "queue/state.h"

#include <stdlib.h>
#include <string.h>

/* A job is blamed only for the crashes between these counts, during which it ran alone. */
enum { CRASHES_BEFORE_ALONE = 2, MAX_CRASHES = 5 };

held_job *held_job_create(job_queue *queue, owner_share *share, const job_stub *stub)
{
    held_job *item = calloc(1, sizeof *item);
    if (item) {
        item->queue = queue;
        item->share = share;
        item->stub = *stub;
        item->record.id = stub->id;
        memcpy(item->record.owner, share->owner, sizeof share->owner);
    }
    return item;
}

void held_job_free(held_job *item)
{
    if (item->work) {
        job_free(item->work);
    }
    job_record_clear(&item->record);
    free(item);
}

bool held_job_runs_alone(const held_job *item)
{
    return item->stub.crashes >= CRASHES_BEFORE_ALONE && item->stub.crashes < MAX_CRASHES;
}

static bool is_overdue(const held_job *item)
{
    return item->deadline && uv_hrtime() > item->deadline;
}

static bool proceed(void *user, double progress)
{
    held_job *item = user;
    atomic_store_explicit(&item->progress, progress, memory_order_relaxed);
    return !atomic_load_explicit(&item->stop, memory_order_relaxed) && !is_overdue(item);
}

/* Only a suspect waits until its start is durable. Any other job that kills the daemon is either
 * not stored yet or held, and so becomes a suspect. */
static store_status start(held_job *item, store *db)
{
    job_record *record = &item->record;
    record->started = clock_now();
    if (item->stub.suspect) {
        return store_apply(db, (store_change){.kind = STORE_START_JOB, .job = record});
    }
    store_note_job_start(db, &record->id, record->started);
    return STORE_OK;
}

/* With STORE_OK there may still be no work: the limits can have changed since it was accepted. */
static store_status load(held_job *item, const queue_settings *settings, fault *refusal)
{
    job_record stored = {0};
    store_status status = store_get_job(settings->db, &item->record.id, JOB_WITH_REQUEST, &stored);
    if (status == STORE_OK && job_has_ended(&stored)) {
        status = STORE_MISSING;
    }
    item->record.created = stored.created;
    if (status == STORE_OK && item->stub.crashes >= MAX_CRASHES) {
        fault_set(refusal, 500, "crashed", "",
                  "The daemon died %d times while running this job, the last %d with no other job "
                  "running. See whether the system killed it for want of memory; if so, make the "
                  "job smaller.",
                  MAX_CRASHES, MAX_CRASHES - CRASHES_BEFORE_ALONE);
    } else if (status == STORE_OK) {
        asset_reader source = {.db = settings->db, .cache = settings->cache, .job = &stored.id};
        item->work = asset_reader_read_job(&source, &stored.text, &settings->limits, refusal);
        status = source.unavailable ? STORE_UNAVAILABLE : STORE_OK;
        asset_reader_clear(&source);
    }
    job_record_clear(&stored);
    return status;
}

static double time_limit(const held_job *item, const queue_settings *settings)
{
    const double own = job_time_limit(item->work), most = settings->time_limit;
    return own > 0 && (most == 0 || own < most) ? own : most;
}

static bool compute(held_job *item, const queue_settings *settings, fault *failure)
{
    const double seconds = time_limit(item, settings);
    const tb_context context = {
        .kernels = settings->kernels,
        .tables = settings->tables,
        .monitor = {.proceed = proceed, .user = item},
        .spare = workers_spare(item->queue),
        .time_limit = seconds,
    };
    item->deadline =
        seconds > 0 && seconds < DURATION_LONGEST ? uv_hrtime() + (uint64_t)(seconds * 1e9) : 0;
    const bool succeeded = job_run(item->work, &context, &item->record.text, failure);
    if (!succeeded && is_overdue(item)) {
        fault_set(failure, 422, "time_limit", "",
                  "The job was stopped at its time limit of %g s. Lower its order, shorten its "
                  "span, or raise %s.",
                  seconds,
                  seconds < settings->time_limit || settings->time_limit == 0
                      ? "its time_limit"
                      : "the daemon's --time-limit");
    }
    job_free(item->work);
    item->work = NULL;
    return succeeded;
}

store_status held_job_run(held_job *item, const queue_settings *settings)
{
    job_record *record = &item->record;
    fault failure = {0};
    store_status status = start(item, settings->db);
    if (status == STORE_OK && !item->work) {
        status = load(item, settings, &failure);
    }
    if (status != STORE_OK) {
        return status;
    }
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
