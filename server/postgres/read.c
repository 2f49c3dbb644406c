/* PostgreSQL's own queries, and the connections that they and the changes run on. */
#include "postgres/database.h"

#include "base/log.h"

#include <uv.h>

#define TABLES(data)                                                                               \
    SELECT_TABLES("uses + (SELECT count(*) FROM table_uses WHERE used = position)", data)

/* A query is planned with its values, so a filter that is not used costs nothing. */
#define FILTERS                                                                                    \
    " WHERE ($3 IS NULL OR owner = $3) AND ($4 IS NULL OR status = $4)"                            \
    " AND ($5 IS NULL OR md5(name) = md5($5) AND name = $5) AND"

static const char *list_jobs(job_filter filter)
{
    (void)filter;
    return SELECT_JOBS("progress", "NULL") FILTERS SQL_PAGE;
}

const store_queries pg_queries = {
    JOB_QUERIES("progress"),
    .jobs = list_jobs,
    .pending = PG_PENDING,
    .table_by_id = TABLES("data") " WHERE id = $1",
    .table_by_key = TABLES("data") " WHERE " PG_HAS_KEY,
    .tables = TABLES("NULL") " WHERE" SQL_PAGE,
};

sql_connection *pg_acquire(database *db)
{
    sql_connection *conn = sql_pool_take(&db->connections);
    for (; conn && !pg_is_idle(conn); conn = sql_pool_take(&db->connections)) {
        pg_disconnect(conn);
    }
    if (conn || uv_hrtime() < db->next_try) {
        return conn;
    }
    fault problem;
    conn = pg_connect(db->address, &problem);
    if (!conn) {
        log_line("store: %s", problem.detail);
        db->next_try = uv_hrtime() + PG_RECONNECT_MILLISECONDS * UINT64_C(1000000);
    }
    return conn;
}

bool pg_release(database *db, sql_connection *conn)
{
    if (conn->failed) {
        pg_disconnect(conn); /* which also rolls back */
        return false;
    }
    pg_finish(conn);
    sql_pool_put(&db->connections, conn);
    return true;
}
