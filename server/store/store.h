/* The durable state of the service, whatever database holds it. Every call is safe on any thread.
 * Reads block. Changes go, in order, to one thread that commits all that are pending at once. */
#pragma once

#include "base/fault.h"
#include "base/mailbox.h"
#include "store/records.h"

typedef struct store store;

typedef enum {
    STORE_OK,
    STORE_MISSING,     /* no such record, or none in the state that a change needs */
    STORE_CONFLICT,    /* another record, or another owner, stands in the way */
    STORE_UNAVAILABLE, /* the cause is logged */
} store_status;

typedef enum {
    STORE_FOR_DAEMON, /* creates it if need be, and queues again the jobs that had not ended */
    STORE_FOR_SETUP,  /* creates it if need be; a daemon may be serving it */
    STORE_FOR_UPKEEP, /* it must exist; a daemon may be serving it */
} store_purpose;

/* Whether it is that of a PostgreSQL store, which several daemons may serve at once. */
bool store_address_is_shared(const char *address);

/* Opens a store and migrates it. A daemon that closes its store gives back the jobs that it holds.
 * Those of a daemon that died are marked, as job_stub describes. */
store *store_open(const char *address, store_purpose purpose, fault *problem);
/* Commits what is pending first. Accepts NULL. */
void store_close(store *db);

/* Writes a consistent copy to a file that does not exist yet. */
bool store_backup(store *db, const char *path, fault *problem);
/* Copies all of a SQLite store of this version, which nothing changes meanwhile, into an empty
 * shared one. */
bool store_import(store *db, const char *path, fault *problem);
/* True from a change that failed until a STORE_PROBE succeeds. */
bool store_is_failing(store *db);

/* Sharing. */

typedef enum {
    NOTICE_QUEUED, /* the owner named has a job that nobody holds */
    NOTICE_ENDED,  /* the job with this id has ended */
    NOTICE_MISSED, /* anything may have happened */
} store_notice;

typedef struct {
    double lease; /* seconds for which a job stays held without a STORE_HEARTBEAT */
    /* Tells, on a thread of the store's, what other daemons have done. Must not block. */
    void (*notify)(void *user, store_notice kind, const char *subject);
    void *user;
} store_membership;

bool store_is_shared(const store *db);
/* A daemon joins a shared store before it holds any job. False for want of memory or threads. */
bool store_join(store *db, const store_membership *member);
/* No notice comes afterwards. Needed before store_close. */
void store_leave(store *db);

/* Reading. A record must start zeroed, and be cleared afterwards whatever the status. */

typedef enum { JOB_ALONE, JOB_WITH_OUTCOME, JOB_WITH_REQUEST, JOB_PARTS } job_part;

/* Records are listed newest first. */
typedef struct {
    int64_t before; /* only lower positions */
    size_t limit;
} store_page;

typedef struct {
    const char *owner, *status, *name; /* NULL for any */
} job_filter;

typedef enum { TABLE_BY_ID, TABLE_BY_KEY } table_index;

/* Listed records have no text or data, and are borrowed for the call. */
typedef void job_visitor(void *user, const job_record *record);
typedef void table_visitor(void *user, const table_record *record);
typedef void asset_visitor(void *user, const asset_record *record);
typedef void token_visitor(void *user, const token_record *record);

typedef struct {
    asset_kind kind;
    const char *name;
    const identifier *job; /* the version that this job has, or with NULL the one in force */
} asset_key;

store_status store_get_job(store *db, const identifier *id, job_part part, job_record *record);
/* The job that an owner submitted under an Idempotency-Key, with its request. */
store_status store_find_job(store *db, const char *owner, const char *retry_key,
                            job_record *record);
/* Appends an owner_count for each owner who has jobs that have not ended. */
store_status store_count_pending(store *db, buffer *counts);
store_status store_list_jobs(store *db, job_filter filter, store_page page, job_visitor *visit,
                             void *user);
