#include "cli/flags.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

enum { MAX_WORKERS = 1000 }; /* libuv's pool holds 1024 threads */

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

static const char *read_listen(options *out, const char *text)
{
    if (!listen_address_read(&out->listen, text)) {
        return "an address and a port, such as 127.0.0.1:8080 or [::1]:8080";
    }
    if (!listen_address_is_loopback(&out->listen)) {
        return "a loopback address, such as 127.0.0.1:8080: the daemon has no access control";
    }
    return NULL;
}

static const char *read_store(options *out, const char *text)
{
    out->store = text;
    return *text ? NULL : "the path of a file";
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

const flag flags[] = {
    {"--listen", "TENSORBIT_LISTEN", FOR_SERVE, "HOST:PORT", "127.0.0.1:8080",
     "a loopback address; port 0 picks a free one", read_listen},
    {"--store", "TENSORBIT_STORE", FOR_SERVE, "FILE", "tensorbit.db",
     "the SQLite file for jobs, results and moment tables", read_store},
    {"--workers", "TENSORBIT_WORKERS", FOR_SERVE, "N", NULL,
     "jobs to run at once; one for each core by default", read_workers},
    {"--kernels", "TENSORBIT_KERNELS", FOR_SERVE | FOR_RUN, "NAME", "auto",
     "vector instructions: auto, avx512, avx2 or baseline", read_kernels},
    {"--max-body", "TENSORBIT_MAX_BODY", FOR_SERVE | FOR_RUN, "BYTES", "16M",
     "the largest request or job file", read_max_body},
    {"--max-memory", "TENSORBIT_MAX_MEMORY", FOR_SERVE | FOR_RUN, "BYTES", NULL,
     "the most memory that one job may need", read_max_memory},
    {0},
};

void flags_set_defaults(options *out)
{
    const unsigned cores = uv_available_parallelism();
    out->workers = cores < MAX_WORKERS ? cores : MAX_WORKERS;
    out->limits = job_default_limits;
    for (const flag *item = flags; item->name; item++) {
        if (item->fallback) {
            item->read(out, item->fallback);
        }
    }
}
