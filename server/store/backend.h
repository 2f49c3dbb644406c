/* What a database must provide to serve as the store. store.h gives the meaning of each call. */
#ifndef SERVER_STORE_BACKEND_H
#define SERVER_STORE_BACKEND_H

#include "store/store.h"

typedef struct database database;

typedef struct {
    database *(*open)(const char *address, store_purpose purpose, fault *problem);
    void (*close)(database *db);

    /* A store of one daemon has the first, and a shared one the others. */
    bool (*backup)(database *db, const char *path, fault *problem);
    bool (*import)(database *db, const char *path, fault *problem);
    bool (*join)(database *db, const store_membership *member);
    void (*leave)(database *db);

    /* Makes a list of changes durable in one transaction and sets the status of each, or returns
     * false having made none. Called from one thread only. */
    bool (*commit)(database *db, store_change *changes);

    /* Called from many threads at once. */
    store_status (*get_job)(database *db, const identifier *id, job_part part, job_record *record);
    store_status (*list_jobs)(database *db, job_filter filter, store_page page, job_visitor *visit,
                              void *user);
    store_status (*get_table)(database *db, table_index index, const char *value,
                              table_record *record);
    store_status (*list_tables)(database *db, store_page page, table_visitor *visit, void *user);
    store_status (*find_job)(database *db, const char *owner, const char *retry_key,
                             job_record *record);
    store_status (*count_pending)(database *db, pending_visitor *visit, void *user);
    store_status (*get_asset)(database *db, asset_key key, asset_record *record);
    store_status (*list_assets)(database *db, asset_kind kind, store_page page,
                                asset_visitor *visit, void *user);
    store_status (*get_token)(database *db, const char *hash, token_record *record, bool *guarded);
    store_status (*list_tokens)(database *db, token_visitor *visit, void *user);
} store_backend;

extern const store_backend sqlite_backend, postgres_backend;

static inline store_status store_found_if(bool found)
{
    return found ? STORE_OK : STORE_MISSING;
}

#endif
