/* Changes to a SQLite store. */
#include "sqlite/database.h"

#include "base/log.h"

#include <errno.h>
#include <string.h>

enum { SWEEP_JOBS = 200, LOOK_AHEAD = 64 };

static store_status add_job(connection *link, store_change *change)
{
    const job_record *record = change->add.record;
    sql_begin(link, "INSERT INTO jobs (id, owner, retry_key, name, status, memory, held, created)"
                    " VALUES (?, ?, ?, ?, 'queued', ?, ?, ?)"
                    " ON CONFLICT (owner, retry_key) WHERE retry_key IS NOT NULL DO NOTHING");
    sql_bind_text(link, record->id.text);
    sql_bind_text(link, record->owner);
    sql_bind_text(link, change->add.retry_key);
    sql_bind_text(link, record->name);
    sql_bind_integer(link, (int64_t)change->add.memory);
    sql_bind_integer(link, change->add.held);
    sql_bind_integer(link, record->created);
    if (!sql_execute(link)) {
        return STORE_CONFLICT;
    }
    const int64_t position = sqlite3_last_insert_rowid(link->handle);
    for (size_t i = 0; i < change->add.asset_count; i++) {
        sql_begin(link, "INSERT INTO job_assets (job, asset) VALUES (?, ?)");
        sql_bind_integer(link, position);
        sql_bind_integer(link, change->add.assets[i]);
        sql_execute(link);
    }
    sql_begin(link, "INSERT INTO job_requests (job, body) VALUES (?, ?)");
    sql_bind_integer(link, position);
    sql_bind_bytes(link, change->add.request);
    return store_found_if(sql_execute(link));
}

#define UNHELD " INDEXED BY jobs_to_claim "
#define OF_OWNER "WHERE status = 'queued' AND NOT held AND owner = ?"

