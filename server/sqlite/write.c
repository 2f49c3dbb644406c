/* Changes to a SQLite store. */
#include "sqlite/database.h"

#include "base/log.h"

#include <errno.h>
#include <string.h>

enum { LOOK_AHEAD = 64 }; /* changes searched for a job's end; keeps a commit's cost linear */

static store_status add_job(sql_connection *conn, const store_change *change)
{
    const job_record *record = change->add.record;
    if (!SQL_RUN(conn,
                 "INSERT INTO jobs (id, owner, retry_key, name, status, memory, held, created)"
                 " VALUES ($1, $2, $3, $4, 'queued', $5, $6, $7)"
                 " ON CONFLICT (owner, retry_key) WHERE retry_key IS NOT NULL DO NOTHING",
                 SQL_TEXT(record->id.text), SQL_TEXT(record->owner),
                 SQL_TEXT(change->add.retry_key), SQL_TEXT(record->name),
                 SQL_INTEGER(change->add.memory), SQL_INTEGER(change->add.held),
                 SQL_INTEGER(record->created))) {
        return STORE_CONFLICT;
    }
    const int64_t position = sqlite3_last_insert_rowid(sqlite_handle(conn));
    change_keep_assets(conn, position, change);
    return store_found_if(SQL_RUN(conn, "INSERT INTO job_requests (job, body) VALUES ($1, $2)",
                                  SQL_INTEGER(position), SQL_BYTES(change->add.request)));
}

#define CLAIMABLE                                                                                  \
    " FROM jobs INDEXED BY jobs_to_claim WHERE status = 'queued' AND NOT held AND owner = $1"      \
    " ORDER BY position LIMIT $2"

static store_status claim_jobs(sql_connection *conn, store_change *change)
{
    const sql_value *values =
        SQL_VALUES(SQL_TEXT(change->claim.owner), SQL_INTEGER(change->claim.capacity));
    sql_run(conn, "SELECT " CLAIMED_COLUMNS CLAIMABLE, values);
    rows_read_claim(conn, change);
    sql_run(conn, "UPDATE jobs SET held = 1 WHERE position IN (SELECT position" CLAIMABLE ")",
            values);
    return STORE_OK;
}

/* Whether the same commit ends this run, which records its start too. */
static bool ends_soon(const store_change *start)
{
    const store_change *later = start->next;
    for (int i = 0; later && i < LOOK_AHEAD; i++, later = later->next) {
        if (later->kind == STORE_END_JOB && id_equal(&later->job->id, &start->job->id)) {
            return later->job->started == start->job->started;
        }
    }
    return false;
}

static store_status start_job(sql_connection *conn, const store_change *change)
{
    return store_found_if(ends_soon(change) ||
                          SQL_RUN(conn,
                                  "UPDATE jobs SET status = 'running', started = $1"
                                  " WHERE id = $2 AND status IN ('queued', 'running')",
                                  SQL_INTEGER(change->job->started),
                                  SQL_TEXT(change->job->id.text)));
}

static store_status end_job(sql_connection *conn, const job_record *record)
{
    const bool found =
        SQL_RUN(conn,
                "UPDATE jobs SET status = $1, started = coalesce(nullif($2, 0), started),"
                " finished = $3 WHERE id = $4 AND status IN ('queued', 'running')",
                SQL_TEXT(job_status_names[record->status]), SQL_INTEGER(record->started),
                SQL_INTEGER(record->finished), SQL_TEXT(record->id.text));
    if (found && record->text.size > 0) {
        SQL_RUN(conn,
                "INSERT INTO job_outcomes (job, body)"
                " VALUES ((SELECT position FROM jobs WHERE id = $1), $2)",
                SQL_TEXT(record->id.text), SQL_BYTES(&record->text));
    }
    return store_found_if(found);
}

static const char upsert_table[] =
    "INSERT INTO moment_tables (id, key, degree, uses, created, data)"
    " VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (key) DO UPDATE SET"
    " uses = uses + $4, degree = max(degree, $3), data = iif($3 > degree, $6, data)";
static const char use_table[] = "UPDATE moment_tables SET uses = uses + 1 WHERE key = $1";
static const char drop_table[] = "DELETE FROM moment_tables WHERE key = $1";
static const char delete_expired[] =
    "DELETE FROM jobs WHERE position IN (SELECT position FROM jobs WHERE finished < $1 LIMIT $2)";
/* It writes about as many pages as a job does. */
static const char probe[] = "REPLACE INTO probes VALUES (1, randomblob(131072))";

static store_status apply(sql_connection *conn, store_change *change)
{
    switch (change->kind) {
    case STORE_ADD_JOB:
        return add_job(conn, change);
    case STORE_CLAIM_JOBS:
        return claim_jobs(conn, change);
    case STORE_START_JOB:
        return start_job(conn, change);
    case STORE_END_JOB:
        return end_job(conn, change->job);
    case STORE_KEEP_TABLE:
        return change_keep_table(conn, upsert_table, change->table);
    case STORE_USE_TABLE:
        return store_found_if(SQL_RUN(conn, use_table, SQL_TEXT(change->table->key)));
    case STORE_DROP_TABLE:
        return store_found_if(SQL_RUN(conn, drop_table, SQL_TEXT(change->table->key)));
    case STORE_SWEEP:
        return change_sweep(conn, delete_expired, change);
    case STORE_PROBE:
        return store_found_if(sql_run(conn, probe, SQL_NO_VALUES));
    default:
        return change_apply(conn, change);
    }
}

bool sqlite_commit(database *db, store_change *changes)
{
    if (!sqlite_lock_writes(db)) {
        log_line("store: cannot lock: %s", strerror(errno));
        return false;
    }
    sql_connection *conn = db->writing;
    conn->failed = false;
    sql_run(conn, "BEGIN IMMEDIATE", SQL_NO_VALUES);
    for (store_change *change = changes; change && !conn->failed; change = change->next) {
        change->status = apply(conn, change);
    }
    sql_run(conn, "COMMIT", SQL_NO_VALUES);
    const bool committed = sqlite_finish(conn);
    if (!sqlite3_get_autocommit(sqlite_handle(conn))) {
        sqlite3_exec(sqlite_handle(conn), "ROLLBACK", NULL, NULL, NULL);
    }
    sqlite_unlock_writes(db);
    return committed;
}
