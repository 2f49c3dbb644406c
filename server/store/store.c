#include "store/store.h"

#include "store/backend.h"
#include "store/writer.h"

#include <stdlib.h>
#include <string.h>

bool store_address_is_shared(const char *address)
{
    return strstr(address, "postgresql://") == address || strstr(address, "postgres://") == address;
}

store *store_open(const char *address, store_purpose purpose, fault *problem)
{
    const bool shared = store_address_is_shared(address);
    if (!shared && strstr(address, "://")) {
        /* The address is not repeated: it may hold a password. */
        fault_set(problem, 503, "unavailable", "",
                  "give --store the path of a SQLite file, or a postgresql:// address");
        return NULL;
    }
    store *db = calloc(1, sizeof *db);
    if (!db) {
        fault_out_of_memory(problem);
        return NULL;
    }
    db->backend = shared ? &postgres_backend : &sqlite_backend;
    db->data = db->backend->open(address, purpose, problem);
    if (db->data) {
        db->changes = writer_start(db->backend->commit, db->data);
        if (db->changes) {
            return db;
        }
        fault_out_of_memory(problem);
        db->backend->close(db->data);
    }
    free(db);
    return NULL;
}

void store_close(store *db)
{
    if (db) {
        writer_stop(db->changes);
        db->backend->close(db->data);
        free(db);
    }
}

bool store_backup(store *db, const char *path, fault *problem)
{
    if (!db->backend->backup) {
        return fault_set(problem, 422, "invalid", "",
                         "backup copies a SQLite store; for PostgreSQL, use pg_dump");
    }
    return db->backend->backup(db->data, path, problem);
}

bool store_import(store *db, const char *path, fault *problem)
{
    return db->backend->import(db->data, path, problem);
}

bool store_is_shared(const store *db)
{
    return db->backend->join != NULL;
}

bool store_join(store *db, const store_membership *member)
{
    return db->backend->join(db->data, member);
}

void store_leave(store *db)
{
    db->backend->leave(db->data);
}

bool store_is_failing(store *db)
{
    return writer_is_failing(db->changes);
}

void store_submit(store *db, store_change *change)
{
    writer_submit(db->changes, change);
}

static void wake_caller(void *semaphore)
{
    uv_sem_post(semaphore);
}

store_status store_apply(store *db, store_change change)
{
    uv_sem_t done;
    if (uv_sem_init(&done, 0) != 0) {
        return STORE_UNAVAILABLE;
    }
    change.done = wake_caller;
    change.user = &done;
    store_submit(db, &change);
    uv_sem_wait(&done);
    uv_sem_destroy(&done);
    return change.status;
}

/* A change that frees itself. One lost for want of memory leaves only a status or a count stale. */
typedef struct {
    store_change change;
    job_record job;
    table_record table;
    char key[];
} note;

static note *note_create(store_change_kind kind, size_t key_size)
{
    note *item = calloc(1, sizeof *item + key_size);
    if (item) {
        item->change = (store_change){.kind = kind, .deferrable = true, .done = free, .user = item};
    }
    return item;
}

void store_note_job_start(store *db, const identifier *id, int64_t started)
{
    note *item = note_create(STORE_START_JOB, 0);
    if (item) {
        item->job = (job_record){.id = *id, .started = started};
        item->change.job = &item->job;
        store_submit(db, &item->change);
    }
}

void store_note_table_use(store *db, const char *key)
{
    const size_t size = strlen(key) + 1;
    note *item = note_create(STORE_USE_TABLE, size);
    if (item) {
        item->table.key = memcpy(item->key, key, size);
        item->change.table = &item->table;
        store_submit(db, &item->change);
    }
}
