/* Opening, migrating and closing a PostgreSQL store. */
#include "postgres/database.h"

#include "base/embedded.h"

#include <stdlib.h>
#include <string.h>

static bool refuse(fault *problem, const char *reason)
{
    return fault_set(problem, 503, "unavailable", "", "cannot open the store: %s", reason);
}

/* The version of a store is the number of migrations that it has had. Replicas that start together
 * take turns, and all but the first find nothing to do. */
static bool migrate(sql_connection *conn, store_purpose purpose, fault *problem)
{
    const char *encoding = PQparameterStatus(pg_handle(conn), "server_encoding");
    if (!encoding || strcmp(encoding, "UTF8") != 0) {
        return refuse(problem, "its encoding is not UTF8; make one with createdb -E UTF8");
    }
    size_t count = 0;
    const embedded_file *migrations = embedded_under("migrations/postgres/", &count);
    pg_script(conn, "BEGIN ISOLATION LEVEL READ COMMITTED;"
                    "SELECT pg_advisory_xact_lock(" PG_LOCK_MIGRATIONS ");"
                    "CREATE TABLE IF NOT EXISTS migrations (number bigint PRIMARY KEY)");
    SQL_RUN(conn, "SELECT coalesce(max(number), $1) FROM migrations", SQL_INTEGER(0));
    const size_t version = sql_row(conn) ? (size_t)sql_integer(conn, 0) : 0;
    if (version > count) {
        return refuse(problem, "a newer version of tensorbit wrote it; upgrade this one");
    }
    if (!conn->failed && version == 0 && purpose == STORE_FOR_UPKEEP) {
        return refuse(problem, "that database holds none; give --store the daemon's store");
    }
    for (size_t i = version; i < count; i++) {
        pg_script(conn, migrations[i].text);
        SQL_RUN(conn, "INSERT INTO migrations VALUES ($1)", SQL_INTEGER(i + 1));
    }
    return pg_script(conn, "COMMIT") || pg_explain(conn, "cannot open the store", problem);
}

static void close_database(database *db)
{
    sql_connection *conn = db->lease > 0 ? pg_acquire(db) : NULL;
    if (conn) {
        pg_release_jobs(db, conn);
        pg_disconnect(conn);
    }
    while (db->connections.idle) {
        pg_disconnect(sql_pool_take(&db->connections));
    }
    free(db->address);
    free(db);
}

static database *open_database(const char *address, store_purpose purpose, fault *problem)
{
    sql_connection *conn = pg_connect(address, problem);
    if (!conn || !migrate(conn, purpose, problem)) {
        pg_disconnect(conn);
        return NULL;
    }
    database *db = malloc(sizeof *db);
    if (db) {
        *db = (database){.address = strdup(address),
                         .connections = {.lock = PTHREAD_MUTEX_INITIALIZER, .idle = conn}};
        if (db->address && id_create(&db->replica)) {
            return db;
        }
        close_database(db);
    } else {
        pg_disconnect(conn);
    }
    fault_out_of_memory(problem);
    return NULL;
}

const store_backend postgres_backend = {
    .open = open_database,
    .close = close_database,
    .import = pg_import,
    .join = pg_join,
    .leave = pg_leave,
    .commit = pg_commit,
    .acquire = pg_acquire,
    .release = pg_release,
    .queries = &pg_queries,
};
