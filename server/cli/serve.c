/* tensorbit serve: puts the daemon's parts together, and takes them apart in order. */
#include "cli/options.h"

#include "api/api.h"
#include "api/evaluator.h"
#include "api/service.h"
#include "base/log.h"
#include "cli/tls_files.h"
#include "http/server.h"
#include "metrics/metrics.h"

#include <jansson.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

enum {
    REQUEST_THREADS = 4,    /* in the pool beyond the workers, so that no request waits for a job */
    OTHER_DESCRIPTORS = 64, /* beside those of connections and of the pool's threads */
    DRAIN_TICK_MILLISECONDS = 20,
};

static const int stop_signals[] = {SIGTERM, SIGINT};
enum { STOP_SIGNALS = sizeof stop_signals / sizeof *stop_signals };

typedef struct {
    uv_loop_t loop;
    mailbox mail;
    uv_signal_t signals[STOP_SIGNALS];
    uv_timer_t tick;
    tls_files tls;
    metrics *counts;
    service *app;
    http_server *http;
} daemon_parts;

/* These must be set before any thread starts. */
static void prepare_process(unsigned workers)
{
    char threads[16];
    snprintf(threads, sizeof threads, "%u", workers + REQUEST_THREADS + EVALUATOR_THREADS);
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

/* Raises the limit on open files, and returns how many of the wanted connections fit under it. */
static size_t fit_connections(const options *given)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0) {
        return given->connections;
    }
    if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max}) == 0) {
        files.rlim_cur = files.rlim_max;
    }
    const size_t others = HTTP_SPARE_CONNECTIONS + OTHER_DESCRIPTORS + 2 * (size_t)given->workers;
    const size_t room = files.rlim_cur > others ? files.rlim_cur - others : 1;
    if (room >= given->connections) {
        return given->connections;
    }
    log_line("the limit on open files leaves room for %zu connections only", room);
    return room;
}

static bool start_http(daemon_parts *parts, const options *given, listen_address *address,
                       fault *problem)
{
    char text[LISTEN_TEXT_SIZE];
    const bool has_tokens = service_has_tokens(parts->app);
    if (!has_tokens && !given->allow_anonymous && !listen_address_is_loopback(address)) {
        return REFUSE(
            problem,
            "%s is not a loopback address, and the store has no token; run \"tensorbit token add "
            "NAME\" first, or give --allow-anonymous to let everyone in",
            listen_address_format(text, address));
    }
    const http_settings settings = {
        .loop = &parts->loop,
        .listener = listener_open(address, problem),
        .routes = api_routes,
        .application = parts->app,
        .admit = api_admit,
        .metrics = parts->counts,
        .body_bytes = given->body_bytes,
        .total_body_bytes = given->total_body_bytes,
        .connections = fit_connections(given),
        .client_timeout = given->client_timeout,
        .allowed_hosts = given->allowed_hosts,
        .has_tokens = has_tokens,
        .tls_certificate = parts->tls.certificate.data,
        .tls_key = parts->tls.key.data,
    };
    if (settings.listener < 0) {
        return false;
    }
    parts->http = http_start(&settings);
    if (!parts->http) {
        return fault_out_of_memory(problem);
    }
    log_line("tensorbit " TB_VERSION " listening on %s://%s (workers: %u, kernels: %s, access: %s)",
             settings.tls_key ? "https" : "http", listen_address_format(text, address),
             given->workers, tb_kernels_name(given->kernels),
             has_tokens ? "by token" : "anonymous");
    return true;
}

static void on_job_end(void *counts, job_status status, double wait_seconds, double run_seconds)
{
    (void)status;
    metrics_count_job(counts, wait_seconds, run_seconds);
}

static bool start_service(daemon_parts *parts, const options *given, fault *problem)
{
    parts->counts = metrics_create();
    if (!parts->counts || !log_start()) {
        return fault_out_of_memory(problem);
    }
    const service_settings settings = {
        .store = given->store,
        .workers = given->workers,
        .kernels = given->kernels,
        .limits = given->limits,
        .time_limit = given->time_limit,
        .total_memory = given->total_memory,
        .queue_depth = given->queue_depth,
        .retention = given->retention,
        .grace = given->grace,
        .lease = given->lease,
        .open_when_no_tokens = given->allow_anonymous || listen_address_is_loopback(&given->listen),
        .on_job_end = on_job_end,
        .user = parts->counts,
    };
    parts->app = service_open(&parts->loop, &parts->mail, &settings, problem);
    return parts->app != NULL;
}

static void on_tick(uv_timer_t *timer)
{
    (void)timer;
}

/* Lets every request and change that is under way come to its end. */
static void drain(daemon_parts *parts)
{
    if (parts->http) {
        http_close(parts->http);
    }
    service_begin_stop(parts->app);
    /* The tick bounds each turn of the loop, so that the condition is looked at again. */
    uv_timer_start(&parts->tick, on_tick, DRAIN_TICK_MILLISECONDS, DRAIN_TICK_MILLISECONDS);
    while ((parts->http && http_is_busy(parts->http)) || service_is_busy(parts->app)) {
        uv_run(&parts->loop, UV_RUN_ONCE);
    }
}

static void free_parts(daemon_parts *parts)
{
    if (parts->http) {
        http_free(parts->http);
    }
    service_close(parts->app);
    close_loop(parts);
    free(parts->counts);
    tls_files_free(&parts->tls);
    log_stop();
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
    const bool started = tls_files_read(&parts.tls, given, &problem) &&
                         start_service(&parts, given, &problem) &&
                         start_http(&parts, given, &address, &problem);
    if (started) {
        uv_run(&parts.loop, UV_RUN_DEFAULT);
        log_line("stopping");
    }
    if (parts.app) {
        drain(&parts);
    }
    free_parts(&parts);
    return started ? EXIT_DONE
                   : command_fail(problem.status == 422 ? EXIT_INVALID : EXIT_FAILED, &problem);
}
