#include "api/api.h"

#include "base/log.h"
#include "metrics/metrics.h"

#include <inttypes.h>

static void write_service(buffer *out, const service *app)
{
    size_t queued = 0, running = 0;
    uint64_t table_hits = 0, table_misses = 0;
    queue_count(app->queue, &queued, &running);
    table_cache_counts(app->tables, &table_hits, &table_misses);
    const tb_cache_counts cache = tb_cache_count(app->cache);
    metrics_write_single(out, "jobs_queued", "gauge", "Jobs that wait to run.", queued);
    metrics_write_single(out, "jobs_running", "gauge", "Jobs that are running.", running);
    metrics_write_family(out, "jobs_ended_total", "counter", "Jobs that have ended.");
    for (int status = JOB_SUCCEEDED; status <= JOB_CANCELLED; status++) {
        buffer_printf(out, "tensorbit_jobs_ended_total{status=\"%s\"} %" PRIu64 "\n",
                      job_status_names[status], app->ended[status]);
    }
    metrics_write_single(out, "table_cache_hits_total", "counter", "Moment tables that were found.",
                         table_hits);
    metrics_write_single(out, "table_cache_misses_total", "counter",
                         "Moment tables that had to be computed.", table_misses);
    metrics_write_single(out, "data_cache_hits_total", "counter",
                         "Parsed files, gravity tables and fitted ephemerides that were found.",
                         cache.hits);
    metrics_write_single(out, "data_cache_misses_total", "counter", "Those that had to be made.",
                         cache.misses);
    metrics_write_single(out, "data_cache_bytes", "gauge", "The memory that they take.",
                         cache.bytes);
}

void api_get_metrics(exchange *call)
{
    call->reply.status = 200;
    call->reply.content_type = "text/plain; version=0.0.4; charset=utf-8";
    buffer *out = &call->reply.body;
    metrics_write_family(out, "build_info", "gauge", "The version, as a label.");
    buffer_append_text(out, "tensorbit_build_info{version=\"" TB_VERSION "\"} 1\n");
    write_service(out, call->application);
    metrics_write(out, call->metrics);
    metrics_write_single(out, "log_dropped_total", "counter",
                         "Log lines lost because standard error was not read.", log_dropped());
}
