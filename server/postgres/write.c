/* Transactions on a PostgreSQL store. */
#include "postgres/database.h"

#include <inttypes.h>
#include <stdio.h>

static const char upsert_table[] =
    "INSERT INTO moment_tables AS old (id, key, degree, uses, created, data)"
    " VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (md5(key)) DO UPDATE SET"
    " uses = old.uses + $4, degree = greatest(old.degree, $3),"
    " data = CASE WHEN $3 > old.degree THEN $6 ELSE old.data END WHERE old.key = $2";
static const char use_table[] =
    "INSERT INTO table_uses SELECT position FROM moment_tables WHERE " PG_HAS_KEY;
static const char drop_table[] = "DELETE FROM moment_tables WHERE " PG_HAS_KEY;
static const char probe[] = "INSERT INTO probes VALUES (1, 1) ON CONFLICT (position) DO UPDATE SET "
                            "count = probes.count + 1";

static store_status sweep(sql_connection *conn, const store_change *change)
{
    if (!pg_script(conn, "SELECT WHERE pg_try_advisory_xact_lock(" PG_LOCK_SWEEPS ")") ||
        !sql_row(conn)) {
        return STORE_MISSING; /* another replica is at it */
    }
    pg_script(conn, "WITH gone AS (DELETE FROM table_uses RETURNING used)"
                    " UPDATE moment_tables SET uses = uses + more FROM"
                    " (SELECT used, count(*) AS more FROM gone GROUP BY used) AS counts"
                    " WHERE used = position");
    return change_sweep(conn,
                        "DELETE FROM jobs WHERE position = ANY (ARRAY (SELECT position"
                        " FROM jobs WHERE finished < $1 LIMIT $2 FOR UPDATE SKIP LOCKED))",
                        change);
}

static store_status apply(database *db, sql_connection *conn, store_change *change)
{
    switch (change->kind) {
    case STORE_ADD_JOB:
        return pg_add_job(db, conn, change);
    case STORE_CLAIM_JOBS:
        return pg_claim_jobs(db, conn, change);
    case STORE_START_JOB:
        return pg_start_job(db, conn, change);
    case STORE_END_JOB:
        return pg_end_job(db, conn, change);
    case STORE_DELETE_JOB:
        return pg_delete_job(db, conn, change);
    case STORE_HEARTBEAT:
        return pg_heartbeat(db, conn, change);
    case STORE_KEEP_TABLE:
        return change_keep_table(conn, upsert_table, change->table);
    case STORE_USE_TABLE:
        return store_found_if(SQL_RUN(conn, use_table, SQL_TEXT(change->table->key)));
    case STORE_DROP_TABLE:
        return store_found_if(SQL_RUN(conn, drop_table, SQL_TEXT(change->table->key)));
    case STORE_SWEEP:
        return sweep(conn, change);
    case STORE_PROBE:
        return store_found_if(pg_script(conn, probe));
    case STORE_PUT_ASSET:
    case STORE_DELETE_ASSET:
        /* Replicas take turns from here to their commit, since a new name has no row to lock. */
        pg_script(conn, "SELECT pg_advisory_xact_lock(" PG_LOCK_ASSETS ")");
        return change_apply(conn, change);
    default:
        return change_apply(conn, change);
    }
}

bool pg_commit(database *db, store_change *changes)
{
    sql_connection *conn = pg_acquire(db);
    if (!conn) {
        return false;
    }
    /* A replica that is paused here must lose its locks before others lose their leases. */
    char begin[128];
    snprintf(begin, sizeof begin,
             "BEGIN ISOLATION LEVEL READ COMMITTED;"
             "SET LOCAL idle_in_transaction_session_timeout = %" PRId64,
             db->lease / 2);
    pg_script(conn, begin);
    for (store_change *change = changes; change && !conn->failed; change = change->next) {
        change->status = apply(db, conn, change);
    }
    pg_script(conn, "COMMIT");
    return pg_release(db, conn);
}
