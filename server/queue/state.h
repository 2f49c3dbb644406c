/* What the parts of the queue share. */
#ifndef SERVER_QUEUE_STATE_H
#define SERVER_QUEUE_STATE_H

#include "queue/ticket.h"

enum { CLAIM_SIZE = 64 };

typedef struct replica replica;

/* One owner's share of the queue. It lasts as long as the queue. */
struct lane {
    char owner[OWNER_SIZE];
    size_t pending; /* jobs that have not ended; for the loop's thread, like the next two */
    size_t counted; /* what `pending` was when the last census began */
    bool backlog;   /* the store may have queued jobs that are not held */

    size_t waiting, running; /* tickets; from here on, changed under the queue's lock */
    uint64_t last_turn;
    lane *next;
};

struct job_queue {
    queue_settings settings;

    /* For the loop's thread alone. */
    uv_timer_t timer; /* for retries, and once closed for the grace period */
    job_watcher *watchers;
    replica *sharing; /* or NULL, if the store is not shared */
    bool closed;
    size_t pending;
    bool claiming;
    lane *claimant; /* whose jobs are being claimed, or lack their tickets */
    store_change claim;
    letter claimed;
    job_stub claimed_jobs[CLAIM_SIZE];
    size_t claimed_next; /* from here to claim.claim.count, jobs still lack their tickets */
    unsigned pool_tasks; /* workers whose end the loop has yet to hear of */

    pthread_mutex_t lock; /* guards the rest */
    ticket *tickets;      /* oldest first */
    lane *lanes;
    uint64_t turns;
    size_t waiting, running;
    size_t memory;        /* that the running jobs may need, and that others have taken */
    bool alone;           /* the running job must have no company */
    unsigned workers;     /* that will look for another ticket */
    unsigned lent;        /* idle workers whose cores running jobs have borrowed */
    size_t gathered;      /* endings since the last one that asked for a commit at once */
    size_t unsaved_bytes; /* of outcomes that are not yet durable */
};

/* In queue.c. */

/* Claims jobs and starts workers, as far as there is call for them. */
void queue_advance(job_queue *queue);
/* These need the lock. The first makes a ticket wait; the second unlinks and frees one. */
void queue_line_up(job_queue *queue, ticket *item);
void queue_discard(job_queue *queue, ticket *item);

/* In intake.c. */

void intake_advance(job_queue *queue);

/* In lanes.c. */

/* Makes a lane for each owner whose jobs the store has. */
bool lanes_open(job_queue *queue, fault *problem);
void lanes_free(job_queue *queue);
/* NULL if the owner has had no job. */
lane *lanes_find(job_queue *queue, const char *owner);
/* Notes that another daemon has queued a job of this owner's. */
void lanes_note_backlog(job_queue *queue, const char *owner);
/* Corrects the counts to a shared store's, keeping this daemon's changes between the two calls. */
void lanes_begin_census(job_queue *queue);
void lanes_end_census(job_queue *queue, const owner_count *counts, size_t count);
/* Whether it is the turn of `a` rather than of `b`. Needs the lock. */
bool lanes_goes_before(const lane *a, const lane *b);
/* The ticket whose turn it is, or NULL if there is none or it cannot start yet. Needs the lock. */
ticket *lanes_next_ticket(job_queue *queue);

/* In replica.c. The last two accept NULL. */

replica *replica_create(job_queue *queue);
bool replica_is_busy(const replica *self);
void replica_free(replica *self);

/* In workers.c. */

void workers_start(job_queue *queue);
/* Lends the cores of idle workers. A job that can start never waits for their return. */
tb_spare_threads workers_spare(job_queue *queue);
/* Submits the ending of a ticket that is TICKET_SAVING. Needs the lock. */
void workers_save(ticket *item);

/* In watchers.c. */

/* Notifies the watchers of a job, or with no `id` all of them. */
void watchers_notify(job_queue *queue, const identifier *id, job_record *ending);

#endif
