/* What a database must provide to serve as the store. store.h gives the meaning of each call. */
#pragma once

#include "store/sql.h"
#include "store/store.h"

typedef struct database database;

/* The queries that differ between databases. store/read.c has the others, and reads all rows. */
typedef struct {
    const char *job[JOB_PARTS]; /* $1 is the id */
    const char *job_by_retry_key;
    const char *(*jobs)(job_filter filter); /* a page; $3 to $5 are the filter's members */
    const char *pending;                    /* rows of an owner and a count */
    const char *table_by_id, *table_by_key, *tables;
} store_queries;

/* $1 and $2 are the members of a store_page. */
#define SQL_PAGE " position < $1 ORDER BY position DESC LIMIT $2"

/* Each argument is the SQL for a column that the databases do not share, or that may be NULL. */
#define SELECT_JOBS(progress, text)                                                                \
    "SELECT id, position, name, status, created, started, finished, owner, " progress ", " text    \
    " FROM jobs"
#define SELECT_TABLES(uses, data)                                                                  \
    "SELECT id, position, key, degree, " uses ", created, " data " FROM moment_tables"
/* The first two members of store_queries. */
#define JOB_QUERIES(progress)                                                                      \
    .job[JOB_ALONE] = SELECT_JOBS(progress, "NULL") " WHERE id = $1",                              \
    .job[JOB_WITH_OUTCOME] = JOBS_WITH(progress, "job_outcomes") " WHERE id = $1",                 \
    .job[JOB_WITH_REQUEST] = JOBS_WITH(progress, "job_requests") " WHERE id = $1",                 \
    .job_by_retry_key = JOBS_WITH(progress, "job_requests") " WHERE owner = $1 AND retry_key = $2"
#define JOBS_WITH(progress, texts)                                                                 \
    SELECT_JOBS(progress, "body") " LEFT JOIN " texts " ON job = position"

enum { PROGRESS_UNITS = 1000000 }; /* a stored progress is in millionths */

typedef struct {
    database *(*open)(const char *address, store_purpose purpose, fault *problem);
    void (*close)(database *db);

    /* A store of one daemon has the first, and a shared one the others. */
    bool (*backup)(database *db, const char *path, fault *problem);
    bool (*import)(database *db, const char *path, fault *problem);
    bool (*join)(database *db, const store_membership *member);
    void (*leave)(database *db);

    /* Makes a list of changes durable in one transaction and sets the status of each, or returns
     * false having made none. Called from one thread only. */
    bool (*commit)(database *db, store_change *changes);

    /* Called from many threads at once. The first gives a connection for the caller alone to read
     * on, or NULL. The second is false if anything failed on it. */
    sql_connection *(*acquire)(database *db);
    bool (*release)(database *db, sql_connection *conn);
    const store_queries *queries;
} store_backend;

extern const store_backend sqlite_backend, postgres_backend;

struct store {
    const store_backend *backend;
    database *data;
    struct writer *changes;
};

static inline store_status store_found_if(bool found)
{
    return found ? STORE_OK : STORE_MISSING;
}

/* In read.c. Each takes the rows of the statement that was last run. */

void rows_read_counts(sql_connection *conn, buffer *counts);
#define CLAIMED_COLUMNS "id, memory, suspect, crashes"
void rows_read_claim(sql_connection *conn, store_change *claim);

/* In changes.c: what all databases do alike, within the transaction of a commit. */

/* Deletes a job, or changes an asset or a token. Fails for any other kind of change. */
store_status change_apply(sql_connection *conn, store_change *change);
/* Records the versions that the job of a STORE_ADD_JOB keeps, given the job's position. */
void change_keep_assets(sql_connection *conn, int64_t position, const store_change *addition);
/* `upsert` takes a table's id, key, degree, uses, created and data. */
store_status change_keep_table(sql_connection *conn, const char *upsert, const table_record *table);
/* `delete_jobs` deletes up to $2 jobs that ended before $1. */
store_status change_sweep(sql_connection *conn, const char *delete_jobs, const store_change *sweep);