store_status store_get_table(store *db, table_index index, const char *value, table_record *record);
store_status store_list_tables(store *db, store_page page, table_visitor *visit, void *user);
store_status store_get_asset(store *db, asset_key key, asset_record *record);
store_status store_list_assets(store *db, asset_kind kind, store_page page, asset_visitor *visit,
                               void *user);
/* The token in force with that hash. `has_tokens` says whether the store has ever had any token. */
store_status store_get_token(store *db, const char *hash, token_record *record, bool *has_tokens);
/* By name, revoked ones included. */
store_status store_list_tokens(store *db, token_visitor *visit, void *user);

/* Changing. In a shared store, only the holder of a job can start it or give it an outcome. */

typedef enum {
    STORE_ADD_JOB,      /* add. A conflict if the owner has used the retry key */
    STORE_CLAIM_JOBS,   /* claim: holds an owner's oldest queued jobs that are not held */
    STORE_START_JOB,    /* job: its id and started. Needs a job that has not ended */
    STORE_END_JOB,      /* job: its id, status, times and text. Needs a job that has not ended */
    STORE_DELETE_JOB,   /* deletion */
    STORE_KEEP_TABLE,   /* table: adds its uses to a stored one, and replaces a lower degree */
    STORE_USE_TABLE,    /* table: its key */
    STORE_DROP_TABLE,   /* table: its key */
    STORE_PUT_ASSET,    /* asset: sets its version, and keeps the owner of the one it replaces */
    STORE_DELETE_ASSET, /* asset: its kind, name and owner, and the time in `created` */
    STORE_ADD_TOKEN,    /* token. A conflict if one of that name is in force */
    STORE_REVOKE_TOKEN, /* token: its name and revoked */
    STORE_SWEEP, /* sweep: drops a batch of what is no longer needed. Missing if it found no job */
    STORE_PROBE, /* writes something of no meaning */
    STORE_HEARTBEAT, /* heartbeat, if shared: renews leases, and requeues lapsed ones */
} store_change_kind;

/* The caller's storage, which must last, with all that it points to, until `done` is called. */
typedef struct store_change {
    store_change_kind kind;
    store_status status; /* set before `done` */
    union {
        struct {
            const job_record *record;
            const buffer *request;
            const char *retry_key; /* or NULL */
            const int64_t *assets; /* positions of the versions that it keeps */
            size_t asset_count, memory;
            bool held; /* the caller will run it, so no claim is to return it */
        } add;
        struct {
            const char *owner;
            job_stub *jobs;
            size_t capacity, count;
        } claim;
        struct {
            asset_record *record;
            bool admin;     /* without it, another's asset is a conflict */
            bool *replaced; /* set by STORE_PUT_ASSET */
        } asset;
        struct {
            int64_t jobs_before;   /* jobs that ended before this time */
            int64_t assets_before; /* bodies retired before this time that no job keeps */
        } sweep;
        struct {
            const identifier *id;
            bool *pending; /* is set to whether the job had not ended */
        } deletion;
        struct {
            job_lease *leases;
            size_t count;
            buffer *counts; /* is filled as by store_count_pending */
        } heartbeat;
        const token_record *token;
        const job_record *job;
        const table_record *table;
    };
    bool deferrable; /* may wait a few milliseconds to share the commit of a later change */
    /* Called once the change is durable or has failed: on the loop of `mail`, or without one on the
     * store's thread. Must not block. */
    void (*done)(void *user);
    void *user;
    mailbox *mail;
    mailbox_entry completion; /* the store's own, like `next` */
    struct store_change *next;
} store_change;

void store_submit(store *db, store_change *change);
/* Submits a change and waits until it is done. */
store_status store_apply(store *db, store_change change);

/* Deferrable changes that nobody waits for. */
void store_note_job_start(store *db, const identifier *id, int64_t started);
void store_note_table_use(store *db, const char *key);
