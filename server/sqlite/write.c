/* Changes to a SQLite store. Each function returns whether it found its record. */
#include "sqlite/database.h"

static bool add_job(connection *link, store_change *change)
{
    const job_record *record = change->add.record;
    sql_begin(link, "INSERT INTO jobs (id, name, status, held, created)"
                    " VALUES (?, ?, 'queued', ?, ?)");
    sql_bind_text(link, record->id.text);
    sql_bind_text(link, record->name);
    sql_bind_integer(link, change->add.held);
    sql_bind_integer(link, record->created);
    sql_execute(link);

    sql_begin(link, "INSERT INTO job_requests (job, body) VALUES (?, ?)");
    sql_bind_integer(link, sqlite3_last_insert_rowid(link->handle));
    sql_bind_bytes(link, change->add.request);
    return sql_execute(link);
}

static bool claim_jobs(connection *link, store_change *change)
{
    int64_t last = 0;
    change->claim.count = 0;
    sql_begin(link, "SELECT id, position FROM jobs WHERE status = 'queued' AND NOT held"
                    " ORDER BY position LIMIT ?");
    sql_bind_integer(link, (int64_t)change->claim.capacity);
    while (sql_row(link)) {
        change->claim.count += id_read(&change->claim.ids[change->claim.count], sql_text(link, 0));
        last = sql_integer(link, 1);
    }
    sql_end(link);

    sql_begin(link,
              "UPDATE jobs SET held = 1 WHERE status = 'queued' AND NOT held AND position <= ?");
    sql_bind_integer(link, last);
    sql_execute(link);
    return true;
}

static bool start_job(connection *link, store_change *change)
{
    sql_begin(link,
              "UPDATE jobs SET status = 'running', started = ? WHERE id = ? AND status = 'queued'");
    sql_bind_integer(link, change->job->started);
    sql_bind_text(link, change->job->id.text);
    return sql_execute(link);
}

static bool end_job(connection *link, store_change *change)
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
    return found;
}

static bool execute_on(connection *link, const char *sql, const char *subject)
{
    sql_begin(link, sql);
    sql_bind_text(link, subject);
    return sql_execute(link);
}

static bool delete_job(connection *link, store_change *change)
{
    return execute_on(link, "DELETE FROM jobs WHERE id = ?", change->job->id.text);
}

static bool keep_table(connection *link, store_change *change)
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
    return sql_execute(link);
}

static bool use_table(connection *link, store_change *change)
{
    return execute_on(link, "UPDATE moment_tables SET uses = uses + 1 WHERE key = ?",
                      change->table->key);
}

static bool drop_table(connection *link, store_change *change)
{
    return execute_on(link, "DELETE FROM moment_tables WHERE key = ?", change->table->key);
}

static bool (*const appliers[])(connection *link, store_change *change) = {
    [STORE_ADD_JOB] = add_job,     [STORE_CLAIM_JOBS] = claim_jobs, [STORE_START_JOB] = start_job,
    [STORE_END_JOB] = end_job,     [STORE_DELETE_JOB] = delete_job, [STORE_KEEP_TABLE] = keep_table,
    [STORE_USE_TABLE] = use_table, [STORE_DROP_TABLE] = drop_table,
};

bool sqlite_commit(database *db, store_change *changes)
{
    connection *link = db->writing;
    link->failed = false;
    sql_begin(link, "BEGIN IMMEDIATE");
    sql_execute(link);
    for (store_change *change = changes; change && !link->failed; change = change->next) {
        change->status = appliers[change->kind](link, change) ? STORE_OK : STORE_MISSING;
    }
    sql_begin(link, "COMMIT");
    sql_execute(link);
    if (!sqlite3_get_autocommit(link->handle)) {
        sqlite3_exec(link->handle, "ROLLBACK", NULL, NULL, NULL);
    }
    return !link->failed;
}
