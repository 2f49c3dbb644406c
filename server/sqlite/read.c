/* Queries on a SQLite store, each on a connection that it has to itself. */
#include "sqlite/database.h"

#include "base/log.h"

#define JOB_COLUMNS "id, position, name, status, created, started, finished, owner"
#define TABLE_COLUMNS "id, position, key, degree, uses, created"

enum { JOB_TEXT_COLUMN = 8, TABLE_DATA_COLUMN = 6 };

connection *sqlite_begin_query(database *db, const char *sql)
{
    pthread_mutex_lock(&db->idle_lock);
    connection *link = db->idle;
    if (link) {
        db->idle = link->next;
    }
    pthread_mutex_unlock(&db->idle_lock);

    const char *reason = NULL;
    link = link ? link : connection_open(db->path, false, &reason);
    if (!link) {
        log_line("store: %s", reason);
        return NULL;
    }
    link->failed = false;
    sql_begin(link, sql);
    return link;
}

store_status sqlite_end_query(database *db, connection *link, bool found)
{
    sql_end(link);
    const store_status status = link->failed ? STORE_UNAVAILABLE : found ? STORE_OK : STORE_MISSING;
    pthread_mutex_lock(&db->idle_lock);
    link->next = db->idle;
    db->idle = link;
    pthread_mutex_unlock(&db->idle_lock);
    return status;
}

void sqlite_bind_page(connection *link, store_page page)
{
    sql_bind_integer(link, page.before);
    sql_bind_integer(link, (int64_t)page.limit);
}

static bool next_job(connection *link, job_record *record)
{
    if (!sql_row(link)) {
        return false;
    }
    id_read(&record->id, sql_text(link, 0));
    record->position = sql_integer(link, 1);
    record->name = sql_text_copy(link, 2);
    record->status = job_status_named(sql_text(link, 3));
    record->created = sql_integer(link, 4);
    record->started = sql_integer(link, 5);
    record->finished = sql_integer(link, 6);
    sql_text_into(link, 7, record->owner, sizeof record->owner);
    return !link->failed;
}

static bool next_table(connection *link, table_record *record)
{
    if (!sql_row(link)) {
        return false;
    }
    id_read(&record->id, sql_text(link, 0));
    record->position = sql_integer(link, 1);
    record->key = sql_text_copy(link, 2);
    record->degree = (unsigned)sql_integer(link, 3);
    record->uses = sql_integer(link, 4);
    record->created = sql_integer(link, 5);
    return !link->failed;
}

static store_status take_job(database *db, connection *link, job_record *record)
{
    const bool found = next_job(link, record);
    if (found) {
        sql_bytes(link, JOB_TEXT_COLUMN, &record->text);
    }
    return sqlite_end_query(db, link, found);
}

store_status sqlite_get_job(database *db, const identifier *id, job_part part, job_record *record)
{
    static const char *const queries[] = {
        [JOB_ALONE] = "SELECT " JOB_COLUMNS ", NULL FROM jobs WHERE id = ?",
        [JOB_WITH_OUTCOME] = "SELECT " JOB_COLUMNS ", body FROM jobs"
                             " LEFT JOIN job_outcomes ON job = position WHERE id = ?",
        [JOB_WITH_REQUEST] = "SELECT " JOB_COLUMNS ", body FROM jobs"
                             " LEFT JOIN job_requests ON job = position WHERE id = ?",
    };
    connection *link = sqlite_begin_query(db, queries[part]);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    sql_bind_text(link, id->text);
    return take_job(db, link, record);
}

store_status sqlite_find_job(database *db, const char *owner, const char *retry_key,
                             job_record *record)
{
    connection *link = sqlite_begin_query(
        db, "SELECT " JOB_COLUMNS ", body FROM jobs"
            " JOIN job_requests ON job = position WHERE owner = ? AND retry_key = ?");
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    sql_bind_text(link, owner);
    sql_bind_text(link, retry_key);
    return take_job(db, link, record);
}

store_status sqlite_count_pending(database *db, pending_visitor *visit, void *user)
{
    connection *link =
        sqlite_begin_query(db, "SELECT owner, count(*) FROM jobs INDEXED BY jobs_by_status"
                               " WHERE status IN ('queued', 'running') GROUP BY owner");
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    while (sql_row(link)) {
        char owner[OWNER_SIZE];
        sql_text_into(link, 0, owner, sizeof owner);
        visit(user, owner, (size_t)sql_integer(link, 1));
    }
    return sqlite_end_query(db, link, true);
}

#define JOBS_WHERE(filters) "SELECT " JOB_COLUMNS " FROM jobs WHERE" filters SQL_PAGE

store_status sqlite_list_jobs(database *db, job_filter filter, store_page page, job_visitor *visit,
                              void *user)
{
    /* One statement for each set of filters, so that each uses its index. A plus sign keeps
     * SQLite from choosing the less selective one. */
    static const char *const queries[2][2][2] = {
        {{JOBS_WHERE(""), JOBS_WHERE(" name = ? AND")},
         {JOBS_WHERE(" status = ? AND"), JOBS_WHERE(" +status = ? AND name = ? AND")}},
        {{JOBS_WHERE(" owner = ? AND"), JOBS_WHERE(" +owner = ? AND name = ? AND")},
         {JOBS_WHERE(" owner = ? AND status = ? AND"),
          JOBS_WHERE(" +owner = ? AND +status = ? AND name = ? AND")}},
    };
    connection *link = sqlite_begin_query(
        db, queries[filter.owner != NULL][filter.status != NULL][filter.name != NULL]);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    if (filter.owner) {
        sql_bind_text(link, filter.owner);
    }
    if (filter.status) {
        sql_bind_text(link, filter.status);
    }
    if (filter.name) {
        sql_bind_text(link, filter.name);
    }
    sqlite_bind_page(link, page);
    for (job_record record = {0}; next_job(link, &record); job_record_clear(&record)) {
        visit(user, &record);
    }
    return sqlite_end_query(db, link, true);
}

store_status sqlite_get_table(database *db, table_index index, const char *value,
                              table_record *record)
{
    static const char *const queries[] = {
        [TABLE_BY_ID] = "SELECT " TABLE_COLUMNS ", data FROM moment_tables WHERE id = ?",
        [TABLE_BY_KEY] = "SELECT " TABLE_COLUMNS ", data FROM moment_tables WHERE key = ?",
    };
    connection *link = sqlite_begin_query(db, queries[index]);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    sql_bind_text(link, value);
    const bool found = next_table(link, record);
    if (found) {
        sql_bytes(link, TABLE_DATA_COLUMN, &record->data);
    }
    return sqlite_end_query(db, link, found);
}

store_status sqlite_list_tables(database *db, store_page page, table_visitor *visit, void *user)
{
    connection *link =
        sqlite_begin_query(db, "SELECT " TABLE_COLUMNS " FROM moment_tables WHERE" SQL_PAGE);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    sqlite_bind_page(link, page);
    for (table_record record = {0}; next_table(link, &record); table_record_clear(&record)) {
        visit(user, &record);
    }
    return sqlite_end_query(db, link, true);
}
