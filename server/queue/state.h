/* What the parts of the queue share. */
#ifndef SERVER_QUEUE_STATE_H
#define SERVER_QUEUE_STATE_H

#include "queue/ticket.h"

enum { CLAIM_SIZE = 64 };

struct job_queue {
    queue_settings settings;

    /* For the loop's thread alone. */
    uv_timer_t retry;
    job_watcher *watchers;
    bool closed;
    bool backlog; /* the store may have queued jobs that are not held */
    bool claiming;
    store_change claim;
    letter claimed;
    identifier claimed_ids[CLAIM_SIZE];
    size_t claimed_next; /* from here to claim.claim.count, ids still lack their tickets */
    unsigned pool_tasks; /* workers whose end the loop has yet to hear of */

    pthread_mutex_t lock; /* guards the rest */
    ticket *tickets;      /* oldest first */
    size_t waiting, running;
    unsigned workers;     /* that will look for another ticket */
    size_t unsaved_bytes; /* of outcomes that are not yet durable */
};

/* In queue.c. */

/* Claims jobs and starts workers, as far as there is call for them. */
void queue_advance(job_queue *queue);
/* Unlinks and frees a ticket. Needs the lock. */
void queue_discard(job_queue *queue, ticket *item);

/* In workers.c. */

void workers_start(job_queue *queue);
/* Submits the ending of a ticket that is TICKET_SAVING. */
void workers_save(ticket *item);

/* In watchers.c. */

/* Notifies the watchers of a job, or with no `id` all of them. */
void watchers_notify(job_queue *queue, const identifier *id, job_record *ending);

#endif
