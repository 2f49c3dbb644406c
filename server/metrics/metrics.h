/* What the daemon counts, and its text for Prometheus. Call from the loop's thread only. */
#pragma once

#include "base/buffer.h"

#include <stdint.h>

typedef struct metrics metrics;

/* NULL without memory. Release with free. */
metrics *metrics_create(void);
/* `method` and `route` are static text, which bounds the labels and spares them escaping. */
void metrics_count_request(metrics *all, const char *method, const char *route, unsigned status,
                           double seconds);
void metrics_count_job(metrics *all, double wait_seconds, double run_seconds);
void metrics_set_connections(metrics *all, size_t open);

void metrics_write(buffer *out, const metrics *all);
/* Starts a family of samples. `name` lacks the prefix "tensorbit_". */
void metrics_write_family(buffer *out, const char *name, const char *type, const char *help);
/* A family of one sample. */
void metrics_write_single(buffer *out, const char *name, const char *type, const char *help,
                          uint64_t value);
