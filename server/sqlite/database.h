/* The SQLite back end's parts. */
#pragma once

#include "sqlite/connection.h"
#include "store/backend.h"

struct database {
    char *path;
    int lock_file;
    bool serving;
    /* Makes every change and every checkpoint: SQLite before 3.51.3 can corrupt a file when two
     * connections do those at once. Processes share a write lock for the same reason. */
    sql_connection *writing;
    sql_pool readers;
};

/* Waits until no other process is writing, and keeps them out until it is unlocked. */
bool sqlite_lock_writes(database *db);
void sqlite_unlock_writes(database *db);

/* The members of sqlite_backend. */

bool sqlite_commit(database *db, store_change *changes);
bool sqlite_backup(database *db, const char *path, fault *problem);
sql_connection *sqlite_acquire(database *db);
bool sqlite_release(database *db, sql_connection *conn);
extern const store_queries sqlite_queries;
