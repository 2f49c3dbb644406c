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

static const char *read_size(void *bytes, const char *text)
{
    static const char *const units[] = {"", "K", "M", "G"};
    unsigned long long count = 0;
    const char *unit = read_digits(text, &count);
    for (unsigned i = 0; unit && i < sizeof units / sizeof *units; i++) {
        if (strcmp(unit, units[i]) == 0 && count <= SIZE_MAX >> 10 * i) {
            *(size_t *)bytes = (size_t)count << 10 * i;
            return NULL;
        }
    }
    return "a positive number of bytes, which may end in K, M or G";
}

static const char *read_count(void *count, const char *text)
{
    unsigned long long value = 0;
    const char *rest = read_digits(text, &value);
    *(size_t *)count = (size_t)value;
    return rest && !*rest && value <= MAX_COUNT ? NULL : "a whole number from 1 to 1000000000";
}

static const char *read_duration(void *seconds, const char *text)
{
    return duration_read(seconds, text) ? NULL : "a duration, such as 30s, 10m, 2h or 7d";
}

static const char *read_switch(void *member, const char *text)
{
    bool *on = member;
    *on = strcmp(text, "true") == 0 || strcmp(text, "1") == 0;
    return *on || strcmp(text, "false") == 0 || strcmp(text, "0") == 0 ? NULL : "true or false";
}

static const char *read_path(void *path, const char *text)
{
    *(const char **)path = text;
    return *text ? NULL : "the path of a file";
}

static const char *read_listen(void *member, const char *text)
{
    const bool ok = listen_address_read(member, text);
    return ok ? NULL : "an address and a port, such as 127.0.0.1:8080 or [::1]:8080";
}

static const char *read_workers(void *member, const char *text)
{
    unsigned long long count = 0;
    const char *rest = read_digits(text, &count);
    *(unsigned *)member = (unsigned)count;
    return rest && !*rest && count <= MAX_WORKERS ? NULL : "a whole number from 1 to 1000";
}

static const char *read_kernels(void *member, const char *text)
{
    const tb_kernels **kernels = member;
    *kernels = tb_kernels_find(strcmp(text, "auto") == 0 ? NULL : text);
    return *kernels ? NULL : "auto, baseline, or avx2 or avx512 on a processor that has it";
}

static const char *read_timeout(void *member, const char *text)
{
    double *seconds = member;
    const bool ok = !read_duration(seconds, text) && *seconds >= 1 && *seconds <= 86400;
    return ok ? NULL : "a duration from 1s to 1d";
}

static const char *read_format(void *member, const char *text)
{
    *(const char **)member = text;
    return report_find_format(text) ? NULL : "json, table, csv, " OEM_FORMATS_TEXT;
}

static const char *read_files(void *member, const char *text)
{
    *(const char **)member = text;
    return *text ? NULL : "the path of a folder";
}

static const char *read_span(void *member, const char *text)
{
    double seconds = 0;
    *(const char **)member = text;
    return read_duration(&seconds, text + (*text == '-'));
}

static const char *read_step(void *member, const char *text)
{
    double seconds = 0;
    *(const char **)member = text;
    return read_duration(&seconds, text);
}

static const char *read_allow_host(void *member, const char *text)
{
    *(const char **)member = text;
    const char *rest = text;
    while (isalnum((unsigned char)*rest) || (*rest && strchr(".-_,", *rest))) {
        rest++;
    }
    return *text && !*rest ? NULL : "host names between commas, with no scheme, port or space";
}

/* Where a reader's value goes. It compiles only if the member has that type. */
#define MEMBER(type, name)                                                                         \
    _Generic(((options *)0)->name, __typeof__(type) : offsetof(options, name))
#define BYTES(name) read_size, MEMBER(size_t, name)
#define COUNT(name) read_count, MEMBER(size_t, name)
#define DURATION(name) read_duration, MEMBER(double, name)
#define SWITCH(name) read_switch, MEMBER(bool, name)
#define TEXT(reader, name) reader, MEMBER(const char *, name)

