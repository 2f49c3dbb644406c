/* The SQLite back end's parts. */
#ifndef SERVER_SQLITE_DATABASE_H
#define SERVER_SQLITE_DATABASE_H

#include "sqlite/connection.h"
#include "store/backend.h"

#include <pthread.h>

struct database {
    char *path;
    int lock_file;
    bool serving;
    /* Makes every change and every checkpoint: SQLite before 3.51.3 can corrupt a file when two
     * connections do those at once. Processes take turns for the same reason. */
    connection *writing;
    pthread_mutex_t idle_lock;
    connection *idle; /* for reading: as many as have been needed at once */
};

#define SQL_PAGE " position < ? ORDER BY position DESC LIMIT ?"

/* Waits until no other process is writing, and keeps them out until the turn is ended. */
bool sqlite_take_turn(database *db);
void sqlite_end_turn(database *db);

/* A connection for reading with `sql` current, or NULL. */
connection *sqlite_begin_query(database *db, const char *sql);
store_status sqlite_end_query(database *db, connection *link, bool found);
void sqlite_bind_page(connection *link, store_page page);

/* Each makes one kind of change, within a transaction. */
typedef store_status sqlite_applier(connection *link, store_change *change);
sqlite_applier sqlite_put_asset, sqlite_delete_asset, sqlite_add_token, sqlite_revoke_token;

/* The members of sqlite_backend. */

bool sqlite_commit(database *db, store_change *changes);
bool sqlite_backup(database *db, const char *path, fault *problem);

store_status sqlite_get_job(database *db, const identifier *id, job_part part, job_record *record);
store_status sqlite_list_jobs(database *db, job_filter filter, store_page page, job_visitor *visit,
                              void *user);
store_status sqlite_get_table(database *db, table_index index, const char *value,
                              table_record *record);
store_status sqlite_list_tables(database *db, store_page page, table_visitor *visit, void *user);
store_status sqlite_find_job(database *db, const char *owner, const char *retry_key,
                             job_record *record);
store_status sqlite_count_pending(database *db, pending_visitor *visit, void *user);
store_status sqlite_get_asset(database *db, asset_key key, asset_record *record);
store_status sqlite_list_assets(database *db, asset_kind kind, store_page page,
                                asset_visitor *visit, void *user);
store_status sqlite_get_token(database *db, const char *hash, token_record *record, bool *guarded);
store_status sqlite_list_tokens(database *db, token_visitor *visit, void *user);

#endif
