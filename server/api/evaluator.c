#include "api/evaluator.h"

#include "api/api.h"
#include "api/map_cache.h"
#include "http/server.h"
#include "queue/asset_reader.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_REQUESTS = 128,
    MOST_REQUESTS_OF_OWNER = 32,
    MOST_BODY_BYTES = 64 << 20, /* of the waiting requests before another may join */
    MOST_SECONDS = 60,          /* for building maps, and again for evaluating them */
    SWEEP_MILLISECONDS = 250,
};

typedef struct pending {
    exchange *call;
    evaluator *owner;
    identifier id;
    job *work; /* between its reading and its slot */
    map_slot *slot;
    bool is_on_pool; /* so the loop must leave its reply alone */
    uint64_t deadline;
    struct pending *next;
} pending;

struct evaluator {
    service *app;
    map_cache cache;
    uv_timer_t timer;
    pending *requests; /* oldest first, until answered */
    bool is_building, is_evaluating;
    atomic_bool is_stopped;
};

static const char stopping[] = "The daemon is stopping. Try again shortly.";
static const char no_room[] = "Other work has the memory that these maps need. Try again shortly.";

static double allowed_seconds(const evaluator *self)
{
    const double limit = self->app->settings.time_limit;
    return limit > 0 && limit < MOST_SECONDS ? limit : MOST_SECONDS;
}

static bool proceed(void *user, double progress)
{
    (void)progress;
    const pending *item = user;
    return !atomic_load(&item->owner->is_stopped) && uv_hrtime() < item->deadline;
}

static tb_monitor start_clock(pending *item)
{
    item->deadline = uv_hrtime() + (uint64_t)(allowed_seconds(item->owner) * 1e9);
    return (tb_monitor){.proceed = proceed, .user = item};
}

static void refuse(pending *item, const fault *problem, const char *advice)
{
    if (atomic_load(&item->owner->is_stopped)) {
        reply_unavailable(item->call, stopping);
    } else if (uv_hrtime() >= item->deadline) {
        reply_refuse(item->call, 422, "time_limit",
                     "The evaluation was stopped at its time limit of %g s. %s",
                     allowed_seconds(item->owner), advice);
    } else {
        reply_fault(item->call, problem);
    }
}

/* The next four run on the pool. */

static void read_job_again(exchange *call)
{
    pending *item = call->state;
    const service *app = item->owner->app;
    job_record record = {0};
    if (api_check(call, job_view_read(call, &item->id, JOB_WITH_REQUEST, &record), "job")) {
        asset_reader source = {.db = app->db, .cache = app->cache, .job = &item->id};
        fault problem;
        item->work = asset_reader_read_job(&source, &record.text, &app->settings.limits, &problem);
        if (!item->work && (source.unavailable || problem.status >= 500)) {
            api_check(call, STORE_UNAVAILABLE, "job");
        } else if (!item->work) {
            reply_refuse(call, 409, "conflict", "This daemon would not accept the job now. %s",
                         problem.detail);
        }
        asset_reader_clear(&source);
    }
    job_record_clear(&record);
}

static void build_maps(exchange *call)
{
    pending *item = call->state;
    const service *app = item->owner->app;
    const tb_context context = {.kernels = app->settings.kernels,
                                .tables = table_cache_for_requests(app->tables),
                                .monitor = start_clock(item),
                                .time_limit = allowed_seconds(item->owner)};
    fault problem;
    if (!job_build_maps(item->slot->maps.work, &context, &item->slot->maps.rebuilt, &problem)) {
        refuse(item, &problem,
               "Submit the job with \"include\": [\"map\"], so that its map is stored.");
    }
}

static void load_maps(exchange *call)
{
    pending *item = call->state;
    job_record record = {0};
    fault problem;
    if (api_check(call, job_view_read(call, &item->id, JOB_WITH_OUTCOME, &record), "job") &&
        !report_read(&item->slot->maps.stored, &record.text, true, &problem)) {
        reply_fault(call, &problem);
    }
    job_record_clear(&record);
}

static void evaluate_maps(exchange *call)
{
    pending *item = call->state;
    fault problem;
    if (!evaluation_answer(&call->body, &item->slot->maps, &item->owner->app->settings.limits,
                           start_clock(item), reply_json(call, 200), &problem)) {
        refuse(item, &problem, "Ask for fewer rows at a time.");
    }
}

static void advance(evaluator *self);

static void end_building(pending *item)
{
    item->is_on_pool = item->owner->is_building = false;
    advance(item->owner);
}

