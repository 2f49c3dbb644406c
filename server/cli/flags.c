#include "cli/flags.h"

#include "base/duration.h"

#include "result/report.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

enum { MAX_WORKERS = 1000 }; /* libuv's pool holds 1024 threads */
enum { MAX_COUNT = 1000000000 };

/* Reads leading digits. Returns what follows, or NULL if they are not a positive number. */
static const char *read_digits(const char *text, unsigned long long *value)
{
    errno = 0;
    *value = strtoull(text, NULL, 10);
    const size_t digits = strspn(text, "0123456789");
    return digits > 0 && *value > 0 && errno == 0 ? text + digits : NULL;
}

static const char *read_size(size_t *bytes, const char *text)
{
    static const char *const units[] = {"", "K", "M", "G"};
    unsigned long long count = 0;
    const char *unit = read_digits(text, &count);
    for (unsigned i = 0; unit && i < sizeof units / sizeof *units; i++) {
        if (strcmp(unit, units[i]) == 0 && count <= SIZE_MAX >> 10 * i) {
            *bytes = (size_t)count << 10 * i;
            return NULL;
        }
    }
    return "a positive number of bytes, which may end in K, M or G";
}

static const char *read_count(size_t *count, const char *text)
{
    unsigned long long value = 0;
    const char *rest = read_digits(text, &value);
    *count = (size_t)value;
    return rest && !*rest && value <= MAX_COUNT ? NULL : "a whole number from 1 to 1000000000";
}

static const char *read_duration(double *seconds, const char *text)
{
    return duration_read(seconds, text) ? NULL : "a duration, such as 30s, 10m, 2h or 7d";
}

static const char *read_switch(bool *on, const char *text)
{
    *on = strcmp(text, "true") == 0 || strcmp(text, "1") == 0;
    return *on || strcmp(text, "false") == 0 || strcmp(text, "0") == 0 ? NULL : "true or false";
}

static const char *read_path(const char **path, const char *text)
{
    *path = text;
    return *text ? NULL : "the path of a file";
}

static const char *read_listen(options *out, const char *text)
{
    if (!listen_address_read(&out->listen, text)) {
        return "an address and a port, such as 127.0.0.1:8080 or [::1]:8080";
    }
    return NULL;
}

static const char *read_store(options *out, const char *text)
{
    return read_path(&out->store, text);
}

static const char *read_workers(options *out, const char *text)
{
    unsigned long long count = 0;
    const char *rest = read_digits(text, &count);
    out->workers = (unsigned)count;
    return rest && !*rest && count <= MAX_WORKERS ? NULL : "a whole number from 1 to 1000";
}

static const char *read_kernels(options *out, const char *text)
{
    out->kernels = tb_kernels_find(strcmp(text, "auto") == 0 ? NULL : text);
    return out->kernels ? NULL : "auto, baseline, or avx2 or avx512 on a processor that has it";
}

static const char *read_max_body(options *out, const char *text)
{
    return read_size(&out->body_bytes, text);
}

static const char *read_max_memory(options *out, const char *text)
{
    return read_size(&out->limits.memory_bytes, text);
}

static const char *read_total_memory(options *out, const char *text)
{
    return read_size(&out->total_memory, text);
}

static const char *read_total_body(options *out, const char *text)
{
    return read_size(&out->total_body_bytes, text);
}

static const char *read_max_result(options *out, const char *text)
{
    return read_size(&out->limits.result_bytes, text);
}

static const char *read_max_times(options *out, const char *text)
{
    return read_count(&out->limits.times, text);
}

static const char *read_queue_depth(options *out, const char *text)
{
    return read_count(&out->queue_depth, text);
}

static const char *read_connections(options *out, const char *text)
{
    return read_count(&out->connections, text);
}

static const char *read_time_limit(options *out, const char *text)
{
    return read_duration(&out->time_limit, text);
}

