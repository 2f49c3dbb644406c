#include "statistics/sampling/parallel.h"

#include "base/error.h"
#include "base/numeric.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

static const double helpers_bytes = 32 << 20; /* the most that further threads may add */
static const double start_after_ms = 5;       /* a shorter run is not worth a thread */
static const struct timespec wait_step = {.tv_nsec = 200000};

typedef struct team team;

typedef struct {
    team *shared;
    pthread_t thread;
    bool started;
    atomic_bool working;
} helper;

struct team {
    const tb_chunked_work *work;
    const tb_spare_threads *spare;
    tb_tracker *tracker; /* the caller's */
    double began;
    size_t helper_count;
    helper helpers[TB_MAX_CHUNKS];
    atomic_size_t next_chunk;
    atomic_bool stopped;
};

static size_t most_helpers(double worker_bytes)
{
    return (size_t)tb_clamp(helpers_bytes / worker_bytes, 1, TB_MAX_CHUNKS - 1);
}

double tb_parallel_bytes(double worker_bytes)
{
    return (double)(most_helpers(worker_bytes) + 1) * worker_bytes;
}

/* False once there is nothing left to take, or the run has stopped. */
static bool fill_next(team *shared, void *worker, tb_tracker *tracker)
{
    const size_t chunk = atomic_fetch_add(&shared->next_chunk, 1);
    return chunk < shared->work->chunk_count && shared->work->fill(worker, chunk, tracker);
}

static bool is_wanted(void *user, double progress)
{
    (void)progress;
    return !atomic_load(&((team *)user)->stopped);
}

/* A helper asks for its thread again after each chunk, and so yields to other work. */
static void *help(void *user)
{
    helper *self = user;
    const tb_spare_threads *spare = self->shared->spare;
    tb_arena arena = {0};
    void *worker = self->shared->work->create_worker(self->shared->work->user, &arena);
    tb_tracker tracker = {.monitor = {is_wanted, self->shared}};
    for (bool more = true; more;) {
        more = worker && fill_next(self->shared, worker, &tracker);
        spare->give_back(spare->user);
        more = more && spare->borrow(spare->user);
    }
    tb_arena_free(&arena);
    atomic_store(&self->working, false);
    return NULL;
}

static void join(helper *one)
{
    if (one->started) {
        pthread_join(one->thread, NULL);
        one->started = false;
    }
}

static void start_helpers(team *shared)
{
    for (size_t h = 0; h < shared->helper_count; h++) {
        helper *one = &shared->helpers[h];
        if (atomic_load(&one->working)) {
            continue;
        }
        if (atomic_load(&shared->next_chunk) >= shared->work->chunk_count ||
            !shared->spare->borrow(shared->spare->user)) {
            return;
        }
        join(one);
        one->shared = shared;
        atomic_store(&one->working, true);
        one->started = pthread_create(&one->thread, NULL, help, one) == 0;
        if (!one->started) {
            atomic_store(&one->working, false);
            shared->spare->give_back(shared->spare->user);
            return;
        }
    }
}

static bool poll_and_start_helpers(void *user, double progress)
{
    team *shared = user;
    if (!tb_tracker_report(shared->tracker, progress)) {
        atomic_store(&shared->stopped, true);
        return false;
    }
    if (shared->spare->borrow && tb_now_ms() - shared->began > start_after_ms) {
        start_helpers(shared);
    }
    return true;
}

tb_status tb_run_in_parallel(const tb_chunked_work *work, const tb_spare_threads *spare,
                             tb_tracker *tracker, tb_error *error)
{
    team shared = {.work = work,
                   .spare = spare,
                   .tracker = tracker,
                   .began = tb_now_ms(),
                   .helper_count = most_helpers(work->worker_bytes)};
    tb_tracker own = {.monitor = {poll_and_start_helpers, &shared}, .range = {0, 1}};
    tb_arena arena = {0};
    void *worker = work->create_worker(work->user, &arena);
    for (bool more = worker != NULL; more;) {
        more = fill_next(&shared, worker, &own);
    }
    tb_arena_free(&arena);
    for (size_t h = 0; h < shared.helper_count; h++) {
        while (atomic_load(&shared.helpers[h].working) && tb_tracker_poll(&own)) {
            nanosleep(&wait_step, NULL);
        }
        join(&shared.helpers[h]);
    }
    return worker ? tb_tracker_status(tracker, error) : TB_FAIL_MEMORY(error);
}
