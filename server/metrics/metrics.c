#include "metrics/metrics.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double bounds[] = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25,
                                0.5,   1,      2.5,   5,    10,    60,   600, 3600};

enum { BOUNDS = sizeof bounds / sizeof *bounds, MAX_ROUTES = 128, STATUSES = 600 };

typedef struct {
    uint64_t within[BOUNDS], count;
    double sum;
} histogram;

typedef struct {
    const char *method, *route;
    uint64_t by_status[STATUSES];
    histogram latency;
} route_counts;

struct metrics {
    route_counts routes[MAX_ROUTES];
    size_t route_count, connections;
    histogram job_wait, job_run;
};

metrics *metrics_create(void)
{
    return calloc(1, sizeof(metrics));
}

static void observe(histogram *into, double seconds)
{
    for (size_t i = 0; i < BOUNDS; i++) {
        into->within[i] += seconds <= bounds[i];
    }
    into->count++;
    into->sum += seconds;
}

void metrics_count_request(metrics *all, const char *method, const char *route, unsigned status,
                           double seconds)
{
    size_t place = 0;
    while (place < all->route_count && (strcmp(all->routes[place].route, route) != 0 ||
                                        strcmp(all->routes[place].method, method) != 0)) {
        place++;
    }
    if (place == MAX_ROUTES || status >= STATUSES) {
        return;
    }
    route_counts *counts = &all->routes[place];
    all->route_count += place == all->route_count;
    counts->method = method;
    counts->route = route;
    counts->by_status[status]++;
    observe(&counts->latency, seconds);
}

void metrics_count_job(metrics *all, double wait_seconds, double run_seconds)
{
    observe(&all->job_wait, wait_seconds);
    observe(&all->job_run, run_seconds);
}

void metrics_set_connections(metrics *all, size_t open)
{
    all->connections = open;
}

void metrics_write_family(buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP tensorbit_%s %s\n# TYPE tensorbit_%s %s\n", name, help, name, type);
}

void metrics_write_single(buffer *out, const char *name, const char *type, const char *help,
                          uint64_t value)
{
    metrics_write_family(out, name, type, help);
    buffer_printf(out, "tensorbit_%s %" PRIu64 "\n", name, value);
}

static void write_histogram(buffer *out, const char *name, const char *labels, const histogram *of)
{
    const char *comma = *labels ? "," : "", *open = *labels ? "{" : "", *close = *labels ? "}" : "";
    for (size_t i = 0; i < BOUNDS; i++) {
        buffer_printf(out, "tensorbit_%s_bucket{%s%sle=\"%g\"} %" PRIu64 "\n", name, labels, comma,
                      bounds[i], of->within[i]);
    }
    buffer_printf(out, "tensorbit_%s_bucket{%s%sle=\"+Inf\"} %" PRIu64 "\n", name, labels, comma,
                  of->count);
    buffer_printf(out, "tensorbit_%s_sum%s%s%s %.6f\n", name, open, labels, close, of->sum);
    buffer_printf(out, "tensorbit_%s_count%s%s%s %" PRIu64 "\n", name, open, labels, close,
                  of->count);
}

static void write_requests(buffer *out, const metrics *all)
{
    const route_counts *end = all->routes + all->route_count;
    metrics_write_family(out, "http_requests_total", "counter", "Requests that have ended.");
    for (const route_counts *counts = all->routes; counts < end; counts++) {
        for (unsigned status = 0; status < STATUSES; status++) {
            if (counts->by_status[status]) {
                buffer_printf(out,
                              "tensorbit_http_requests_total{method=\"%s\",route=\"%s\","
                              "status=\"%u\"} %" PRIu64 "\n",
                              counts->method, counts->route, status, counts->by_status[status]);
            }
        }
    }
    const char *name = "http_request_duration_seconds";
    metrics_write_family(out, name, "histogram", "From a request's headers to its reply's end.");
    for (const route_counts *counts = all->routes; counts < end; counts++) {
        char labels[256];
        snprintf(labels, sizeof labels, "method=\"%s\",route=\"%s\"", counts->method,
                 counts->route);
        write_histogram(out, name, labels, &counts->latency);
    }
}

void metrics_write(buffer *out, const metrics *all)
{
    write_requests(out, all);
    metrics_write_single(out, "http_connections", "gauge", "Open connections.", all->connections);
    metrics_write_family(out, "job_wait_seconds", "histogram", "Time that jobs spent queued.");
    write_histogram(out, "job_wait_seconds", "", &all->job_wait);
    metrics_write_family(out, "job_run_seconds", "histogram", "Time that jobs spent running.");
    write_histogram(out, "job_run_seconds", "", &all->job_run);
}
