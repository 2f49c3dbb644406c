/* Queries for the jobs and moment tables of a PostgreSQL store. */
#include "postgres/database.h"

#define JOB_COLUMNS "id, position, name, status, created, started, finished, owner, progress"
#define TABLE_COLUMNS                                                                              \
    "id, position, key, degree, uses + (SELECT count(*) FROM table_uses WHERE used = position),"   \
    " created"

enum { JOB_TEXT_COLUMN = 9, TABLE_DATA_COLUMN = 6 };

static bool next_job(pg_session *link, job_record *record)
{
    if (!pg_row(link)) {
        return false;
    }
    pg_text_into(link, 0, record->id.text, sizeof record->id.text);
    record->position = pg_integer(link, 1);
    record->name = pg_text_copy(link, 2);
    record->status = job_status_named(pg_text(link, 3));
    record->created = pg_integer(link, 4);
    record->started = pg_integer(link, 5);
    record->finished = pg_integer(link, 6);
    pg_text_into(link, 7, record->owner, sizeof record->owner);
    record->progress = (double)pg_integer(link, 8) / PG_PROGRESS_UNITS;
    return !link->failed;
}

static bool next_table(pg_session *link, table_record *record)
{
    if (!pg_row(link)) {
        return false;
    }
    pg_text_into(link, 0, record->id.text, sizeof record->id.text);
    record->position = pg_integer(link, 1);
    record->key = pg_text_copy(link, 2);
    record->degree = (unsigned)pg_integer(link, 3);
    record->uses = pg_integer(link, 4);
    record->created = pg_integer(link, 5);
    return !link->failed;
}

static store_status take_job(database *db, const char *sql, const pg_value *values,
                             job_record *record)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    const bool found = pg_run(link, sql, values) && next_job(link, record);
    if (found) {
        pg_bytes(link, JOB_TEXT_COLUMN, &record->text);
    }
    return pg_give_back(db, link, found);
}

store_status pg_get_job(database *db, const identifier *id, job_part part, job_record *record)
{
    static const char *const queries[] = {
        [JOB_ALONE] = "SELECT " JOB_COLUMNS ", NULL FROM jobs WHERE id = $1",
        [JOB_WITH_OUTCOME] = "SELECT " JOB_COLUMNS ", body FROM jobs"
                             " LEFT JOIN job_outcomes ON job = position WHERE id = $1",
        [JOB_WITH_REQUEST] = "SELECT " JOB_COLUMNS ", body FROM jobs"
                             " LEFT JOIN job_requests ON job = position WHERE id = $1",
    };
    return take_job(db, queries[part], (const pg_value[]){PG_TEXT(id->text), {0}}, record);
}

store_status pg_find_job(database *db, const char *owner, const char *retry_key, job_record *record)
{
    return take_job(db,
                    "SELECT " JOB_COLUMNS ", body FROM jobs"
                    " JOIN job_requests ON job = position WHERE owner = $1 AND retry_key = $2",
                    (const pg_value[]){PG_TEXT(owner), PG_TEXT(retry_key), {0}}, record);
}

void pg_visit_pending(pg_session *link, pending_visitor *visit, void *user)
{
    pg_run(link,
           "SELECT owner, count(*) FROM jobs WHERE status IN ('queued', 'running') GROUP BY owner",
           &(const pg_value){0});
    while (pg_row(link)) {
        visit(user, pg_text(link, 0), (size_t)pg_integer(link, 1));
    }
}

store_status pg_count_pending(database *db, pending_visitor *visit, void *user)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    pg_visit_pending(link, visit, user);
    return pg_give_back(db, link, true);
}

store_status pg_list_jobs(database *db, job_filter filter, store_page page, job_visitor *visit,
                          void *user)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    /* It is planned with its values, so a filter that is not used costs nothing. */
    PG_RUN(link,
           "SELECT " JOB_COLUMNS " FROM jobs WHERE ($3 IS NULL OR owner = $3)"
           " AND ($4 IS NULL OR status = $4)"
           " AND ($5 IS NULL OR md5(name) = md5($5) AND name = $5) AND" PG_PAGE,
           PG_PAGE_VALUES(page), PG_TEXT(filter.owner), PG_TEXT(filter.status),
           PG_TEXT(filter.name));
    for (job_record record = {0}; next_job(link, &record); job_record_clear(&record)) {
        visit(user, &record);
    }
    return pg_give_back(db, link, true);
}

store_status pg_get_table(database *db, table_index index, const char *value, table_record *record)
{
    static const char *const queries[] = {
        [TABLE_BY_ID] = "SELECT " TABLE_COLUMNS ", data FROM moment_tables WHERE id = $1",
        [TABLE_BY_KEY] = "SELECT " TABLE_COLUMNS ", data FROM moment_tables WHERE " PG_HAS_KEY,
    };
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    const bool found = PG_RUN(link, queries[index], PG_TEXT(value)) && next_table(link, record);
    if (found) {
        pg_bytes(link, TABLE_DATA_COLUMN, &record->data);
    }
    return pg_give_back(db, link, found);
}

store_status pg_list_tables(database *db, store_page page, table_visitor *visit, void *user)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    PG_RUN(link, "SELECT " TABLE_COLUMNS " FROM moment_tables WHERE" PG_PAGE, PG_PAGE_VALUES(page));
    for (table_record record = {0}; next_table(link, &record); table_record_clear(&record)) {
        visit(user, &record);
    }
    return pg_give_back(db, link, true);
}
