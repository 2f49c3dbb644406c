/* tensorbit serve: puts the daemon's parts together, and takes them apart in order. */
#include "cli/options.h"

#include "api/api.h"
#include "base/log.h"
#include "http/server.h"

#include <jansson.h>
#include <signal.h>
#include <stdlib.h>

enum {
    REQUEST_THREADS = 4, /* in the pool beyond the workers, so that no request waits for a job */
    DRAIN_TICK_MILLISECONDS = 20,
};

static const int stop_signals[] = {SIGTERM, SIGINT};
enum { STOP_SIGNALS = sizeof stop_signals / sizeof *stop_signals };

typedef struct {
    uv_loop_t loop;
    mailbox mail;
    uv_signal_t signals[STOP_SIGNALS];
    uv_timer_t tick;
    service app;
    http_server *http;
} daemon_parts;

/* These must be set before any thread starts. */
static void prepare_process(unsigned workers)
{
    char threads[16];
    snprintf(threads, sizeof threads, "%u", workers + REQUEST_THREADS);
    setenv("UV_THREADPOOL_SIZE", threads, 1);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit then fails a write, as a full disk does */
    json_object_seed(0);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    uv_stop(handle->loop);
}

static bool open_loop(daemon_parts *parts)
{
    bool ok = uv_loop_init(&parts->loop) == 0 && mailbox_open(&parts->mail, &parts->loop) &&
              uv_timer_init(&parts->loop, &parts->tick) == 0;
    for (size_t i = 0; ok && i < STOP_SIGNALS; i++) {
        ok = uv_signal_init(&parts->loop, &parts->signals[i]) == 0 &&
             uv_signal_start(&parts->signals[i], on_signal, stop_signals[i]) == 0;
    }
    return ok;
}

static void close_loop(daemon_parts *parts)
{
    mailbox_close(&parts->mail);
    uv_close((uv_handle_t *)&parts->tick, NULL);
    for (size_t i = 0; i < STOP_SIGNALS; i++) {
        uv_close((uv_handle_t *)&parts->signals[i], NULL);
    }
    uv_run(&parts->loop, UV_RUN_DEFAULT);
    uv_loop_close(&parts->loop);
}

static bool start_http(daemon_parts *parts, listen_address *address, size_t body_bytes,
                       fault *problem)
{
    const http_settings settings = {
        .loop = &parts->loop,
        .listener = listener_open(address, problem),
        .routes = api_routes,
        .application = &parts->app,
        .body_bytes = body_bytes,
    };
    if (settings.listener < 0) {
        return false;
    }
    parts->http = http_start(&settings);
    return parts->http || fault_out_of_memory(problem);
}

static bool start_service(daemon_parts *parts, const options *given, fault *problem)
{
    service *app = &parts->app;
    *app = (service){.loop = &parts->loop, .mail = &parts->mail, .limits = given->limits};
    app->db = store_open(given->store, problem);
    if (!app->db) {
        return false;
    }
    app->tables = table_cache_create(app->db);
    if (app->tables) {
        app->queue = queue_create(&(queue_settings){
            .loop = app->loop,
            .mail = app->mail,
            .db = app->db,
            .workers = given->workers,
            .limits = given->limits,
            .kernels = given->kernels,
            .tables = table_cache_for_jobs(app->tables),
        });
    }
    return app->queue || fault_out_of_memory(problem);
}

static void on_tick(uv_timer_t *timer)
{
    (void)timer;
}

/* Lets every request and change that is under way come to its end. */
static void drain(daemon_parts *parts)
{
    http_close(parts->http);
    queue_close(parts->app.queue);
    /* The tick bounds each turn of the loop, so that the condition is looked at again. */
    uv_timer_start(&parts->tick, on_tick, DRAIN_TICK_MILLISECONDS, DRAIN_TICK_MILLISECONDS);
    while (http_is_busy(parts->http) || queue_is_busy(parts->app.queue)) {
        uv_run(&parts->loop, UV_RUN_ONCE);
    }
}

static void free_parts(daemon_parts *parts)
{
    if (parts->http) {
        http_free(parts->http);
    }
    if (parts->app.queue) {
        queue_free(parts->app.queue);
    }
    table_cache_free(parts->app.tables);
    store_close(parts->app.db);
    close_loop(parts);
}

int command_serve(const options *given)
{
    prepare_process(given->workers);
    fault problem;
    daemon_parts parts = {0};
    if (!open_loop(&parts)) {
        fault_set(&problem, 503, "unavailable", "",
                  "cannot start the event loop; check the limit on open files");
        return command_fail(EXIT_FAILED, &problem);
    }
    listen_address address = given->listen;
    const bool started = start_http(&parts, &address, given->body_bytes, &problem) &&
                         start_service(&parts, given, &problem);
    if (started) {
        char text[LISTEN_TEXT_SIZE];
        log_line("tensorbit " TB_VERSION " listening on http://%s (workers: %u, kernels: %s)",
                 listen_address_format(text, &address), given->workers,
                 tb_kernels_name(given->kernels));
        uv_run(&parts.loop, UV_RUN_DEFAULT);
        log_line("stopping");
        drain(&parts);
    }
    free_parts(&parts);
    return started ? EXIT_DONE : command_fail(EXIT_FAILED, &problem);
}
