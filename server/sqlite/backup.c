/* Copying a SQLite store while it is in use. */
#include "sqlite/database.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool refuse(fault *problem, const char *path, const char *reason)
{
    return fault_set(problem, 503, "unavailable", "", "cannot write the backup %s: %s", path,
                     reason);
}

/* This reads one snapshot, so the daemon's commits neither wait for it nor restart it. */
static bool copy(database *db, const char *draft, const char *path, fault *problem)
{
    sql_connection *conn = sqlite_acquire(db);
    if (!conn) {
        return refuse(problem, path, "the store cannot be read");
    }
    SQL_RUN(conn, "VACUUM INTO $1", SQL_TEXT(draft));
    if (conn->failed) {
        refuse(problem, path, sqlite3_errmsg(sqlite_handle(conn)));
    }
    return sqlite_release(db, conn);
}

/* Overwrites `path`. */
static bool sync_folder_of(char *path)
{
    const int folder = open(dirname(path), O_RDONLY | O_CLOEXEC);
    if (folder < 0) {
        return false;
    }
    const bool synced = fsync(folder) == 0;
    close(folder);
    return synced;
}

/* The copy gets its name only once it is whole. */
bool sqlite_backup(database *db, const char *path, fault *problem)
{
    if (access(path, F_OK) == 0) {
        return refuse(problem, path, "it exists; choose another name, or remove it");
    }
    buffer draft = {0};
    /* SQLite would read a leading "file:" as an address. */
    buffer_printf(&draft, "%s%s.XXXXXX", path[0] == '/' ? "" : "./", path);
    if (draft.failed) {
        return fault_out_of_memory(problem);
    }
    const int file = mkstemp(draft.data);
    bool done =
        file >= 0 ? copy(db, draft.data, path, problem) : refuse(problem, path, strerror(errno));
    if (done && (fsync(file) != 0 || rename(draft.data, path) != 0)) {
        done = refuse(problem, path, strerror(errno));
    }
    if (file >= 0) {
        close(file);
        if (!done) {
            unlink(draft.data);
        }
    }
    if (done && !sync_folder_of(draft.data)) {
        done = refuse(problem, path, strerror(errno));
    }
    buffer_free(&draft);
    return done;
}
