/* Transactions on a PostgreSQL store, and the changes to its moment tables. */
#include "postgres/database.h"

#include <inttypes.h>
#include <stdio.h>

enum { SWEEP_JOBS = 200 };

static store_status keep_table(database *db, pg_session *link, store_change *change)
{
    (void)db;
    const table_record *record = change->table;
    return store_found_if(
        PG_RUN(link,
               "INSERT INTO moment_tables AS old (id, key, degree, uses, created, data)"
               " VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (md5(key)) DO UPDATE SET"
               " uses = old.uses + $4, degree = greatest(old.degree, $3),"
               " data = CASE WHEN $3 > old.degree THEN $6 ELSE old.data END WHERE old.key = $2",
               PG_TEXT(record->id.text), PG_TEXT(record->key), PG_INTEGER(record->degree),
               PG_INTEGER(record->uses), PG_INTEGER(record->created), PG_BYTES(&record->data)));
}

static store_status use_table(database *db, pg_session *link, store_change *change)
{
    (void)db;
    return store_found_if(
        PG_RUN(link, "INSERT INTO table_uses SELECT position FROM moment_tables WHERE " PG_HAS_KEY,
               PG_TEXT(change->table->key)));
}

static store_status drop_table(database *db, pg_session *link, store_change *change)
{
    (void)db;
    return store_found_if(
        PG_RUN(link, "DELETE FROM moment_tables WHERE " PG_HAS_KEY, PG_TEXT(change->table->key)));
}

static store_status sweep(database *db, pg_session *link, store_change *change)
{
    (void)db;
    if (!pg_script(link, "SELECT WHERE pg_try_advisory_xact_lock(" PG_LOCK_SWEEPS ")") ||
        !pg_row(link)) {
        return STORE_MISSING; /* another replica is at it */
    }
    pg_script(link, "WITH gone AS (DELETE FROM table_uses RETURNING used)"
                    " UPDATE moment_tables SET uses = uses + more FROM"
                    " (SELECT used, count(*) AS more FROM gone GROUP BY used) AS counts"
                    " WHERE used = position");
    const bool found = PG_RUN(link,
                              "DELETE FROM jobs WHERE position = ANY (ARRAY (SELECT position"
                              " FROM jobs WHERE finished < $1 LIMIT $2 FOR UPDATE SKIP LOCKED))",
                              PG_INTEGER(change->sweep.jobs_before), PG_INTEGER(SWEEP_JOBS));
    PG_RUN(link,
           "DELETE FROM asset_bodies WHERE asset IN (SELECT position FROM assets"
           " WHERE retired < $1 AND NOT EXISTS (SELECT FROM job_assets WHERE asset = position))",
           PG_INTEGER(change->sweep.assets_before));
    return store_found_if(found);
}

static store_status probe(database *db, pg_session *link, store_change *change)
{
    (void)db;
    (void)change;
    return store_found_if(pg_script(link, "INSERT INTO probes VALUES (1, 1) ON CONFLICT (position)"
                                          " DO UPDATE SET count = probes.count + 1"));
}

static pg_applier *const appliers[] = {
    [STORE_ADD_JOB] = pg_add_job,
    [STORE_CLAIM_JOBS] = pg_claim_jobs,
    [STORE_START_JOB] = pg_start_job,
    [STORE_END_JOB] = pg_end_job,
    [STORE_DELETE_JOB] = pg_delete_job,
    [STORE_KEEP_TABLE] = keep_table,
    [STORE_USE_TABLE] = use_table,
    [STORE_DROP_TABLE] = drop_table,
    [STORE_PUT_ASSET] = pg_put_asset,
    [STORE_DELETE_ASSET] = pg_delete_asset,
    [STORE_ADD_TOKEN] = pg_add_token,
    [STORE_REVOKE_TOKEN] = pg_revoke_token,
    [STORE_SWEEP] = sweep,
    [STORE_PROBE] = probe,
    [STORE_PULSE] = pg_pulse,
};

bool pg_commit(database *db, store_change *changes)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return false;
    }
    /* A replica that is paused here must lose its locks before others lose their leases. */
    char begin[128];
    snprintf(begin, sizeof begin,
             "BEGIN ISOLATION LEVEL READ COMMITTED;"
             "SET LOCAL idle_in_transaction_session_timeout = %" PRId64,
             db->lease / 2);
    pg_script(link, begin);
    for (store_change *change = changes; change && !link->failed; change = change->next) {
        change->status = appliers[change->kind](db, link, change);
    }
    pg_script(link, "COMMIT");
    return pg_give_back(db, link, true) == STORE_OK;
}
