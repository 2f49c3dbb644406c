/* Opening, migrating and closing a PostgreSQL store, and its pool of sessions. */
#include "postgres/database.h"

#include "base/embedded.h"
#include "base/log.h"

#include <stdlib.h>
#include <string.h>
#include <uv.h>

enum { RECONNECT_NANOSECONDS = 250 * 1000 * 1000 };

static pg_session *take_idle(database *db, bool *may_connect)
{
    pthread_mutex_lock(&db->lock);
    pg_session *link = db->idle;
    db->idle = link ? link->next : NULL;
    *may_connect = uv_hrtime() >= db->next_try;
    pthread_mutex_unlock(&db->lock);
    return link;
}

pg_session *pg_borrow(database *db)
{
    bool may_connect = false;
    pg_session *link = take_idle(db, &may_connect);
    for (; link && !pg_is_idle(link); link = take_idle(db, &may_connect)) {
        pg_disconnect(link);
    }
    if (link || !may_connect) {
        return link;
    }
    fault problem;
    link = pg_connect(db->address, &problem);
    if (!link) {
        log_line("store: %s", problem.detail);
        pthread_mutex_lock(&db->lock);
        db->next_try = uv_hrtime() + RECONNECT_NANOSECONDS;
        pthread_mutex_unlock(&db->lock);
    }
    return link;
}

store_status pg_give_back(database *db, pg_session *link, bool found)
{
    if (link->failed) {
        pg_disconnect(link); /* which also rolls back */
        return STORE_UNAVAILABLE;
    }
    pg_forget(link);
    pthread_mutex_lock(&db->lock);
    link->next = db->idle;
    db->idle = link;
    pthread_mutex_unlock(&db->lock);
    return found ? STORE_OK : STORE_MISSING;
}

static bool refuse(fault *problem, const char *reason)
{
    return fault_set(problem, 503, "unavailable", "", "cannot open the store: %s", reason);
}

/* The version of a store is the number of migrations that it has had. Replicas that start together
 * take turns, and all but the first find nothing to do. */
static bool migrate(pg_session *link, store_purpose purpose, fault *problem)
{
    const char *encoding = PQparameterStatus(link->handle, "server_encoding");
    if (!encoding || strcmp(encoding, "UTF8") != 0) {
        return refuse(problem, "its encoding is not UTF8; make one with createdb -E UTF8");
    }
    size_t count = 0;
    const embedded_file *migrations = embedded_under("migrations/postgres/", &count);
    pg_script(link, "BEGIN ISOLATION LEVEL READ COMMITTED;"
                    "SELECT pg_advisory_xact_lock(" PG_LOCK_MIGRATIONS ");"
                    "CREATE TABLE IF NOT EXISTS migrations (number bigint PRIMARY KEY)");
    PG_RUN(link, "SELECT coalesce(max(number), $1) FROM migrations", PG_INTEGER(0));
    const size_t version = pg_row(link) ? (size_t)pg_integer(link, 0) : 0;
    if (version > count) {
        return refuse(problem, "a newer version of tensorbit wrote it; upgrade this one");
    }
    if (!link->failed && version == 0 && purpose == STORE_FOR_UPKEEP) {
        return refuse(problem, "that database holds none; give --store the daemon's store");
    }
    for (size_t i = version; i < count; i++) {
        pg_script(link, migrations[i].text);
        PG_RUN(link, "INSERT INTO migrations VALUES ($1)", PG_INTEGER(i + 1));
    }
    return pg_script(link, "COMMIT") || pg_explain(link, "cannot open the store", problem);
}

static void close_database(database *db)
{
    pg_session *link = db->lease > 0 ? pg_borrow(db) : NULL;
    if (link) {
        pg_release_jobs(db, link);
        pg_disconnect(link);
    }
    while (db->idle) {
        link = db->idle;
        db->idle = link->next;
        pg_disconnect(link);
    }
    free(db->address);
    free(db);
}

static database *open_database(const char *address, store_purpose purpose, fault *problem)
{
    pg_session *link = pg_connect(address, problem);
    if (!link || !migrate(link, purpose, problem)) {
        pg_disconnect(link);
        return NULL;
    }
    database *db = malloc(sizeof *db);
    if (db) {
        *db =
            (database){.address = strdup(address), .lock = PTHREAD_MUTEX_INITIALIZER, .idle = link};
        if (db->address && id_create(&db->replica)) {
            return db;
        }
        close_database(db);
    } else {
        pg_disconnect(link);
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
    .get_job = pg_get_job,
    .list_jobs = pg_list_jobs,
    .get_table = pg_get_table,
    .list_tables = pg_list_tables,
    .find_job = pg_find_job,
    .count_pending = pg_count_pending,
    .get_asset = pg_get_asset,
    .list_assets = pg_list_assets,
    .get_token = pg_get_token,
    .list_tokens = pg_list_tokens,
};
