/* SQLite's own queries, and the connections that they run on. */
#include "sqlite/database.h"

#include "base/log.h"

#define JOBS_WHERE(filters) SELECT_JOBS("0", "NULL") " WHERE" filters SQL_PAGE

/* One statement for each set of filters, so that each uses its index. A plus sign keeps SQLite from
 * choosing the less selective one. */
static const char *list_jobs(job_filter filter)
{
    static const char *const queries[2][2][2] = {
        {{JOBS_WHERE(""), JOBS_WHERE(" name = $5 AND")},
         {JOBS_WHERE(" status = $4 AND"), JOBS_WHERE(" +status = $4 AND name = $5 AND")}},
        {{JOBS_WHERE(" owner = $3 AND"), JOBS_WHERE(" +owner = $3 AND name = $5 AND")},
         {JOBS_WHERE(" owner = $3 AND status = $4 AND"),
          JOBS_WHERE(" +owner = $3 AND +status = $4 AND name = $5 AND")}},
    };
    return queries[filter.owner != NULL][filter.status != NULL][filter.name != NULL];
}

const store_queries sqlite_queries = {
    JOB_QUERIES("0"),
    .jobs = list_jobs,
    .pending = "SELECT owner, count(*) FROM jobs INDEXED BY jobs_by_status"
               " WHERE status IN ('queued', 'running') GROUP BY owner",
    .table_by_id = SELECT_TABLES("uses", "data") " WHERE id = $1",
    .table_by_key = SELECT_TABLES("uses", "data") " WHERE key = $1",
    .tables = SELECT_TABLES("uses", "NULL") " WHERE" SQL_PAGE,
};

sql_connection *sqlite_acquire(database *db)
{
    const char *reason = NULL;
    sql_connection *conn = sql_pool_take(&db->readers);
    conn = conn ? conn : sqlite_connect(db->path, false, &reason);
    if (!conn) {
        log_line("store: %s", reason);
    }
    return conn;
}

bool sqlite_release(database *db, sql_connection *conn)
{
    const bool succeeded = sqlite_finish(conn);
    conn->failed = false;
    sql_pool_put(&db->readers, conn);
    return succeeded;
}
