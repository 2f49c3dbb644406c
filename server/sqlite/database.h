/* The SQLite back end's parts. */
#ifndef SERVER_SQLITE_DATABASE_H
#define SERVER_SQLITE_DATABASE_H

#include "sqlite/connection.h"
#include "store/backend.h"

#include <pthread.h>

struct database {
    char *path;
    int lock_file;
    /* Makes every change and every checkpoint: SQLite before 3.51.3 can corrupt a file when two
     * connections do those at once. */
    connection *writing;
    pthread_mutex_t idle_lock;
    connection *idle; /* for reading: as many as have been needed at once */
};

bool sqlite_commit(database *db, store_change *changes);

store_status sqlite_get_job(database *db, const identifier *id, job_part part, job_record *record);
store_status sqlite_list_jobs(database *db, job_filter filter, store_page page, job_visitor *visit,
                              void *user);
store_status sqlite_get_table(database *db, table_index index, const char *value,
                              table_record *record);
store_status sqlite_list_tables(database *db, store_page page, table_visitor *visit, void *user);

#endif
