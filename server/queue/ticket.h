/* A job that this daemon holds, and the running of it. */
#ifndef SERVER_QUEUE_TICKET_H
#define SERVER_QUEUE_TICKET_H

#include "queue/queue.h"

#include <stdatomic.h>

typedef enum {
    TICKET_WAITING,
    TICKET_RUNNING,
    TICKET_SAVING,
    TICKET_UNREAD,  /* the store could not give its request: to be tried again */
    TICKET_UNSAVED, /* the store could not take its outcome: likewise */
} ticket_state;

typedef struct ticket {
    job_queue *queue;
    ticket_state state; /* under the queue's lock, like `next` */
    struct ticket *next;
    job *work; /* or NULL, if it is to be read from the store */
    job_record record;
    atomic_bool stop;
    _Atomic double progress;
    store_change ending;
    letter saved;
} ticket;

/* A waiting ticket, or NULL without memory. */
ticket *ticket_create(job_queue *queue, const identifier *id);
void ticket_free(ticket *item);

/* Runs the job and fills the record with its ending. Blocks. STORE_MISSING means that the job was
 * stopped or is gone, and STORE_UNAVAILABLE that its request could not be read. */
store_status ticket_run(ticket *item, const queue_settings *settings);

#endif
