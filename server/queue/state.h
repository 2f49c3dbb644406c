/* What the parts of the queue share. */
#pragma once

#include "queue/held_job.h"

enum { CLAIM_SIZE = 64 }; /* jobs: enough to keep the workers busy until the next claim commits */

typedef struct replica replica;

/* One owner's share of the queue. It lasts as long as the queue. */
struct owner_share {
    char owner[OWNER_SIZE];
    size_t pending;        /* jobs that have not ended; for the loop's thread, like the next two */
    size_t pending_before; /* as of shares_begin_count */
    bool backlog;          /* the store may have queued jobs that are not held */

    size_t waiting, running; /* held jobs; from here on, changed under the queue's lock */
    uint64_t last_turn;
    owner_share *next;
};

struct job_queue {
    queue_settings settings;

    /* For the loop's thread alone. */
    uv_timer_t timer; /* for retries, and once closed for the grace period */
    job_watcher *watchers;
    replica *replica; /* or NULL, if the store is not shared */
    bool closed;
    bool claiming;
    owner_share *claimant; /* whose jobs are being claimed, or are not yet in `held` */
    store_change claim;
    job_stub claimed_jobs[CLAIM_SIZE];
    size_t claimed_next; /* from here to claim.claim.count, jobs are not yet in `held` */
    unsigned pool_tasks; /* workers whose end the loop has yet to hear of */

    pthread_mutex_t lock; /* guards the rest */
    held_job *held;       /* oldest first */
    owner_share *shares;
    uint64_t turns;
    size_t waiting, running;
    size_t memory;        /* that the running jobs may need, and that others have taken */
    bool alone;           /* no job may start beside the running one */
    unsigned workers;     /* that will look for another job */
    unsigned lent;        /* idle workers whose cores running jobs have borrowed */
    size_t deferred;      /* endings since the last one that asked for a commit at once */
    size_t unsaved_bytes; /* of outcomes that are not yet durable */
};

/* In queue.c. */

/* Claims jobs and starts workers, as far as there is call for them. */
void queue_advance(job_queue *queue);
/* These need the lock. The first makes a job wait; the second unlinks and frees one. */
void queue_mark_waiting(job_queue *queue, held_job *item);
void queue_discard(job_queue *queue, held_job *item);

/* In intake.c. */

void intake_advance(job_queue *queue);

/* In fair_share.c. */

/* Makes a share for each owner whose jobs the store has. */
bool shares_open(job_queue *queue, fault *problem);
void shares_free(job_queue *queue);
/* NULL if the owner has had no job. */
owner_share *shares_find(job_queue *queue, const char *owner);
/* The same, but makes the share if need be. NULL without memory. */
owner_share *shares_obtain(job_queue *queue, const char *owner);
/* Jobs of all owners that have not ended. */
size_t shares_pending(const job_queue *queue);
/* Corrects each `pending` to the store's `counts`, plus what this daemon has added or released
 * between the two calls. False if memory ran out for an owner. */
void shares_begin_count(job_queue *queue);
bool shares_end_count(job_queue *queue, const buffer *counts);
/* Whether it is the turn of `a` rather than of `b`. Needs the lock. */
bool share_goes_before(const owner_share *a, const owner_share *b);
/* The job whose turn it is, or NULL if there is none or it cannot start yet. Needs the lock. */
held_job *shares_next_job(job_queue *queue);

/* In replica.c. The last two accept NULL. */

replica *replica_create(job_queue *queue);
bool replica_is_busy(const replica *self);
void replica_free(replica *self);

/* In workers.c. */

void workers_start(job_queue *queue);
/* Lends the cores of idle workers. A job that can start never waits for their return. */
tb_spare_threads workers_spare(job_queue *queue);
/* Submits the ending of a job that is HELD_SAVING. Needs the lock. */
void workers_save(held_job *item);

/* In watchers.c. */

/* Notifies the watchers of a job, or with no `id` all of them. */
void watchers_notify(job_queue *queue, const identifier *id, job_record *ending);
