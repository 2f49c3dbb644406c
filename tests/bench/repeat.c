/* Runs one job many times in one process, from its text to its result's text, and prints
 * {"request_ms", "result"} for the fastest run, with the least "processor_ms" of any.
 *
 *     repeat SECONDS [THREADS] < job.json
 *
 * With THREADS, that many run it side by side, and it prints {"jobs", "seconds"}.
 * TENSORBIT_KERNELS chooses the kernels. Data files are in the folder BENCH_FILES. They and the
 * moment tables stay cached, as they do in the daemon, unless BENCH_COLD is set. */
#include "base/heap.h"
#include "job/job.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <uv.h>

enum { LEAST_RUNS = 3, MOST_TABLES = 256, MOST_THREADS = 64 };

typedef struct {
    char *keys[MOST_TABLES];
    tb_moment_table *tables[MOST_TABLES];
    size_t count;
} table_cache;

static tb_moment_table *fetch(void *user, const char *key, unsigned degree)
{
    const table_cache *kept = user;
    for (size_t i = 0; i < kept->count; i++) {
        if (strcmp(kept->keys[i], key) == 0 && kept->tables[i]->degree >= degree) {
            return tb_moment_table_copy(kept->tables[i]);
        }
    }
    return NULL;
}

static void keep(void *user, const char *key, const tb_moment_table *table)
{
    table_cache *kept = user;
    if (kept->count < MOST_TABLES) {
        kept->keys[kept->count] = strdup(key);
        kept->tables[kept->count] = tb_moment_table_copy(table);
        kept->count += kept->keys[kept->count] && kept->tables[kept->count];
    }
}

static double now_ms(void)
{
    return (double)uv_hrtime() * 1e-6;
}

static double processor_ms(void)
{
    return 1e3 * (double)clock() / CLOCKS_PER_SEC;
}

static void append_stream(buffer *text, FILE *stream)
{
    char piece[1 << 16];
    for (size_t size = 0; (size = fread(piece, 1, sizeof piece, stream)) > 0;) {
        buffer_append(text, piece, size);
    }
}

static bool find_file(void *user, job_asset_kind kind, const char *name, buffer *text,
                      fault *problem)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", (const char *)user, name);
    FILE *stream = kind == JOB_FILE ? fopen(path, "rb") : NULL;
    if (!stream) {
        return fault_set(problem, 404, "not_found", "", "there is no such file");
    }
    append_stream(text, stream);
    fclose(stream);
    return true;
}

static job_assets assets = {.find = find_file};

static bool run_once(const buffer *text, const tb_context *context, buffer *result)
{
    fault problem;
    job *work = job_read(text->data, text->size, &job_default_limits, &assets, &problem);
    const bool done = work && job_run(work, context, result, &problem);
    job_free(work);
    if (!done) {
        fprintf(stderr, "%s %s: %s\n", problem.code, problem.pointer, problem.detail);
    }
    return done;
}

typedef struct {
    const buffer *text;
    const tb_context *context;
    double deadline;
    atomic_long jobs;
} race;

static void run_until_deadline(void *user)
{
    race *shared = user;
    do {
        buffer result = {0};
        if (!run_once(shared->text, shared->context, &result)) {
            _Exit(1);
        }
        buffer_free(&result);
        shared->jobs++;
    } while (now_ms() < shared->deadline);
}

static int print_throughput(const buffer *text, const tb_context *context, double seconds,
                            long count)
{
    race shared = {.text = text, .context = context};
    run_until_deadline(&shared); /* fills the table_cache, which the threads then only read */
    shared.jobs = 0;
    const double began = now_ms();
    shared.deadline = began + 1e3 * seconds;
    uv_thread_t threads[MOST_THREADS];
    long started = 0;
    while (started < count && started < MOST_THREADS &&
           uv_thread_create(&threads[started], run_until_deadline, &shared) == 0) {
        started++;
    }
    for (long i = 0; i < started; i++) {
        uv_thread_join(&threads[i]);
    }
    printf("{\"jobs\": %ld, \"seconds\": %.6f}\n", shared.jobs, (now_ms() - began) / 1e3);
    return started == count ? 0 : 1;
}

int main(int argc, char **argv)
{
    heap_tune();
    static table_cache kept;
    const tb_table_cache cache = {fetch, keep, &kept};
    const tb_context context = {.kernels = tb_kernels_find(getenv("TENSORBIT_KERNELS")),
                                .tables = getenv("BENCH_COLD") ? NULL : &cache};
    if (argc < 2 || argc > 3 || !context.kernels) {
        fprintf(stderr, "usage: repeat SECONDS [THREADS] < job.json, with kernels that run here\n");
        return 2;
    }
    buffer text = {0};
    append_stream(&text, stdin);
    assets.folder = assets.user = getenv("BENCH_FILES") ? getenv("BENCH_FILES") : ".";
    assets.cache = getenv("BENCH_COLD") ? NULL : tb_cache_create(SIZE_MAX);

    const double seconds = strtod(argv[1], NULL);
    if (argc == 3) {
        const int status = print_throughput(&text, &context, seconds, strtol(argv[2], NULL, 10));
        buffer_free(&text);
        return status;
    }
    const double deadline = now_ms() + 1e3 * seconds;
    buffer best = {0};
    double best_ms = 0;
    double least_processor_ms = INFINITY;
    for (int run = 0; run < (seconds > 0 ? LEAST_RUNS : 1) || now_ms() < deadline; run++) {
        buffer result = {0};
        const double processor_began = processor_ms();
        const double began = now_ms();
        if (!run_once(&text, &context, &result)) {
            return 1;
        }
        const double took = now_ms() - began;
        least_processor_ms = fmin(least_processor_ms, processor_ms() - processor_began);
        if (run == 0 || took < best_ms) {
            buffer_free(&best);
            best = result;
            best_ms = took;
        } else {
            buffer_free(&result);
        }
    }
    printf("{\"request_ms\": %.6f, \"processor_ms\": %.3f, \"result\": %s}\n", best_ms,
           least_processor_ms, best.data);
    buffer_free(&best);
    buffer_free(&text);
    return 0;
}
