/* PostgreSQL as the queue: adding, claiming, leasing and ending jobs. */
#include "postgres/database.h"

#include <stdio.h>

/* Statements that set a lease take the replica as $1, and the lease in milliseconds as $2. */
#define LEASE_END "clock_timestamp() + $2 * interval '1 ms'"
#define REQUEUE "status = 'queued', holder = NULL, started = NULL, progress = 0"

/* Sent at the commit, and only once however often it is repeated before. */
static void notify(database *db, sql_connection *conn, char kind, const char *subject)
{
    char notice[sizeof db->replica.text + 1 + OWNER_SIZE];
    snprintf(notice, sizeof notice, "%s%c%s", db->replica.text, kind, subject);
    SQL_RUN(conn, "SELECT pg_notify('" PG_CHANNEL "', $1)", SQL_TEXT(notice));
}

store_status pg_add_job(database *db, sql_connection *conn, store_change *change)
{
    const job_record *record = change->add.record;
    SQL_RUN(conn,
            "WITH added AS (INSERT INTO jobs"
            " (id, owner, retry_key, name, status, memory, created, holder, lease_end)"
            " VALUES ($3, $4, $5, $6, 'queued', $7, $8, $1, " LEASE_END ")"
            " ON CONFLICT DO NOTHING RETURNING position)"
            " INSERT INTO job_requests SELECT position, $9 FROM added RETURNING job",
            SQL_TEXT(change->add.held ? db->replica.text : NULL), SQL_INTEGER(db->lease),
            SQL_TEXT(record->id.text), SQL_TEXT(record->owner), SQL_TEXT(change->add.retry_key),
            SQL_TEXT(record->name), SQL_INTEGER(change->add.memory), SQL_INTEGER(record->created),
            SQL_BYTES(change->add.request));
    if (!sql_row(conn)) {
        return STORE_CONFLICT;
    }
    change_keep_assets(conn, sql_integer(conn, 0), change);
    if (!change->add.held) {
        notify(db, conn, PG_NOTICE_QUEUED, record->owner);
    }
    return STORE_OK;
}

store_status pg_claim_jobs(database *db, sql_connection *conn, store_change *change)
{
    SQL_RUN(conn,
            "WITH claimed AS (UPDATE jobs SET holder = $1, lease_end = " LEASE_END
            " WHERE position = ANY (ARRAY (SELECT position FROM jobs"
            "  WHERE status = 'queued' AND holder IS NULL AND owner = $3"
            "  ORDER BY position LIMIT $4 FOR UPDATE SKIP LOCKED)) RETURNING *)"
            " SELECT " CLAIMED_COLUMNS " FROM claimed ORDER BY position",
            SQL_TEXT(db->replica.text), SQL_INTEGER(db->lease), SQL_TEXT(change->claim.owner),
            SQL_INTEGER(change->claim.capacity));
    rows_read_claim(conn, change);
    return STORE_OK;
}

store_status pg_start_job(database *db, sql_connection *conn, store_change *change)
{
    return store_found_if(SQL_RUN(
        conn, "UPDATE jobs SET status = 'running', started = $1 WHERE id = $2 AND holder = $3",
        SQL_INTEGER(change->job->started), SQL_TEXT(change->job->id.text),
        SQL_TEXT(db->replica.text)));
}

/* Any replica may cancel, but only the holder may give an outcome. So one that was paused, and has
 * lost the job, changes nothing. */
store_status pg_end_job(database *db, sql_connection *conn, store_change *change)
{
    const job_record *record = change->job;
    const bool found = SQL_RUN(
        conn,
        "WITH ended AS (UPDATE jobs SET status = $1, started = coalesce(nullif($2, 0), started),"
        "  finished = $3, holder = NULL WHERE id = $4 AND status IN ('queued', 'running')"
        "  AND ($1 = 'cancelled' OR holder = $5) RETURNING position),"
        " kept AS (INSERT INTO job_outcomes SELECT position, $6 FROM ended WHERE length($6) > 0)"
        " SELECT FROM ended",
        SQL_TEXT(job_status_names[record->status]), SQL_INTEGER(record->started),
        SQL_INTEGER(record->finished), SQL_TEXT(record->id.text), SQL_TEXT(db->replica.text),
        SQL_BYTES(&record->text));
    if (found) {
        notify(db, conn, PG_NOTICE_ENDED, record->id.text);
    }
    return store_found_if(found);
}

store_status pg_delete_job(database *db, sql_connection *conn, store_change *change)
{
    const store_status status = change_apply(conn, change);
    if (*change->deletion.pending) {
        notify(db, conn, PG_NOTICE_ENDED, change->deletion.id->text);
    }
    return status;
}

store_status pg_heartbeat(database *db, sql_connection *conn, store_change *change)
{
    for (size_t i = 0; i < change->heartbeat.count; i++) {
        job_lease *lease = &change->heartbeat.leases[i];
        lease->lost =
            !SQL_RUN(conn,
                     "UPDATE jobs SET progress = $3, lease_end = " LEASE_END
                     " WHERE id = $4 AND holder = $1",
                     SQL_TEXT(db->replica.text), SQL_INTEGER(db->lease),
                     SQL_INTEGER(lease->progress * PROGRESS_UNITS), SQL_TEXT(lease->id.text));
    }
    /* Nobody could renew while the database was down, so after its start all get a whole lease. */
    SQL_RUN(conn,
            "UPDATE jobs SET suspect = 1, crashes = crashes + (status = 'running')::int, " REQUEUE
            " WHERE position = ANY (ARRAY (SELECT position FROM jobs"
            "  WHERE holder IS NOT NULL AND lease_end < now() FOR UPDATE SKIP LOCKED))"
            " AND pg_postmaster_start_time() + $1 * interval '1 ms' < now()",
            SQL_INTEGER(db->lease));
    buffer_free(change->heartbeat.counts);
    sql_run(conn, PG_PENDING, SQL_NO_VALUES);
    rows_read_counts(conn, change->heartbeat.counts);
    return STORE_OK;
}

void pg_release_jobs(database *db, sql_connection *conn)
{
    SQL_RUN(conn, "UPDATE jobs SET " REQUEUE " WHERE holder = $1", SQL_TEXT(db->replica.text));
}
