/* A job that this daemon holds, and the running of it. */
#ifndef SERVER_QUEUE_TICKET_H
#define SERVER_QUEUE_TICKET_H

#include "queue/queue.h"

#include <stdatomic.h>

typedef enum {
    TICKET_WAITING,
    TICKET_RUNNING,
    TICKET_SAVING,
    TICKET_UNREAD,  /* the store could not give its request or note its start: to be tried again */
    TICKET_UNSAVED, /* the store could not take its outcome: likewise */
} ticket_state;

typedef struct lane lane;

typedef struct ticket {
    job_queue *queue;
    lane *share;
    job_stub stub;
    ticket_state state; /* under the queue's lock, like `next` */
    struct ticket *next;
    job *work; /* or NULL, if it is to be read from the store */
    job_record record;
    uint64_t deadline; /* by uv_hrtime, or 0 */
    atomic_bool stop;
    _Atomic double progress;
    store_change ending;
    letter saved;
} ticket;

/* A waiting ticket, or NULL without memory. */
ticket *ticket_create(job_queue *queue, lane *share, const job_stub *stub);
void ticket_free(ticket *item);
/* True once it matters whether it is this job that kills the daemon. */
bool ticket_runs_alone(const ticket *item);

/* Runs the job and fills the record with its ending. Blocks. STORE_MISSING means that the job was
 * stopped or is gone, and STORE_UNAVAILABLE that the store failed before it could start. */
store_status ticket_run(ticket *item, const queue_settings *settings);

#endif
