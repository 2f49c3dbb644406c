/* What the store holds. Times are as in base/clock.h, with 0 for "not yet". */
#pragma once

#include "base/buffer.h"
#include "base/id.h"

#include <stdint.h>

/* With the NUL. An owner is the name of a token, or "" for a caller who needed none. */
enum { OWNER_SIZE = 65, ASSET_NAME_SIZE = 129, DIGEST_SIZE = 65 };

typedef enum { JOB_QUEUED, JOB_RUNNING, JOB_SUCCEEDED, JOB_FAILED, JOB_CANCELLED } job_status;

/* By job_status, ending in NULL. */
extern const char *const job_status_names[];

/* Owns its name and text. */
typedef struct {
    identifier id;
    int64_t position; /* rises with each job stored */
    char *name;       /* or NULL */
    char owner[OWNER_SIZE];
    job_status status;
    int64_t created, started, finished;
    double progress; /* as its replica last told a shared store; otherwise 0 */
    buffer text;     /* the outcome (a result or a problem document), or the request */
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

/* What the queue must know of a job before it reads the request. */
typedef struct {
    identifier id;
    size_t memory;    /* bytes that a run may need */
    bool suspect;     /* a daemon has died holding it */
    unsigned crashes; /* daemons known to have died running it */
} job_stub;

/* A job that a replica holds. */
typedef struct {
    identifier id;
    double progress; /* from 0 to 1 */
    bool lost;       /* it has ended, or was taken over */
} job_lease;

typedef struct {
    char owner[OWNER_SIZE];
    size_t jobs; /* that have not ended */
} owner_count;

typedef enum { ASSET_DISTRIBUTION, ASSET_FILE } asset_kind;

/* By asset_kind. */
extern const char *const asset_kind_names[];

/* One version of a named distribution or file. Owns its body. */
typedef struct {
    int64_t position; /* identifies the version among all assets */
    asset_kind kind;
    char name[ASSET_NAME_SIZE], owner[OWNER_SIZE], sha256[DIGEST_SIZE];
    int64_t version, size, created;
    buffer body;
} asset_record;

typedef struct {
    char name[OWNER_SIZE], hash[DIGEST_SIZE];
    bool admin;
    int64_t created, revoked;
} token_record;

/* Whether `name` fits in `size` bytes, starts with a letter or a digit, and goes on with those and
 * ".", "_", "-", "+" or "@". Such a name needs no escaping in a path, a header or JSON. */
bool record_name_is_safe(const char *name, size_t size);
/* JOB_FAILED for a name that is not known. */
job_status job_status_named(const char *name);
bool job_has_ended(const job_record *record);
void job_record_clear(job_record *record);
void table_record_clear(table_record *record);
