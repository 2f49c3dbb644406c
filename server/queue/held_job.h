/* A job that this daemon holds, and the running of it. */
#pragma once

#include "queue/queue.h"

#include <stdatomic.h>

typedef enum {
    HELD_WAITING,
    HELD_RUNNING,
    HELD_SAVING,
    HELD_UNREAD,  /* the store could not give its request or note its start: to be tried again */
    HELD_UNSAVED, /* the store could not take its outcome: likewise */
} held_state;

typedef struct owner_share owner_share;

typedef struct held_job {
    job_queue *queue;
    owner_share *share;
    job_stub stub;
    held_state state; /* under the queue's lock, like `next` */
    struct held_job *next;
    job *work; /* or NULL, if it is to be read from the store */
    job_record record;
    uint64_t deadline; /* by uv_hrtime, or 0 */
    atomic_bool stop;
    _Atomic double progress;
    store_change ending;
} held_job;

/* A waiting job, or NULL without memory. */
held_job *held_job_create(job_queue *queue, owner_share *share, const job_stub *stub);
void held_job_free(held_job *item);
/* True once it matters whether it is this job that kills the daemon. */
bool held_job_runs_alone(const held_job *item);

/* Runs the job and fills the record with its ending. Blocks. STORE_MISSING means that the job was
 * stopped or is gone, and STORE_UNAVAILABLE that the store failed before it could start. */
store_status held_job_run(held_job *item, const queue_settings *settings);