static const char *read_retention(options *out, const char *text)
{
    return read_duration(&out->retention, text);
}

static const char *read_grace(options *out, const char *text)
{
    return read_duration(&out->grace, text);
}

static const char *read_timeout(double *seconds, const char *text)
{
    const bool ok = !read_duration(seconds, text) && *seconds >= 1 && *seconds <= 86400;
    return ok ? NULL : "a duration from 1s to 1d";
}

static const char *read_client_timeout(options *out, const char *text)
{
    return read_timeout(&out->client_timeout, text);
}

static const char *read_lease(options *out, const char *text)
{
    return read_timeout(&out->lease, text);
}

static const char *read_format(options *out, const char *text)
{
    out->format = text;
    return report_find_format(text) ? NULL : "json, table, csv, " OEM_FORMATS_TEXT;
}

static const char *read_files(options *out, const char *text)
{
    out->files = text;
    return *text ? NULL : "the path of a folder";
}

static const char *read_span(options *out, const char *text)
{
    double seconds = 0;
    out->schedule.span = text;
    return read_duration(&seconds, text + (*text == '-'));
}

static const char *read_step(options *out, const char *text)
{
    double seconds = 0;
    out->schedule.step = text;
    return read_duration(&seconds, text);
}

static const char *read_admin(options *out, const char *text)
{
    return read_switch(&out->admin, text);
}

static const char *read_allow_anonymous(options *out, const char *text)
{
    return read_switch(&out->allow_anonymous, text);
}

static const char *read_allow_host(options *out, const char *text)
{
    out->allowed_hosts = text;
    const char *rest = text;
    while (isalnum((unsigned char)*rest) || (*rest && strchr(".-_,", *rest))) {
        rest++;
    }
    return *text && !*rest ? NULL : "host names between commas, with no scheme, port or space";
}

static const char *read_tls_certificate(options *out, const char *text)
{
    return read_path(&out->tls_certificate, text);
}

static const char *read_tls_key(options *out, const char *text)
{
    return read_path(&out->tls_key, text);
}

