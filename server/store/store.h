/* The durable state of the service, whatever database holds it. Every call is safe on any thread.
 * Reads block. Changes go, in order, to one thread that commits all that are pending at once. */
#ifndef SERVER_STORE_STORE_H
#define SERVER_STORE_STORE_H

#include "base/fault.h"
#include "store/records.h"

typedef struct store store;

typedef enum {
    STORE_OK,
    STORE_MISSING,     /* no such record, or none in the state that a change needs */
    STORE_UNAVAILABLE, /* the cause is logged */
} store_status;

/* Opens or creates a store and migrates it. Jobs that had not ended are queued again, unheld. */
store *store_open(const char *address, fault *problem);
/* Commits what is pending first. Accepts NULL. */
void store_close(store *db);

/* Reading. A record must start zeroed, and be cleared afterwards whatever the status. */

typedef enum { JOB_WITH_OUTCOME, JOB_WITH_REQUEST } job_part;

/* Records are listed newest first. */
typedef struct {
    int64_t before; /* only lower positions */
    size_t limit;
} store_page;

typedef struct {
    const char *status, *name; /* NULL for any */
} job_filter;

typedef enum { TABLE_BY_ID, TABLE_BY_KEY } table_index;

/* Listed records have no text or data, and are borrowed for the call. */
typedef void job_visitor(void *user, const job_record *record);
typedef void table_visitor(void *user, const table_record *record);

store_status store_get_job(store *db, const identifier *id, job_part part, job_record *record);
store_status store_list_jobs(store *db, job_filter filter, store_page page, job_visitor *visit,
                             void *user);
store_status store_get_table(store *db, table_index index, const char *value, table_record *record);
store_status store_list_tables(store *db, store_page page, table_visitor *visit, void *user);

/* Changing. */

typedef enum {
    STORE_ADD_JOB,    /* add */
    STORE_CLAIM_JOBS, /* claim: holds the oldest queued jobs that are not held */
    STORE_START_JOB,  /* job: its id and started. Needs a queued job */
    STORE_END_JOB,    /* job: its id, status, times and text. Needs a job that has not ended */
    STORE_DELETE_JOB, /* job: its id */
    STORE_KEEP_TABLE, /* table: adds its uses to a stored one, and replaces a lower degree */
    STORE_USE_TABLE,  /* table: its key */
    STORE_DROP_TABLE, /* table: its key */
} store_change_kind;

/* The caller's storage, which must last, with all that it points to, until `done` is called. */
typedef struct store_change {
    store_change_kind kind;
    store_status status; /* set before `done` */
    union {
        struct {
            const job_record *record;
            const buffer *request;
            bool held; /* the caller will run it, so no claim is to return it */
        } add;
        struct {
            identifier *ids;
            size_t capacity, count;
        } claim;
        const job_record *job;
        const table_record *table;
    };
    bool unhurried; /* may wait a few milliseconds to share the commit of a later change */
    /* Called on the store's thread, once the change is durable or has failed. Must not block. */
    void (*done)(void *user);
    void *user;
    struct store_change *next;
} store_change;

void store_submit(store *db, store_change *change);
/* Submits a change and waits until it is done. */
store_status store_apply(store *db, store_change change);

/* Unhurried changes that nobody waits for. */
void store_note_job_start(store *db, const identifier *id, int64_t started);
void store_note_table_use(store *db, const char *key);

#endif
