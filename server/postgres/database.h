/* The PostgreSQL back end's parts. */
#ifndef SERVER_POSTGRES_DATABASE_H
#define SERVER_POSTGRES_DATABASE_H

#include "postgres/session.h"
#include "store/backend.h"

#include <pthread.h>

typedef struct pg_listener pg_listener;

struct database {
    char *address;
    identifier replica;    /* new at each opening, so a restarted daemon inherits no lease */
    _Atomic int64_t lease; /* milliseconds; 0 until it joins the replicas */
    pg_listener *listener;

    pthread_mutex_t lock; /* guards the rest */
    pg_session *idle;     /* as many as have been needed at once */
    uint64_t next_try;    /* by uv_hrtime: after a failure to connect, callers fail at once */
};

/* Advisory locks are pairs: this number, and one of those below. */
#define PG_LOCKS "1952608884"
#define PG_LOCK_MIGRATIONS PG_LOCKS ", 1"
#define PG_LOCK_SWEEPS PG_LOCKS ", 2"
#define PG_LOCK_ASSETS PG_LOCKS ", 3"

/* A notice is the sender's id, one of these letters and its subject. */
#define PG_CHANNEL "tensorbit"
enum { PG_NOTICE_QUEUED = 'q', PG_NOTICE_ENDED = 'e' };

enum { PG_PROGRESS_UNITS = 1000000 };

/* Takes $1. The digest finds the index. */
#define PG_HAS_KEY "md5(key) = md5($1) AND key = $1"
/* Takes $1 and $2. */
#define PG_PAGE " position < $1 ORDER BY position DESC LIMIT $2"
#define PG_PAGE_VALUES(page) PG_INTEGER((page).before), PG_INTEGER((page).limit)

/* A session that the caller has to itself until it gives it back, or NULL. */
pg_session *pg_borrow(database *db);
store_status pg_give_back(database *db, pg_session *link, bool found);

/* Each makes one kind of change, within a transaction. */
typedef store_status pg_applier(database *db, pg_session *link, store_change *change);
pg_applier pg_add_job, pg_claim_jobs, pg_start_job, pg_end_job, pg_delete_job, pg_pulse;
pg_applier pg_put_asset, pg_delete_asset, pg_add_token, pg_revoke_token;

/* Queues again the jobs that this replica holds, with no blame. */
void pg_release_jobs(database *db, pg_session *link);

/* The members of postgres_backend. */

bool pg_commit(database *db, store_change *changes);
bool pg_import(database *db, const char *path, fault *problem);
bool pg_join(database *db, const store_membership *member);
void pg_leave(database *db);

store_status pg_get_job(database *db, const identifier *id, job_part part, job_record *record);
store_status pg_list_jobs(database *db, job_filter filter, store_page page, job_visitor *visit,
                          void *user);
store_status pg_get_table(database *db, table_index index, const char *value, table_record *record);
store_status pg_list_tables(database *db, store_page page, table_visitor *visit, void *user);
store_status pg_find_job(database *db, const char *owner, const char *retry_key,
                         job_record *record);
store_status pg_count_pending(database *db, pending_visitor *visit, void *user);
store_status pg_get_asset(database *db, asset_key key, asset_record *record);
store_status pg_list_assets(database *db, asset_kind kind, store_page page, asset_visitor *visit,
                            void *user);
store_status pg_get_token(database *db, const char *hash, token_record *record, bool *guarded);
store_status pg_list_tokens(database *db, token_visitor *visit, void *user);

/* As pg_count_pending, on a session that the caller has. */
void pg_visit_pending(pg_session *link, pending_visitor *visit, void *user);

#endif
