/* The maps of recently evaluated jobs. They count against the queue's total memory, and give way
 * to jobs that wait for it. Call from the loop's thread. */
#ifndef SERVER_API_KEPT_MAPS_H
#define SERVER_API_KEPT_MAPS_H

#include "queue/queue.h"

enum { KEPT_MAPS_COUNT = 8, KEPT_MAPS_SECONDS = 300 };

typedef struct {
    identifier id;
    job *work;          /* NULL in a free place */
    tb_surrogate *maps; /* its builder sets this, and then `is_built` on the loop */
    bool is_built;
    unsigned users;    /* it stays while it has any */
    uint64_t last_use; /* by uv_hrtime */
} kept_job;

/* Set the queue, and zero the rest. */
typedef struct {
    job_queue *queue;
    kept_job places[KEPT_MAPS_COUNT];
} kept_maps;

/* The job's built maps with one more user, or NULL. */
kept_job *kept_maps_use(kept_maps *kept, const identifier *id);
/* A place with one user, in which to build the maps of `work`, which it takes. NULL if no room can
 * be made. */
kept_job *kept_maps_add(kept_maps *kept, const identifier *id, job *work);
/* Counts one user fewer. */
void kept_maps_leave(kept_maps *kept, kept_job *place);
/* Of those without users, drops the stale; or all, if asked to or if a job waits for memory. */
void kept_maps_sweep(kept_maps *kept, bool all);

#endif