static store_status claim_jobs(connection *link, store_change *change)
{
    int64_t last = 0;
    change->claim.count = 0;
    sql_begin(link, "SELECT id, position, memory, suspect, crashes FROM jobs" UNHELD OF_OWNER
                    " ORDER BY position LIMIT ?");
    sql_bind_text(link, change->claim.owner);
    sql_bind_integer(link, (int64_t)change->claim.capacity);
    while (sql_row(link)) {
        job_stub *stub = &change->claim.jobs[change->claim.count++];
        sql_text_into(link, 0, stub->id.text, sizeof stub->id.text);
        last = sql_integer(link, 1);
        stub->memory = (size_t)sql_integer(link, 2);
        stub->suspect = sql_integer(link, 3) != 0;
        stub->crashes = (unsigned)sql_integer(link, 4);
    }
    sql_end(link);

    sql_begin(link, "UPDATE jobs" UNHELD "SET held = 1 " OF_OWNER " AND position <= ?");
    sql_bind_text(link, change->claim.owner);
    sql_bind_integer(link, last);
    sql_execute(link);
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

static store_status start_job(connection *link, store_change *change)
{
    if (ends_soon(change)) {
        return STORE_OK;
    }
    sql_begin(link, "UPDATE jobs SET status = 'running', started = ?"
                    " WHERE id = ? AND status IN ('queued', 'running')");
    sql_bind_integer(link, change->job->started);
    sql_bind_text(link, change->job->id.text);
    return store_found_if(sql_execute(link));
}

static store_status end_job(connection *link, store_change *change)
{
    const job_record *record = change->job;
    sql_begin(link, "UPDATE jobs SET status = ?, started = coalesce(nullif(?, 0), started),"
                    " finished = ? WHERE id = ? AND status IN ('queued', 'running')");
    sql_bind_text(link, job_status_names[record->status]);
    sql_bind_integer(link, record->started);
    sql_bind_integer(link, record->finished);
    sql_bind_text(link, record->id.text);
    const bool found = sql_execute(link);
    if (found && record->text.size > 0) {
        sql_begin(link, "INSERT INTO job_outcomes (job, body)"
                        " VALUES ((SELECT position FROM jobs WHERE id = ?), ?)");
        sql_bind_text(link, record->id.text);
        sql_bind_bytes(link, &record->text);
        sql_execute(link);
    }
    return store_found_if(found);
}

static store_status execute_on(connection *link, const char *sql, const char *subject)
{
    sql_begin(link, sql);
    sql_bind_text(link, subject);
    return store_found_if(sql_execute(link));
}

static store_status delete_job(connection *link, store_change *change)
{
    sql_begin(link, "DELETE FROM jobs WHERE id = ? RETURNING finished IS NULL");
    sql_bind_text(link, change->deletion.id->text);
    const bool found = sql_row(link);
    *change->deletion.pending = found && sql_integer(link, 0) != 0;
    sql_end(link);
    return store_found_if(found);
}

static store_status keep_table(connection *link, store_change *change)
{
    const table_record *record = change->table;
    sql_begin(link, "INSERT INTO moment_tables (id, key, degree, uses, created, data)"
                    " VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE SET"
                    " uses = uses + excluded.uses, degree = max(degree, excluded.degree),"
                    " data = iif(excluded.degree > degree, excluded.data, data)");
    sql_bind_text(link, record->id.text);
    sql_bind_text(link, record->key);
    sql_bind_integer(link, record->degree);
    sql_bind_integer(link, record->uses);
    sql_bind_integer(link, record->created);
    sql_bind_bytes(link, &record->data);
    return store_found_if(sql_execute(link));
}

static store_status use_table(connection *link, store_change *change)
{
    return execute_on(link, "UPDATE moment_tables SET uses = uses + 1 WHERE key = ?",
                      change->table->key);
}

static store_status drop_table(connection *link, store_change *change)
{
    return execute_on(link, "DELETE FROM moment_tables WHERE key = ?", change->table->key);
}

static store_status sweep(connection *link, store_change *change)
{
    sql_begin(link, "DELETE FROM jobs WHERE position IN"
                    " (SELECT position FROM jobs WHERE finished < ? LIMIT ?)");
    sql_bind_integer(link, change->sweep.jobs_before);
    sql_bind_integer(link, SWEEP_JOBS);
    const bool found = sql_execute(link);

    sql_begin(
        link,
        "DELETE FROM asset_bodies WHERE asset IN (SELECT position FROM assets"
        " WHERE retired < ? AND NOT EXISTS (SELECT 1 FROM job_assets WHERE asset = position))");
    sql_bind_integer(link, change->sweep.assets_before);
    sql_execute(link);
    return store_found_if(found);
}

/* It writes about as many pages as a job does. */
static store_status probe(connection *link, store_change *change)
{
    (void)change;
    sql_begin(link, "REPLACE INTO probes VALUES (1, randomblob(131072))");
    return store_found_if(sql_execute(link));
}

static sqlite_applier *const appliers[] = {
    [STORE_ADD_JOB] = add_job,
    [STORE_CLAIM_JOBS] = claim_jobs,
    [STORE_START_JOB] = start_job,
    [STORE_END_JOB] = end_job,
    [STORE_DELETE_JOB] = delete_job,
    [STORE_KEEP_TABLE] = keep_table,
    [STORE_USE_TABLE] = use_table,
    [STORE_DROP_TABLE] = drop_table,
    [STORE_PUT_ASSET] = sqlite_put_asset,
    [STORE_DELETE_ASSET] = sqlite_delete_asset,
    [STORE_ADD_TOKEN] = sqlite_add_token,
    [STORE_REVOKE_TOKEN] = sqlite_revoke_token,
    [STORE_SWEEP] = sweep,
    [STORE_PROBE] = probe,
};

bool sqlite_commit(database *db, store_change *changes)
{
    if (!sqlite_take_turn(db)) {
        log_line("store: cannot lock: %s", strerror(errno));
        return false;
    }
    connection *link = db->writing;
    link->failed = false;
    sql_begin(link, "BEGIN IMMEDIATE");
    sql_execute(link);
    for (store_change *change = changes; change && !link->failed; change = change->next) {
        change->status = appliers[change->kind](link, change);
    }
    sql_begin(link, "COMMIT");
    sql_execute(link);
    if (!sqlite3_get_autocommit(link->handle)) {
        sqlite3_exec(link->handle, "ROLLBACK", NULL, NULL, NULL);
    }
    sqlite_end_turn(db);
    return !link->failed;
}
