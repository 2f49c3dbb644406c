/* The queries of store.h, and the one reader of each kind of row. */
#include "store/backend.h"

#define SELECT_ASSETS(body)                                                                        \
    "SELECT position, name, owner, sha256, version, size, created, " body " FROM "
#define TOKEN_COLUMNS "name, hash, admin, created, revoked"
#define PAGE_VALUES(page) SQL_INTEGER((page).before), SQL_INTEGER((page).limit)

enum { TOKEN_COLUMN_COUNT = 5 };

/* NULL, which has no rows, if the database cannot be reached. */
static sql_connection *begin_query(store *db, const char *sql, const sql_value *values)
{
    sql_connection *conn = db->backend->acquire(db->data);
    if (conn) {
        sql_run(conn, sql, values);
    }
    return conn;
}

static store_status end_query(store *db, sql_connection *conn, bool found)
{
    return conn && db->backend->release(db->data, conn) ? store_found_if(found) : STORE_UNAVAILABLE;
}

static bool next_job(sql_connection *conn, job_record *record)
{
    job_record_clear(record);
    if (!sql_row(conn)) {
        return false;
    }
    sql_text_into(conn, 0, record->id.text, sizeof record->id.text);
    record->position = sql_integer(conn, 1);
    record->name = sql_text_copy(conn, 2);
    record->status = job_status_named(sql_text(conn, 3));
    record->created = sql_integer(conn, 4);
    record->started = sql_integer(conn, 5);
    record->finished = sql_integer(conn, 6);
    sql_text_into(conn, 7, record->owner, sizeof record->owner);
    record->progress = (double)sql_integer(conn, 8) / PROGRESS_UNITS;
    sql_bytes(conn, 9, &record->text);
    return !conn->failed;
}

store_status store_get_job(store *db, const identifier *id, job_part part, job_record *record)
{
    sql_connection *conn =
        begin_query(db, db->backend->queries->job[part], SQL_VALUES(SQL_TEXT(id->text)));
    return end_query(db, conn, next_job(conn, record));
}

store_status store_find_job(store *db, const char *owner, const char *retry_key, job_record *record)
{
    sql_connection *conn = begin_query(db, db->backend->queries->job_by_retry_key,
                                       SQL_VALUES(SQL_TEXT(owner), SQL_TEXT(retry_key)));
    return end_query(db, conn, next_job(conn, record));
}

store_status store_list_jobs(store *db, job_filter filter, store_page page, job_visitor *visit,
                             void *user)
{
    sql_connection *conn = begin_query(db, db->backend->queries->jobs(filter),
                                       SQL_VALUES(PAGE_VALUES(page), SQL_TEXT(filter.owner),
                                                  SQL_TEXT(filter.status), SQL_TEXT(filter.name)));
    job_record record = {0};
    while (next_job(conn, &record)) {
        visit(user, &record);
    }
    job_record_clear(&record);
    return end_query(db, conn, true);
}

void rows_read_counts(sql_connection *conn, buffer *counts)
{
    while (sql_row(conn)) {
        owner_count count = {.jobs = (size_t)sql_integer(conn, 1)};
        sql_text_into(conn, 0, count.owner, sizeof count.owner);
        buffer_append(counts, &count, sizeof count);
        if (counts->failed) {
            sql_fail(conn, "out of memory");
        }
    }
}

store_status store_count_pending(store *db, buffer *counts)
{
    sql_connection *conn = begin_query(db, db->backend->queries->pending, SQL_NO_VALUES);
    rows_read_counts(conn, counts);
    return end_query(db, conn, true);
}

void rows_read_claim(sql_connection *conn, store_change *claim)
{
    for (claim->claim.count = 0; sql_row(conn); claim->claim.count++) {
        job_stub *stub = &claim->claim.jobs[claim->claim.count];
        sql_text_into(conn, 0, stub->id.text, sizeof stub->id.text);
        stub->memory = (size_t)sql_integer(conn, 1);
        stub->suspect = sql_integer(conn, 2) != 0;
        stub->crashes = (unsigned)sql_integer(conn, 3);
    }
}

static bool next_table(sql_connection *conn, table_record *record)
{
    table_record_clear(record);
    if (!sql_row(conn)) {
        return false;
    }
    sql_text_into(conn, 0, record->id.text, sizeof record->id.text);
    record->position = sql_integer(conn, 1);
    record->key = sql_text_copy(conn, 2);
    record->degree = (unsigned)sql_integer(conn, 3);
    record->uses = sql_integer(conn, 4);
    record->created = sql_integer(conn, 5);
    sql_bytes(conn, 6, &record->data);
    return !conn->failed;
}

