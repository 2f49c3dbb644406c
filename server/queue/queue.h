/* Runs the store's jobs on the libuv pool, oldest first.
 *
 * The store is the queue. The daemon "holds" a bounded number of its jobs in memory, so that a
 * worker never waits for a commit, and claims more as those run out.
 * Call from the loop's thread, unless a comment says otherwise. */
#ifndef SERVER_QUEUE_QUEUE_H
#define SERVER_QUEUE_QUEUE_H

#include "base/mailbox.h"
#include "job/job.h"
#include "store/store.h"

typedef struct job_queue job_queue;

typedef struct {
    uv_loop_t *loop;
    mailbox *mail;
    store *db;
    unsigned workers; /* the most pool threads to take */
    job_limits limits;
    const tb_kernels *kernels;
    const tb_table_cache *tables;
} queue_settings;

/* Starts on the jobs that the store already has. NULL without memory. */
job_queue *queue_create(const queue_settings *settings);
/* Interrupts running jobs and starts no more; they stay in the store for the next start. */
void queue_close(job_queue *queue);
bool queue_is_closed(const job_queue *queue);
/* After queue_close, run the loop until this is false. Then free. */
bool queue_is_busy(job_queue *queue);
void queue_free(job_queue *queue);

/* Submits a STORE_ADD_JOB change and takes `work`, which was read from its request. The job may
 * start before the change is done: if that fails, call queue_withdraw. */
void queue_submit(job_queue *queue, store_change *addition, job *work);
/* Stops a job that was ended or deleted in the store, and tells its watchers. */
void queue_withdraw(job_queue *queue, const identifier *id);
/* Of a running job, from 0 to 1. Safe on any thread. */
double queue_progress(job_queue *queue, const identifier *id);

/* The caller's storage. */
typedef struct job_watcher {
    identifier id;
    /* Called once, when the job has ended or the queue closes. One watcher at most is given
     * `ending`, the durable status, times and outcome, and may take its text. With NULL, ask the
     * store. */
    void (*notify)(void *user, job_record *ending);
    void *user;
    struct job_watcher *next;
} job_watcher;

void queue_watch(job_queue *queue, job_watcher *watcher);
/* Harmless if the watcher is not watching. */
void queue_unwatch(job_queue *queue, job_watcher *watcher);

#endif
