/* A job from text to text: read and check its JSON, run it, write its result.
 * Nothing here knows HTTP or the store. All calls may be slow: keep them off the event loop. */
#pragma once

#include "result/report.h"

#include <tensorbit/cache.h>
#include <tensorbit/surrogate.h>

typedef struct {
    size_t memory_bytes; /* of one run, its result text included */
    size_t result_bytes; /* of the result text, judged from an estimate before the run */
    size_t times;        /* output times, or crossings of an event */
} job_limits;

extern const job_limits job_default_limits;

typedef struct job job;

typedef enum { JOB_DISTRIBUTION, JOB_FILE } job_asset_kind;

/* The stored things that a job may name. `find` appends the text of one, or returns false with a
 * fault: status 404 for an unknown name, which the reader words and places itself; any other
 * fault is passed on. It is called only while a job is read, maybe repeatedly for one name. */
typedef struct {
    bool (*find)(void *user, job_asset_kind kind, const char *name, buffer *text, fault *problem);
    void *user;
    const char *folder; /* if that holds the files, not a store; it has no distributions */
    tb_cache *cache;    /* or NULL: for parsed files and their tables; it outlives the jobs */
} job_assets;

/* Reads, checks and plans a job. Returns NULL, with the reason in `refusal`, if it cannot run.
 * `assets` may be NULL. */
job *job_read(const char *text, size_t size, const job_limits *limits, const job_assets *assets,
              fault *refusal);
/* The job's `time_limit` in seconds, or 0 if it has none. The caller enforces it. */
double job_time_limit(const job *work);
/* The job's `name`, or NULL. */
const char *job_name(const job *work);
/* An upper estimate of the bytes that job_run needs. */
size_t job_memory(const job *work);
/* An upper estimate of the bytes that it appends. */
size_t job_result_bytes(const job *work);
/* Appends the result JSON to `result`, or returns false with the reason in `failure`. */
bool job_run(const job *work, const tb_context *context, buffer *result, fault *failure);
/* The same, in any format. */
bool job_run_as(const job *work, const tb_context *context, const report_format *format,
                buffer *result, fault *failure);
/* Whether its result holds its maps. */
bool job_keeps_maps(const job *work);
const tb_plan *job_plan(const job *work);
/* Builds the maps that job_run would, within job_memory. They must not outlive the job. */
bool job_build_maps(const job *work, const tb_context *context, tb_surrogate **maps,
                    fault *failure);
void job_free(job *work);

/* Reads a request for a moment table: a one-variable distribution's fields and `degree`. Makes
 * sure that `cache` has the table, and gives its key (release with free) and whether it was there
 * already. */
bool job_obtain_table(const char *text, size_t size, const tb_table_cache *cache, char **key,
                      bool *hit, fault *refusal);

/* Checks a distribution for storing: `distribution` and its fields, and optionally `scale`,
 * `relative` and `description`. Appends it as a compact JSON object, under the family's own name.
 */
bool job_check_distribution(const char *text, size_t size, buffer *canonical, fault *refusal);

/* Checks that the bytes are a sound gravity, Earth orientation or leap-second file. */
bool job_check_file(const buffer *bytes, fault *refusal);

/* When a bare OPM is to be reported, as typed: "1d", "10min". NULL where absent. */
typedef struct {
    const char *span, *step;
} job_schedule;

/* If `text` is an OPM, replaces it by the JSON of a job that propagates it. Any other text is left
 * as it is, and must come with an empty schedule. */
bool job_wrap_message(buffer *text, const job_schedule *schedule, const job_limits *limits,
                      fault *refusal);

/* Appends a JSON list of the built-in families, each {"name", "aliases", "fields", "required"}. */
void job_write_families(buffer *out);
/* The histogram of the one-variable distribution in `text`. */
bool job_write_histogram(const char *text, size_t size, buffer *out, fault *refusal);
/* Appends the JSON that describes the built-in models. */
void job_write_models(buffer *out);