store_status store_get_table(store *db, table_index index, const char *value, table_record *record)
{
    const store_queries *sql = db->backend->queries;
    sql_connection *conn =
        begin_query(db, index == TABLE_BY_ID ? sql->table_by_id : sql->table_by_key,
                    SQL_VALUES(SQL_TEXT(value)));
    return end_query(db, conn, next_table(conn, record));
}

store_status store_list_tables(store *db, store_page page, table_visitor *visit, void *user)
{
    sql_connection *conn =
        begin_query(db, db->backend->queries->tables, SQL_VALUES(PAGE_VALUES(page)));
    table_record record = {0};
    while (next_table(conn, &record)) {
        visit(user, &record);
    }
    table_record_clear(&record);
    return end_query(db, conn, true);
}

static bool next_asset(sql_connection *conn, asset_kind kind, asset_record *record)
{
    if (!sql_row(conn)) {
        return false;
    }
    record->kind = kind;
    record->position = sql_integer(conn, 0);
    sql_text_into(conn, 1, record->name, sizeof record->name);
    sql_text_into(conn, 2, record->owner, sizeof record->owner);
    sql_text_into(conn, 3, record->sha256, sizeof record->sha256);
    record->version = sql_integer(conn, 4);
    record->size = sql_integer(conn, 5);
    record->created = sql_integer(conn, 6);
    sql_bytes(conn, 7, &record->body);
    return !conn->failed;
}

store_status store_get_asset(store *db, asset_key key, asset_record *record)
{
    static const char in_force[] =
        SELECT_ASSETS("body") "assets JOIN asset_bodies ON asset = position"
                              " WHERE kind = $1 AND name = $2 AND retired IS NULL";
    /* A cross join makes SQLite start from the job's few assets, not the name's many versions. */
    static const char of_job[] =
        SELECT_ASSETS("body") "job_assets CROSS JOIN assets JOIN asset_bodies"
                              " ON asset_bodies.asset = position WHERE job_assets.asset = position"
                              " AND kind = $1 AND name = $2"
                              " AND job = (SELECT position FROM jobs WHERE id = $3)";
    sql_connection *conn =
        begin_query(db, key.job ? of_job : in_force,
                    SQL_VALUES(SQL_TEXT(asset_kind_names[key.kind]), SQL_TEXT(key.name),
                               SQL_TEXT(key.job ? key.job->text : NULL)));
    return end_query(db, conn, next_asset(conn, key.kind, record));
}

store_status store_list_assets(store *db, asset_kind kind, store_page page, asset_visitor *visit,
                               void *user)
{
    sql_connection *conn = begin_query(
        db, SELECT_ASSETS("NULL") "assets WHERE kind = $3 AND retired IS NULL AND" SQL_PAGE,
        SQL_VALUES(PAGE_VALUES(page), SQL_TEXT(asset_kind_names[kind])));
    for (asset_record record = {0}; next_asset(conn, kind, &record);) {
        visit(user, &record);
    }
    return end_query(db, conn, true);
}

static bool next_token(sql_connection *conn, token_record *record)
{
    if (!sql_row(conn)) {
        return false;
    }
    sql_text_into(conn, 0, record->name, sizeof record->name);
    sql_text_into(conn, 1, record->hash, sizeof record->hash);
    record->admin = sql_integer(conn, 2) != 0;
    record->created = sql_integer(conn, 3);
    record->revoked = sql_integer(conn, 4);
    return !conn->failed;
}

store_status store_get_token(store *db, const char *hash, token_record *record, bool *has_tokens)
{
    /* There is always one row, whose token is all NULL if none matches. */
    sql_connection *conn = begin_query(
        db,
        "SELECT " TOKEN_COLUMNS ", found FROM"
        " (SELECT count(*) AS found FROM (SELECT 1 FROM tokens LIMIT 1) AS one) AS state"
        " LEFT JOIN tokens ON hash = $1 AND revoked IS NULL",
        SQL_VALUES(SQL_TEXT(hash)));
    const bool answered = next_token(conn, record);
    *has_tokens = !answered || sql_integer(conn, TOKEN_COLUMN_COUNT) != 0;
    return end_query(db, conn, answered && *record->name);
}

store_status store_list_tokens(store *db, token_visitor *visit, void *user)
{
    sql_connection *conn =
        begin_query(db, "SELECT " TOKEN_COLUMNS " FROM tokens ORDER BY name", SQL_NO_VALUES);
    for (token_record record; next_token(conn, &record);) {
        visit(user, &record);
    }
    return end_query(db, conn, true);
}