const flag flags[] = {
    {"--listen", "TENSORBIT_LISTEN", FOR_SERVE | FOR_HEALTH, "HOST:PORT", "127.0.0.1:8080",
     "the daemon's address; port 0 picks a free one", read_listen},
    {"--store", "TENSORBIT_STORE", FOR_SERVE | FOR_TOKEN | FOR_BACKUP | FOR_COPY, "STORE",
     "tensorbit.db", "a SQLite file, or a postgresql:// address", read_store},
    {"--workers", "TENSORBIT_WORKERS", FOR_SERVE | FOR_RUN, "N", NULL,
     "cores for jobs and their Monte Carlo runs; all by default", read_workers},
    {"--format", "TENSORBIT_FORMAT", FOR_RUN, "NAME", "json",
     "json, table, csv, or oem[-nominal][-xml]", read_format},
    {"--files", "TENSORBIT_FILES", FOR_RUN, "FOLDER", NULL,
     "holds the files that the job names; by default the job's", read_files},
    {"--span", "TENSORBIT_SPAN", FOR_RUN, "TIME", NULL, "with an OPM: how far to go from its epoch",
     read_span},
    {"--step", "TENSORBIT_STEP", FOR_RUN, "TIME", NULL,
     "with an OPM: the time between points; by default the span", read_step},
    {"--admin", "TENSORBIT_ADMIN", FOR_TOKEN, NULL, NULL,
     "with add: the token may see and change everything", read_admin},
    {"--allow-anonymous", "TENSORBIT_ALLOW_ANONYMOUS", FOR_SERVE, NULL, NULL,
     "listen beyond loopback though the store has no token", read_allow_anonymous},
    {"--allow-host", "TENSORBIT_ALLOW_HOST", FOR_SERVE, "NAME,...", NULL,
     "host names by which clients reach the daemon", read_allow_host},
    {"--tls-certificate", "TENSORBIT_TLS_CERTIFICATE", FOR_SERVE, "FILE", NULL,
     "serve HTTPS with this PEM certificate chain", read_tls_certificate},
    {"--tls-key", "TENSORBIT_TLS_KEY", FOR_SERVE, "FILE", NULL,
     "the certificate's private key, as unencrypted PEM", read_tls_key},
    {"--kernels", "TENSORBIT_KERNELS", FOR_SERVE | FOR_RUN, "NAME", "auto",
     "vector instructions: auto, avx512, avx2 or baseline", read_kernels},
    {"--max-body", "TENSORBIT_MAX_BODY", FOR_SERVE | FOR_RUN, "BYTES", "16M",
     "the largest request or job file", read_max_body},
    {"--total-body", "TENSORBIT_TOTAL_BODY", FOR_SERVE, "BYTES", "512M",
     "the most for all request bodies held at once", read_total_body},
    {"--max-memory", "TENSORBIT_MAX_MEMORY", FOR_SERVE | FOR_RUN, "BYTES", NULL,
     "the most memory that one job may need", read_max_memory},
    {"--total-memory", "TENSORBIT_TOTAL_MEMORY", FOR_SERVE, "BYTES", NULL,
     "for all running jobs; 3/4 of the memory by default", read_total_memory},
    {"--max-result", "TENSORBIT_MAX_RESULT", FOR_SERVE | FOR_RUN, "BYTES", NULL,
     "the largest result", read_max_result},
    {"--max-times", "TENSORBIT_MAX_TIMES", FOR_SERVE | FOR_RUN, "N", NULL,
     "the most output times in one job", read_max_times},
    {"--time-limit", "TENSORBIT_TIME_LIMIT", FOR_SERVE | FOR_RUN, "TIME", "6h",
     "how long one job may run; 0 for no limit", read_time_limit},
    {"--queue-depth", "TENSORBIT_QUEUE_DEPTH", FOR_SERVE, "N", "100000",
     "the most jobs that have not ended", read_queue_depth},
    {"--retention", "TENSORBIT_RETENTION", FOR_SERVE, "TIME", "0",
     "how long an ended job is kept; 0 for ever", read_retention},
    {"--grace", "TENSORBIT_GRACE", FOR_SERVE, "TIME", "5s",
     "how long running jobs get to end on a stop", read_grace},
    {"--lease", "TENSORBIT_LEASE", FOR_SERVE, "TIME", "15s",
     "how long a silent replica keeps its jobs", read_lease},
    {"--max-connections", "TENSORBIT_MAX_CONNECTIONS", FOR_SERVE, "N", "2000",
     "the most connections that are served at once", read_connections},
    {"--client-timeout", "TENSORBIT_CLIENT_TIMEOUT", FOR_SERVE, "TIME", "60s",
     "how long an idle or trickling client is kept", read_client_timeout},
    {0},
};

/* Of the machine, or of this process's control group if that has less. */
static size_t available_memory(void)
{
    const uint64_t machine = uv_get_total_memory();
    uint64_t group = uv_get_constrained_memory();
    /* libuv before 1.45 knows the first version of control groups only. */
    FILE *stream = group ? NULL : fopen("/sys/fs/cgroup/memory.max", "r");
    if (stream) {
        char text[32];
        group = fgets(text, sizeof text, stream) ? strtoull(text, NULL, 10) : 0;
        fclose(stream);
    }
    return (size_t)(group > 0 && group < machine ? group : machine);
}

void flags_set_defaults(options *out)
{
    const unsigned cores = uv_available_parallelism();
    out->workers = cores < MAX_WORKERS ? cores : MAX_WORKERS;
    out->limits = job_default_limits;
    out->total_memory = available_memory() / 4 * 3;
    for (const flag *item = flags; item->name; item++) {
        if (item->fallback) {
            item->read(out, item->fallback);
        }
    }
}
