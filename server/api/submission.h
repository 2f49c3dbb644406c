/* Checking a submitted job. These block; one that returns false has refused the request. */
#pragma once

#include "api/api.h"
#include "queue/asset_reader.h"

/* Zero-initialise. */
typedef struct {
    const char *retry_key; /* the Idempotency-Key, or NULL */
    bool repeated;         /* the job is stored already, and there is no work */
    job *work;
    asset_reader source;
} submission;

/* Fills `record` for a new job. Of a repeated one it gives the id alone. */
bool submission_read(exchange *call, submission *self, job_record *record);
/* Looks for the job that the caller has stored under the key. Sets `repeated` and `id` if found. */
bool submission_find_earlier(exchange *call, submission *self, identifier *id);
void submission_clear(submission *self);
