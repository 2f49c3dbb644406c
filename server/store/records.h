/* What the store holds. Times are as in base/clock.h, with 0 for "not yet". */
#ifndef SERVER_STORE_RECORDS_H
#define SERVER_STORE_RECORDS_H

#include "base/buffer.h"
#include "base/id.h"

#include <stdint.h>

typedef enum { JOB_QUEUED, JOB_RUNNING, JOB_SUCCEEDED, JOB_FAILED, JOB_CANCELLED } job_status;

/* By job_status, ending in NULL. */
extern const char *const job_status_names[];

/* Owns its name and text. */
typedef struct {
    identifier id;
    int64_t position; /* rises with each job stored */
    char *name;       /* or NULL */
    job_status status;
    int64_t created, started, finished;
    buffer text; /* the outcome (a result or a problem document), or the request */
} job_record;

/* Owns its key and data. */
typedef struct {
    identifier id;
    int64_t position;
    char *key;
    unsigned degree;
    int64_t uses, created;
    buffer data;
} table_record;

bool job_has_ended(const job_record *record);
void job_record_clear(job_record *record);
void table_record_clear(table_record *record);

#endif
