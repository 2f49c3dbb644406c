#include "api/evaluator.h"

#include "api/job_view.h"
#include "api/kept_maps.h"
#include "http/server.h"
#include "job/evaluation.h"
#include "queue/asset_reader.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_REQUESTS = 128,
    MOST_REQUESTS_OF_OWNER = 32,
    MOST_BODY_BYTES = 64 << 20, /* of the requests in line before another may join */
    MOST_SECONDS = 60,          /* for building maps, and again for reading them */
    SWEEP_MILLISECONDS = 250,
};

typedef struct turn {
    exchange *call;
    evaluator *owner;
    identifier id;
    job *work; /* between its reading and its place */
    kept_job *place;
    bool is_on_pool; /* so the loop must leave its reply alone */
    uint64_t deadline;
    struct turn *next;
} turn;

struct evaluator {
    service *app;
    kept_maps kept;
    uv_timer_t timer;
    turn *line; /* oldest first, until answered */
    bool is_building, is_reading;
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
    const turn *item = user;
    return !atomic_load(&item->owner->is_stopped) && uv_hrtime() < item->deadline;
}

static tb_monitor start_clock(turn *item)
{
    item->deadline = uv_hrtime() + (uint64_t)(allowed_seconds(item->owner) * 1e9);
    return (tb_monitor){.proceed = proceed, .user = item};
}

static void refuse(turn *item, const fault *problem, const char *mend_for_time)
{
    if (atomic_load(&item->owner->is_stopped)) {
        reply_unavailable(item->call, stopping);
    } else if (uv_hrtime() >= item->deadline) {
        reply_refuse(item->call, 422, "time_limit",
                     "The evaluation was stopped at its time limit of %g s. %s",
                     allowed_seconds(item->owner), mend_for_time);
    } else {
        reply_fault(item->call, problem);
    }
}

/* The next three run on the pool. */

static void read_job_again(exchange *call)
{
    turn *item = call->state;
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
    turn *item = call->state;
    const service *app = item->owner->app;
    const tb_context context = {.kernels = app->settings.kernels,
                                .tables = table_cache_for_requests(app->tables),
                                .monitor = start_clock(item),
                                .time_limit = allowed_seconds(item->owner)};
    fault problem;
    if (!job_build_maps(item->place->work, &context, &item->place->maps, &problem)) {
        refuse(item, &problem,
               "Submit the job with \"include\": [\"map\"], and evaluate that polynomial.");
    }
}

static void read_maps(exchange *call)
{
    turn *item = call->state;
    fault problem;
    if (!evaluation_answer(&call->body, item->place->maps, &item->owner->app->settings.limits,
                           start_clock(item), reply_json(call, 200), &problem)) {
        refuse(item, &problem, "Ask for fewer rows at a time.");
    }
}

static void advance(evaluator *self);

static void end_building(turn *item)
{
    item->is_on_pool = item->owner->is_building = false;
    advance(item->owner);
}

static void after_build(exchange *call)
{
    turn *item = call->state;
    item->place->is_built = item->place->maps != NULL;
    end_building(item);
}

static void after_job_read(exchange *call)
{
    turn *item = call->state;
    if (item->work) {
        item->place = kept_maps_add(&item->owner->kept, &item->id, item->work);
        item->work = NULL;
        if (item->place) {
            exchange_offload(call, build_maps, after_build);
            return;
        }
        reply_unavailable(call, no_room);
    }
    end_building(item);
}

static void after_maps_read(exchange *call)
{
    turn *item = call->state;
    item->is_on_pool = item->owner->is_reading = false;
    advance(item->owner);
}

static void try_to_start(evaluator *self, turn *item)
{
    item->place = item->place ? item->place : kept_maps_use(&self->kept, &item->id);
    if (atomic_load(&self->is_stopped)) {
        reply_unavailable(item->call, stopping);
    } else if (item->place && !self->is_reading) {
        item->is_on_pool = self->is_reading = true;
        exchange_offload(item->call, read_maps, after_maps_read);
    } else if (!item->place && !self->is_building) {
        item->is_on_pool = self->is_building = true;
        exchange_offload(item->call, read_job_again, after_job_read);
    }
}

static bool is_answered(const turn *item)
{
    return !item->is_on_pool && item->call->reply.status != 0;
}

static void dismiss(evaluator *self, turn *item)
{
    if (item->place) {
        kept_maps_leave(&self->kept, item->place);
    }
    buffer_free(&item->call->body);
    exchange_release(item->call);
    free(item);
}

static void advance(evaluator *self)
{
    for (turn **link = &self->line; *link;) {
        turn *item = *link;
        if (!item->is_on_pool && !is_answered(item)) {
            try_to_start(self, item);
        }
        if (is_answered(item)) {
            *link = item->next;
            dismiss(self, item);
        } else {
            link = &item->next;
        }
    }
    kept_maps_sweep(&self->kept, false);
}

static bool has_room(const evaluator *self, const exchange *call)
{
    size_t all = 0, own = 0, bytes = 0;
    for (const turn *item = self->line; item; item = item->next) {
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
    turn **link = &self->line;
    while (*link) {
        link = &(*link)->next;
    }
    call->state = *link = malloc(sizeof **link);
    if (!*link) {
        reply_out_of_memory(call);
        return;
    }
    **link = (turn){.call = call, .owner = self, .id = id};
    exchange_hold(call);
    advance(self);
}

static void on_tick(uv_timer_t *timer)
{
    evaluator *self = timer->data;
    kept_maps_sweep(&self->kept, false);
}

evaluator *evaluator_create(service *app)
{
    evaluator *self = calloc(1, sizeof *self);
    if (self) {
        self->app = app;
        self->kept.queue = app->queue;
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
    return self->line != NULL;
}

static void free_closed(uv_handle_t *timer)
{
    free(timer->data);
}

void evaluator_free(evaluator *self)
{
    if (self) {
        kept_maps_sweep(&self->kept, true);
        uv_close((uv_handle_t *)&self->timer, free_closed);
    }
}
