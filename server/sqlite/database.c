/* Opening, migrating and closing a SQLite store. */
#include "sqlite/database.h"

#include "base/embedded.h"
#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Results run to tens of kilobytes, and each page written costs two system calls. Commits
 * wait during a checkpoint, so each is kept short enough for the queued jobs to cover it. */
static const char settings[] = "PRAGMA page_size = 16384;"
                               "PRAGMA journal_mode = WAL;"
                               "PRAGMA synchronous = FULL;"
                               "PRAGMA wal_autocheckpoint = 256;"
                               "PRAGMA foreign_keys = ON;"
                               "PRAGMA secure_delete = FAST;"
                               "PRAGMA journal_size_limit = 67108864;";

/* Whatever is held at a start was held by a daemon that died. */
static const char recover[] = "UPDATE jobs SET suspect = max(suspect, held), held = 0,"
                              " crashes = crashes + (status = 'running'), status = 'queued',"
                              " started = NULL WHERE status IN ('queued', 'running')";

static const char release_jobs[] = "UPDATE jobs SET status = 'queued', held = 0, started = NULL"
                                   " WHERE status IN ('queued', 'running') AND held";

static bool refuse(fault *problem, const char *path, const char *reason)
{
    return fault_set(problem, 503, "unavailable", "", "cannot open the store %s: %s", path, reason);
}

static bool execute(database *db, const char *sql, fault *problem)
{
    sqlite3 *handle = sqlite_handle(db->writing);
    return sqlite3_exec(handle, sql, NULL, NULL, NULL) == SQLITE_OK ||
           refuse(problem, db->path, sqlite3_errmsg(handle));
}

static bool connect_writer(database *db, const char *path, fault *problem)
{
    const char *reason = NULL;
    db->writing = sqlite_connect(path, true, &reason);
    if (!db->writing) {
        return refuse(problem, path, reason);
    }
    /* Links are resolved in this name, so every path to one file leads to one lock. */
    const char *file = sqlite3_db_filename(sqlite_handle(db->writing), "main");
    if (!file || !*file) {
        return refuse(problem, path, "it is not a file; give --store the path of one");
    }
    struct stat facts;
    if (stat(file, &facts) == 0 && S_ISREG(facts.st_mode) && facts.st_size == 0) {
        chmod(file, 0600); /* a new store, which will hold private jobs */
    }
    db->path = strdup(file);
    return db->path || fault_out_of_memory(problem);
}

bool sqlite_lock_writes(database *db)
{
    while (lockf(db->lock_file, F_LOCK, 0) != 0) {
        if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

void sqlite_unlock_writes(database *db)
{
    if (lockf(db->lock_file, F_ULOCK, 0) != 0) {
        log_line("store: cannot unlock: %s", strerror(errno));
    }
}

/* Locks have a file of their own: closing a descriptor of the database would drop SQLite's. */
static bool open_and_lock(database *db, fault *problem)
{
    buffer name = {0};
    buffer_printf(&name, "%s.lock", db->path);
    if (name.failed) {
        return fault_out_of_memory(problem);
    }
    db->lock_file = open(name.data, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    const int error = db->lock_file < 0 || !sqlite_lock_writes(db) ? errno : 0;
    buffer_free(&name);
    return error == 0 || refuse(problem, db->path, strerror(error));
}

/* This lock is independent of the one on writes. */
static bool exclude_daemons(database *db, fault *problem)
{
    if (flock(db->lock_file, LOCK_EX | LOCK_NB) == 0) {
        return true;
    }
    return refuse(problem, db->path,
                  errno == EWOULDBLOCK ? "another daemon holds it; stop that, or use another store"
                                       : strerror(errno));
}

static bool read_version(database *db, int64_t *version, fault *problem)
{
    sql_connection *conn = db->writing;
    sql_run(conn, "PRAGMA user_version", SQL_NO_VALUES);
    *version = sql_row(conn) ? sql_integer(conn, 0) : 0;
    return sqlite_finish(conn) || refuse(problem, db->path, sqlite3_errmsg(sqlite_handle(conn)));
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
    bool ok = ((uint64_t)version == count || exclude_daemons(db, problem)) &&
              execute(db, settings, problem);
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
    fault problem;
    if (db->serving && sqlite_lock_writes(db) && !execute(db, release_jobs, &problem)) {
        log_line("store: %s", sqlite3_errmsg(sqlite_handle(db->writing)));
    }
    while (db->readers.idle) {
        sqlite_disconnect(sql_pool_take(&db->readers));
    }
    sqlite_disconnect(db->writing); /* last, so that it folds the log into the main file */
    if (db->lock_file >= 0) {
        close(db->lock_file);
    }
    free(db->path);
    free(db);
}

static database *open_database(const char *path, store_purpose purpose, fault *problem)
{
    if (purpose == STORE_FOR_UPKEEP && access(path, F_OK) != 0) {
        refuse(problem, path, "there is no such file; give --store the daemon's store");
        return NULL;
    }
    database *db = malloc(sizeof *db);
    if (!db) {
        fault_out_of_memory(problem);
        return NULL;
    }
    *db = (database){.lock_file = -1, .readers.lock = PTHREAD_MUTEX_INITIALIZER};
    if (connect_writer(db, path, problem) && open_and_lock(db, problem) && migrate(db, problem) &&
        (purpose != STORE_FOR_DAEMON ||
         (exclude_daemons(db, problem) && execute(db, recover, problem)))) {
        db->serving = purpose == STORE_FOR_DAEMON;
        if (!db->serving) {
            flock(db->lock_file, LOCK_UN);
        }
        sqlite_unlock_writes(db);
        return db;
    }
    close_database(db);
    return NULL;
}

const store_backend sqlite_backend = {
    .open = open_database,
    .close = close_database,
    .backup = sqlite_backup,
    .commit = sqlite_commit,
    .acquire = sqlite_acquire,
    .release = sqlite_release,
    .queries = &sqlite_queries,
};