const flag flags[] = {
    {"--listen", "TENSORBIT_LISTEN", FOR_SERVE | FOR_HEALTH, "HOST:PORT", "127.0.0.1:8080",
     "the daemon's address; port 0 picks a free one", read_listen, MEMBER(listen_address, listen)},
    {"--store", "TENSORBIT_STORE", FOR_SERVE | FOR_TOKEN | FOR_BACKUP | FOR_COPY, "STORE",
     "tensorbit.db", "a SQLite file, or a postgresql:// address", TEXT(read_path, store)},
    {"--workers", "TENSORBIT_WORKERS", FOR_SERVE | FOR_RUN, "N", NULL,
     "cores for jobs and their Monte Carlo runs; all by default", read_workers,
     MEMBER(unsigned, workers)},
    {"--format", "TENSORBIT_FORMAT", FOR_RUN, "NAME", "json",
     "json, table, csv, or oem[-nominal][-xml]", TEXT(read_format, format)},
    {"--files", "TENSORBIT_FILES", FOR_RUN, "FOLDER", NULL,
     "holds the files that the job names; by default the job's", TEXT(read_files, files)},
    {"--span", "TENSORBIT_SPAN", FOR_RUN, "TIME", NULL, "with an OPM: how far to go from its epoch",
     TEXT(read_span, schedule.span)},
    {"--step", "TENSORBIT_STEP", FOR_RUN, "TIME", NULL,
     "with an OPM: the time between points; by default the span", TEXT(read_step, schedule.step)},
    {"--admin", "TENSORBIT_ADMIN", FOR_TOKEN, NULL, NULL,
     "with add: the token may see and change everything", SWITCH(admin)},
    {"--allow-anonymous", "TENSORBIT_ALLOW_ANONYMOUS", FOR_SERVE, NULL, NULL,
     "listen beyond loopback though the store has no token", SWITCH(allow_anonymous)},
    {"--allow-host", "TENSORBIT_ALLOW_HOST", FOR_SERVE, "NAME,...", NULL,
     "host names by which clients reach the daemon", TEXT(read_allow_host, allowed_hosts)},
    {"--tls-certificate", "TENSORBIT_TLS_CERTIFICATE", FOR_SERVE, "FILE", NULL,
     "serve HTTPS with this PEM certificate chain", TEXT(read_path, tls_certificate)},
    {"--tls-key", "TENSORBIT_TLS_KEY", FOR_SERVE, "FILE", NULL,
     "the certificate's private key, as unencrypted PEM", TEXT(read_path, tls_key)},
    {"--kernels", "TENSORBIT_KERNELS", FOR_SERVE | FOR_RUN, "NAME", "auto",
     "vector instructions: auto, avx512, avx2 or baseline", read_kernels,
     MEMBER(const tb_kernels *, kernels)},
    {"--max-body", "TENSORBIT_MAX_BODY", FOR_SERVE | FOR_RUN, "BYTES", "16M",
     "the largest request or job file", BYTES(body_bytes)},
    {"--total-body", "TENSORBIT_TOTAL_BODY", FOR_SERVE, "BYTES", "512M",
     "the most for all request bodies held at once", BYTES(total_body_bytes)},
    {"--max-memory", "TENSORBIT_MAX_MEMORY", FOR_SERVE | FOR_RUN, "BYTES", NULL,
     "the most memory that one job may need", BYTES(limits.memory_bytes)},
    {"--total-memory", "TENSORBIT_TOTAL_MEMORY", FOR_SERVE, "BYTES", NULL,
     "for all running jobs; 3/4 of the memory by default", BYTES(total_memory)},
    {"--max-result", "TENSORBIT_MAX_RESULT", FOR_SERVE | FOR_RUN, "BYTES", NULL,
     "the largest result", BYTES(limits.result_bytes)},
    {"--max-times", "TENSORBIT_MAX_TIMES", FOR_SERVE | FOR_RUN, "N", NULL,
     "the most output times in one job", COUNT(limits.times)},
    {"--time-limit", "TENSORBIT_TIME_LIMIT", FOR_SERVE | FOR_RUN, "TIME", "6h",
     "how long one job may run; 0 for no limit", DURATION(time_limit)},
    {"--queue-depth", "TENSORBIT_QUEUE_DEPTH", FOR_SERVE, "N", "100000",
     "the most jobs that have not ended", COUNT(queue_depth)},
    {"--retention", "TENSORBIT_RETENTION", FOR_SERVE, "TIME", "0",
     "how long an ended job is kept; 0 for ever", DURATION(retention)},
    {"--grace", "TENSORBIT_GRACE", FOR_SERVE, "TIME", "5s",
     "how long running jobs get to end on a stop", DURATION(grace)},
    {"--lease", "TENSORBIT_LEASE", FOR_SERVE, "TIME", "15s",
     "how long a silent replica keeps its jobs", read_timeout, MEMBER(double, lease)},
    {"--max-connections", "TENSORBIT_MAX_CONNECTIONS", FOR_SERVE, "N", "2000",
     "the most connections that are served at once", COUNT(connections)},
    {"--client-timeout", "TENSORBIT_CLIENT_TIMEOUT", FOR_SERVE, "TIME", "60s",
     "how long an idle or trickling client is kept", read_timeout, MEMBER(double, client_timeout)},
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
            item->read((char *)out + item->offset, item->fallback);
        }
    }
}
