/* Opening, migrating and closing a SQLite store. */
#include "sqlite/database.h"

#include "base/embedded.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* Results run to tens of kilobytes, and each page written costs two system calls. */
static const char settings[] = "PRAGMA page_size = 16384;"
                               "PRAGMA journal_mode = WAL;"
                               "PRAGMA synchronous = FULL;"
                               "PRAGMA foreign_keys = ON;"
                               "PRAGMA secure_delete = FAST;"
                               "PRAGMA journal_size_limit = 67108864;";

static const char requeue[] = "UPDATE jobs SET status = 'queued', held = 0, started = NULL"
                              " WHERE status IN ('queued', 'running')";

static bool refuse(fault *problem, const char *path, const char *reason)
{
    return fault_set(problem, 503, "unavailable", "", "cannot open the store %s: %s", path, reason);
}

static bool execute(database *db, const char *sql, fault *problem)
{
    sqlite3 *handle = db->writing->handle;
    return sqlite3_exec(handle, sql, NULL, NULL, NULL) == SQLITE_OK ||
           refuse(problem, db->path, sqlite3_errmsg(handle));
}

static bool connect_writer(database *db, const char *path, fault *problem)
{
    const char *reason = NULL;
    db->writing = connection_open(path, true, &reason);
    if (!db->writing) {
        return refuse(problem, path, reason);
    }
    /* Links are resolved in this name, so every path to one file leads to one lock. */
    const char *file = sqlite3_db_filename(db->writing->handle, "main");
    if (!file || !*file) {
        return refuse(problem, path, "it is not a file; give --store the path of one");
    }
    db->path = strdup(file);
    return db->path || fault_out_of_memory(problem);
}

/* The lock is on a file of its own: closing a descriptor of the database would drop SQLite's. */
static bool lock(database *db, fault *problem)
{
    buffer name = {0};
    buffer_printf(&name, "%s.lock", db->path);
    if (name.failed) {
        return fault_out_of_memory(problem);
    }
    db->lock_file = open(name.data, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    const int error = db->lock_file < 0 || flock(db->lock_file, LOCK_EX | LOCK_NB) != 0 ? errno : 0;
    buffer_free(&name);
    if (error == EWOULDBLOCK) {
        return refuse(problem, db->path,
                      "another daemon holds it; stop that, or use another store");
    }
    return error == 0 || refuse(problem, db->path, strerror(error));
}

static bool read_version(database *db, int64_t *version, fault *problem)
{
    connection *link = db->writing;
    sql_begin(link, "PRAGMA user_version");
    *version = sql_row(link) ? sql_integer(link, 0) : 0;
    sql_end(link);
    return !link->failed || refuse(problem, db->path, sqlite3_errmsg(link->handle));
}

/* The version of a store is the number of migrations that it has had. */
static bool migrate(database *db, fault *problem)
{
    size_t count = 0;
    const embedded_file *migrations = embedded_under("migrations/sqlite/", &count);
    int64_t version = 0;
    if (!read_version(db, &version, problem)) {
        return false;
    }
    if ((uint64_t)version > count) {
        return refuse(problem, db->path, "a newer version of tensorbit wrote it; upgrade this one");
    }
    bool ok = execute(db, settings, problem);
    for (size_t i = (size_t)version; ok && i < count; i++) {
        char finish[64];
        snprintf(finish, sizeof finish, "PRAGMA user_version = %zu; COMMIT", i + 1);
        ok = execute(db, "BEGIN IMMEDIATE", problem) && execute(db, migrations[i].text, problem) &&
             execute(db, finish, problem);
    }
    return ok;
}

static void close_database(database *db)
{
    while (db->idle) {
        connection *link = db->idle;
        db->idle = link->next;
        connection_close(link);
    }
    connection_close(db->writing); /* last, so that it folds the log into the main file */
    if (db->lock_file >= 0) {
        close(db->lock_file);
    }
    free(db->path);
    free(db);
}

static database *open_database(const char *path, fault *problem)
{
    database *db = malloc(sizeof *db);
    if (!db) {
        fault_out_of_memory(problem);
        return NULL;
    }
    *db = (database){.lock_file = -1, .idle_lock = PTHREAD_MUTEX_INITIALIZER};
    if (connect_writer(db, path, problem) && lock(db, problem) && migrate(db, problem) &&
        execute(db, requeue, problem)) {
        return db;
    }
    close_database(db);
    return NULL;
}

const store_backend sqlite_backend = {
    .open = open_database,
    .close = close_database,
    .commit = sqlite_commit,
    .get_job = sqlite_get_job,
    .list_jobs = sqlite_list_jobs,
    .get_table = sqlite_get_table,
    .list_tables = sqlite_list_tables,
};
