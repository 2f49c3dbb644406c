/* The PostgreSQL back end's parts. */
#pragma once

#include "postgres/connection.h"
#include "store/backend.h"

typedef struct pg_listener pg_listener;

struct database {
    char *address;
    identifier replica;    /* new at each opening, so a restarted daemon inherits no lease */
    _Atomic int64_t lease; /* milliseconds; 0 until it joins the replicas */
    pg_listener *listener;
    sql_pool connections;
    _Atomic uint64_t next_try; /* by uv_hrtime: after a failure to connect, callers fail at once */
};

/* Advisory locks are pairs: this number, "tbrt" in ASCII, and one of those below. */
#define PG_LOCKS "1952608884"
#define PG_LOCK_MIGRATIONS PG_LOCKS ", 1"
#define PG_LOCK_SWEEPS PG_LOCKS ", 2"
#define PG_LOCK_ASSETS PG_LOCKS ", 3"

/* A notice is the sender's id, one of these letters and its subject. */
#define PG_CHANNEL "tensorbit"
enum { PG_NOTICE_QUEUED = 'q', PG_NOTICE_ENDED = 'e' };

enum { PG_RECONNECT_MILLISECONDS = 250 }; /* between tries, to spare a server that is starting */

/* Takes $1. The digest finds the index. */
#define PG_HAS_KEY "md5(key) = md5($1) AND key = $1"
#define PG_PENDING                                                                                 \
    "SELECT owner, count(*) FROM jobs WHERE status IN ('queued', 'running') GROUP BY owner"

/* Each makes one kind of change, within a transaction. */
typedef store_status pg_applier(database *db, sql_connection *conn, store_change *change);
pg_applier pg_add_job, pg_claim_jobs, pg_start_job, pg_end_job, pg_delete_job, pg_heartbeat;

/* Queues again the jobs that this replica holds, with no blame. */
void pg_release_jobs(database *db, sql_connection *conn);

/* The members of postgres_backend. */

bool pg_commit(database *db, store_change *changes);
bool pg_import(database *db, const char *path, fault *problem);
bool pg_join(database *db, const store_membership *member);
void pg_leave(database *db);
sql_connection *pg_acquire(database *db);
bool pg_release(database *db, sql_connection *conn);
extern const store_queries pg_queries;
