/* A job from text to text: read and check its JSON, run it, write its result.
 * Nothing here knows HTTP or the store. All calls may be slow: keep them off the event loop. */
#ifndef SERVER_JOB_JOB_H
#define SERVER_JOB_JOB_H

#include "base/fault.h"

#include <tensorbit/propagate.h>

typedef struct {
    size_t memory_bytes; /* of one run, its result text included */
    size_t result_bytes; /* of the result text, judged from an estimate before the run */
    size_t times;        /* output times, or crossings of an event */
} job_limits;

extern const job_limits job_default_limits;

typedef struct job job;

/* Reads, checks and plans a job. Returns NULL, with the reason in `refusal`, if it cannot run. */
job *job_read(const char *text, size_t size, const job_limits *limits, fault *refusal);
/* The job's `name`, or NULL. */
const char *job_name(const job *work);
/* An upper estimate of the bytes that job_run needs. */
size_t job_memory(const job *work);
/* Appends the result JSON to `result`, or returns false with the reason in `failure`. */
bool job_run(const job *work, const tb_context *context, buffer *result, fault *failure);
void job_free(job *work);

/* Reads a request for a moment table: a one-variable distribution's fields and `degree`. Makes
 * sure that `cache` has the table, and gives its key (release with free) and whether it was there
 * already. */
bool job_obtain_table(const char *text, size_t size, const tb_table_cache *cache, char **key,
                      bool *hit, fault *refusal);

/* Appends the JSON that describes the built-in models. */
void job_write_models(buffer *out);

#endif
