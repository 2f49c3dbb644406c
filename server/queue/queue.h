/* Runs the store's jobs on the libuv pool, each owner's oldest first, the owners in turn.
 *
 * The store is the queue. The daemon "holds" a bounded number of its jobs in memory, so that a
 * worker never waits for a commit, and claims more as those run out. On a shared store it holds
 * only what it can start, since another daemon may be free sooner.
 * Call from the loop's thread, unless a comment says otherwise. */
#pragma once

#include "job/job.h"
#include "store/store.h"

typedef struct job_queue job_queue;

typedef struct {
    uv_loop_t *loop;
    mailbox *mail;
    store *db;
    unsigned workers; /* the most pool threads to take */
    job_limits limits;
    double time_limit;   /* seconds; like the next two, 0 for no limit */
    size_t total_memory; /* of the running jobs together */
    size_t depth;        /* jobs that have not ended */
    double lease;        /* seconds, on a shared store */
    const tb_kernels *kernels;
    const tb_table_cache *tables;
    tb_cache *cache;
    /* Called on the loop when the ending of a run has been stored. */
    void (*on_end)(void *user, const job_record *record);
    void *user;
} queue_settings;

/* Starts on the jobs that the store already has. */
job_queue *queue_create(const queue_settings *settings, fault *problem);
/* Starts no more jobs, and interrupts those still running after `grace` seconds. What has not
 * ended stays in the store for the next start. */
void queue_close(job_queue *queue, double grace);
bool queue_is_closed(const job_queue *queue);
/* After queue_close, run the loop until this is false. Then free. */
bool queue_is_busy(job_queue *queue);
void queue_free(job_queue *queue);

/* Takes a place for one more of an owner's jobs, or refuses it. */
bool queue_reserve(job_queue *queue, const char *owner, fault *refusal);
/* Gives a place back, for a job that was cancelled or could not be stored. */
void queue_release(job_queue *queue, const char *owner);
/* Submits a STORE_ADD_JOB change whose job has a place, and takes `work`, which was read from
 * `source_bytes` of request and assets. The job may start before the change is done: if that fails,
 * call queue_withdraw and queue_release. */
void queue_submit(job_queue *queue, store_change *addition, job *work, size_t source_bytes);
/* Stops a job that was ended or deleted in the store, and tells its watchers. */
void queue_withdraw(job_queue *queue, const identifier *id);
void queue_count(job_queue *queue, size_t *queued, size_t *running);
/* Of a running job, from 0 to 1. Safe on any thread. */
double queue_progress(job_queue *queue, const identifier *id);

/* Counts bytes that are not a running job's against the total memory, unless they do not fit or a
 * job waits for memory. */
bool queue_take_memory(job_queue *queue, size_t bytes);
void queue_return_memory(job_queue *queue, size_t bytes);
/* Whether a job would start now but for memory. */
bool queue_lacks_memory(job_queue *queue);

/* The caller's storage. */
typedef struct job_watcher {
    identifier id;
    /* Called once, when the job may have ended, or the queue closes. One watcher at most is given
     * `ending`, the durable status, times and outcome, and may take its text. With NULL, ask the
     * store. */
    void (*notify)(void *user, job_record *ending);
    void *user;
    struct job_watcher *next;
} job_watcher;

void queue_watch(job_queue *queue, job_watcher *watcher);
/* Harmless if the watcher is not watching. */
void queue_unwatch(job_queue *queue, job_watcher *watcher);
