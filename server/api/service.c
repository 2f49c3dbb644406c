#include "api/api.h"

#include "auth/token.h"
#include "base/log.h"

#include <stdlib.h>

/* For parsed files, their tables and the fitted ephemerides. A field of degree 360 at order 3 fits.
 */
enum { CACHE_BYTES = 96 << 20 };

static double seconds_between(int64_t from, int64_t to)
{
    return from && to > from ? (double)(to - from) / 1000 : 0;
}

static double wait_seconds(const job_record *record)
{
    return seconds_between(record->created, record->started ? record->started : record->finished);
}

void service_note_end(service *app, const job_record *record)
{
    app->ended[record->status]++;
    log_event("job", LOG_TEXT("id", record->id.text),
              LOG_TEXT("owner", *record->owner ? record->owner : NULL),
              LOG_TEXT("status", job_status_names[record->status]),
              LOG_NUMBER("wait_seconds", wait_seconds(record)),
              LOG_NUMBER("run_seconds", seconds_between(record->started, record->finished)));
}

static void on_run_end(void *user, const job_record *record)
{
    service *app = user;
    service_note_end(app, record);
    if (app->settings.on_job_end) {
        app->settings.on_job_end(app->settings.user, record->status, wait_seconds(record),
                                 seconds_between(record->started, record->finished));
    }
}

static bool open_parts(service *app, fault *problem)
{
    const service_settings *settings = &app->settings;
    app->db = store_open(settings->store, STORE_FOR_DAEMON, problem);
    if (!app->db) {
        return false;
    }
    app->tables = table_cache_create(app->db);
    app->cache = tb_cache_create(CACHE_BYTES);
    app->upkeep = housekeeper_create(app->loop, app->mail, app->db, settings->retention);
    if (!app->tables || !app->cache || !app->upkeep) {
        return fault_out_of_memory(problem);
    }
    const queue_settings for_queue = {
        .loop = app->loop,
        .mail = app->mail,
        .db = app->db,
        .workers = settings->workers,
        .limits = settings->limits,
        .time_limit = settings->time_limit,
        .total_memory = settings->total_memory,
        .depth = settings->queue_depth,
        .lease = settings->lease,
        .kernels = settings->kernels,
        .tables = table_cache_for_jobs(app->tables),
        .cache = app->cache,
        .on_end = on_run_end,
        .user = app,
    };
    app->queue = queue_create(&for_queue, problem);
    if (!app->queue) {
        return false;
    }
    app->evaluations = evaluator_create(app);
    return app->evaluations || fault_out_of_memory(problem);
}

service *service_open(uv_loop_t *loop, mailbox *mail, const service_settings *settings,
                      fault *problem)
{
    service *app = malloc(sizeof *app);
    if (!app) {
        fault_out_of_memory(problem);
        return NULL;
    }
    *app = (service){.loop = loop, .mail = mail, .settings = *settings};
    if (settings->total_memory > 0 && settings->total_memory < settings->limits.memory_bytes) {
        app->settings.limits.memory_bytes = settings->total_memory;
    }
    if (token_prepare(problem) && open_parts(app, problem)) {
        return app;
    }
    service_close(app);
    return NULL;
}

void service_begin_stop(service *app)
{
    housekeeper_stop(app->upkeep);
    evaluator_stop(app->evaluations);
    queue_close(app->queue, app->settings.grace);
}

bool service_is_busy(service *app)
{
    return queue_is_busy(app->queue) || housekeeper_is_busy(app->upkeep) ||
           evaluator_is_busy(app->evaluations);
}

void service_close(service *app)
{
    if (!app) {
        return;
    }
    evaluator_free(app->evaluations);
    if (app->queue) {
        queue_free(app->queue);
    }
    housekeeper_free(app->upkeep);
    table_cache_free(app->tables);
    tb_cache_free(app->cache);
    store_close(app->db);
    free(app);
}

bool service_has_tokens(service *app)
{
    token_record none;
    bool guarded = false;
    return store_get_token(app->db, "", &none, &guarded) != STORE_UNAVAILABLE && guarded;
}