static void after_build(exchange *call)
{
    pending *item = call->state;
    item->slot->is_built = !reply_is_refusal(call);
    end_building(item);
}

static void after_job_read(exchange *call)
{
    pending *item = call->state;
    if (item->work) {
        item->slot = map_cache_add(&item->owner->cache, &item->id, item->work);
        item->work = NULL;
        if (item->slot) {
            exchange_offload(call, job_keeps_maps(item->slot->maps.work) ? load_maps : build_maps,
                             after_build);
            return;
        }
        if (!map_cache_is_busy(&item->owner->cache)) {
            reply_unavailable(call, no_room);
        }
    }
    end_building(item);
}

static void after_evaluation(exchange *call)
{
    pending *item = call->state;
    item->is_on_pool = item->owner->is_evaluating = false;
    advance(item->owner);
}

static void try_to_start(evaluator *self, pending *item)
{
    item->slot = item->slot ? item->slot : map_cache_acquire(&self->cache, &item->id);
    if (atomic_load(&self->is_stopped)) {
        reply_unavailable(item->call, stopping);
    } else if (item->slot && !self->is_evaluating) {
        item->is_on_pool = self->is_evaluating = true;
        exchange_offload(item->call, evaluate_maps, after_evaluation);
    } else if (!item->slot && !self->is_building && !map_cache_is_busy(&self->cache)) {
        item->is_on_pool = self->is_building = true;
        exchange_offload(item->call, read_job_again, after_job_read);
    }
}

static bool is_answered(const pending *item)
{
    return !item->is_on_pool && item->call->reply.status != 0;
}

static void finish(evaluator *self, pending *item)
{
    if (item->slot) {
        map_cache_release(&self->cache, item->slot);
    }
    buffer_free(&item->call->body);
    exchange_release(item->call);
    free(item);
}

static void advance(evaluator *self)
{
    for (pending **link = &self->requests; *link;) {
        pending *item = *link;
        if (!item->is_on_pool && !is_answered(item)) {
            try_to_start(self, item);
        }
        if (is_answered(item)) {
            *link = item->next;
            finish(self, item);
        } else {
            link = &item->next;
        }
    }
    map_cache_sweep(&self->cache, false);
}

static bool has_room(const evaluator *self, const exchange *call)
{
    size_t all = 0, own = 0, bytes = 0;
    for (const pending *item = self->requests; item; item = item->next) {
        all++;
        own += strcmp(item->call->caller.name, call->caller.name) == 0;
        bytes += item->call->body.size;
    }
    return all < MOST_REQUESTS && own < MOST_REQUESTS_OF_OWNER && bytes < MOST_BODY_BYTES;
}

void evaluator_admit(exchange *call)
{
    const service *app = call->application;
    evaluator *self = app->evaluations;
    identifier id;
    if (!job_view_id(call, &id)) {
        return;
    }
    if (!has_room(self, call)) {
        reply_refuse(call, 429, "queue_full",
                     "Too many evaluations are waiting. Try again when some have been answered.");
        reply_header(call, "Retry-After", "1");
        return;
    }
    /* Or a steady stream of evaluations could keep a job from ever getting its memory. */
    if (queue_lacks_memory(app->queue)) {
        reply_unavailable(call, no_room);
        return;
    }
    pending **link = &self->requests;
    while (*link) {
        link = &(*link)->next;
    }
    call->state = *link = malloc(sizeof **link);
    if (!*link) {
        reply_out_of_memory(call);
        return;
    }
    **link = (pending){.call = call, .owner = self, .id = id};
    exchange_hold(call);
    advance(self);
}

static void on_tick(uv_timer_t *timer)
{
    evaluator *self = timer->data;
    map_cache_sweep(&self->cache, false);
}

evaluator *evaluator_create(service *app)
{
    evaluator *self = calloc(1, sizeof *self);
    if (self) {
        self->app = app;
        self->cache.queue = app->queue;
        uv_timer_init(app->loop, &self->timer);
        self->timer.data = self;
        uv_timer_start(&self->timer, on_tick, SWEEP_MILLISECONDS, SWEEP_MILLISECONDS);
    }
    return self;
}

void evaluator_stop(evaluator *self)
{
    atomic_store(&self->is_stopped, true);
    advance(self);
}

bool evaluator_is_busy(const evaluator *self)
{
    return self->requests != NULL;
}

static void free_closed(uv_handle_t *timer)
{
    free(timer->data);
}

void evaluator_free(evaluator *self)
{
    if (self) {
        map_cache_sweep(&self->cache, true);
        uv_close((uv_handle_t *)&self->timer, free_closed);
    }
}
