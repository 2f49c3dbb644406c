/* The maps of recently evaluated jobs. They count against the queue's total memory, and give way
 * to jobs that wait for it. Call from the loop's thread. */
#pragma once

#include "job/evaluation.h"
#include "queue/queue.h"

enum { MAP_CACHE_SLOTS = 8, MAP_CACHE_SECONDS = 300 };

typedef struct {
    identifier id;
    job_maps maps;     /* with no job in a free slot */
    bool is_built;     /* set on the loop, once the pool has filled in the maps */
    unsigned users;    /* it stays while it has any */
    uint64_t last_use; /* by uv_hrtime */
} map_slot;

/* Set the queue, and zero the rest. */
typedef struct {
    job_queue *queue;
    map_slot slots[MAP_CACHE_SLOTS];
} map_cache;

/* The job's built maps with one more user, or NULL. */
map_slot *map_cache_acquire(map_cache *cache, const identifier *id);
/* A slot with one user, in which to read or build the maps of `work`, which it takes. NULL if no
 * room can be made. */
map_slot *map_cache_add(map_cache *cache, const identifier *id, job *work);
/* Counts one user fewer. */
void map_cache_release(map_cache *cache, map_slot *slot);
/* Of those without users, drops the stale; or all, if asked to or if a job waits for memory. */
void map_cache_sweep(map_cache *cache, bool all);
/* Whether every slot has a user, so that another job must wait for an evaluation to end. */
bool map_cache_is_busy(const map_cache *cache);
