/* Sharing the queue's places, the workers and the memory between owners. */
#include "queue/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

lane *lanes_find(job_queue *queue, const char *owner)
{
    lane *item = queue->lanes;
    while (item && strcmp(item->owner, owner) != 0) {
        item = item->next;
    }
    return item;
}

static lane *add_lane(job_queue *queue, const char *owner)
{
    lane *item = calloc(1, sizeof *item);
    if (item) {
        snprintf(item->owner, sizeof item->owner, "%s", owner);
        pthread_mutex_lock(&queue->lock);
        item->next = queue->lanes;
        queue->lanes = item;
        pthread_mutex_unlock(&queue->lock);
    }
    return item;
}

static lane *obtain_lane(job_queue *queue, const char *owner)
{
    lane *share = lanes_find(queue, owner);
    return share ? share : add_lane(queue, owner);
}

void lanes_note_backlog(job_queue *queue, const char *owner)
{
    lane *share = obtain_lane(queue, owner);
    if (share) {
        share->backlog = true;
    }
}

void lanes_begin_census(job_queue *queue)
{
    for (lane *share = queue->lanes; share; share = share->next) {
        share->counted = share->pending;
    }
}

void lanes_end_census(job_queue *queue, const owner_count *counts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        lane *share = obtain_lane(queue, counts[i].owner);
        if (share) {
            share->pending += counts[i].jobs;
            share->backlog = true;
        }
    }
    queue->pending = 0;
    for (lane *share = queue->lanes; share; share = share->next) {
        share->pending -= share->counted < share->pending ? share->counted : share->pending;
        queue->pending += share->pending;
    }
}

typedef struct {
    job_queue *queue;
    bool failed;
} census;

static void add_backlog(void *user, const char *owner, size_t jobs)
{
    census *count = user;
    lane *item = add_lane(count->queue, owner);
    if (!item) {
        count->failed = true;
        return;
    }
    item->pending = jobs;
    item->backlog = true;
    count->queue->pending += jobs;
}

bool lanes_open(job_queue *queue, fault *problem)
{
    census count = {.queue = queue};
    if (store_count_pending(queue->settings.db, add_backlog, &count) != STORE_OK) {
        return fault_set(problem, 503, "unavailable", "", "cannot read the store's jobs");
    }
    return !count.failed || fault_out_of_memory(problem);
}

void lanes_free(job_queue *queue)
{
    while (queue->lanes) {
        lane *item = queue->lanes;
        queue->lanes = item->next;
        free(item);
    }
}

bool queue_reserve(job_queue *queue, const char *owner, fault *refusal)
{
    lane *share = obtain_lane(queue, owner);
    if (!share) {
        return fault_out_of_memory(refusal);
    }
    const size_t depth = queue->settings.depth;
    if (depth > 0 && queue->pending >= depth) {
        return fault_set(refusal, 429, "queue_full", "",
                         "The queue is full: %zu jobs have not ended. Try again when some have, or "
                         "start the daemon with a higher --queue-depth.",
                         queue->pending);
    }
    /* Callers without tokens all have the one owner, who need leave no room for others. */
    if (depth > 0 && *owner && share->pending >= depth - queue->pending) {
        return fault_set(refusal, 429, "queue_full", "",
                         "You have %zu jobs that have not ended, and the queue's other %zu places "
                         "are kept for others. Try again when some have ended, or cancel some.",
                         share->pending, depth - queue->pending);
    }
    share->pending++;
    queue->pending++;
    return true;
}

void queue_release(job_queue *queue, const char *owner)
{
    lane *share = lanes_find(queue, owner);
    if (share && share->pending > 0) {
        share->pending--;
        queue->pending--;
    }
}

bool lanes_goes_before(const lane *a, const lane *b)
{
    return a->running != b->running ? a->running < b->running : a->last_turn < b->last_turn;
}

static bool has_memory(const job_queue *queue, size_t bytes)
{
    const size_t total = queue->settings.total_memory;
    return total == 0 || queue->memory == 0 || queue->memory + bytes <= total;
}

static bool fits(const job_queue *queue, const ticket *item)
{
    return has_memory(queue, item->stub.memory) &&
           (queue->running == 0 || (!queue->alone && !ticket_runs_alone(item)));
}

static ticket *first_in_turn(job_queue *queue)
{
    const lane *first = NULL;
    for (const lane *share = queue->lanes; share; share = share->next) {
        if (share->waiting > 0 && (!first || lanes_goes_before(share, first))) {
            first = share;
        }
    }
    ticket *item = first ? queue->tickets : NULL;
    while (item && (item->share != first || item->state != TICKET_WAITING)) {
        item = item->next;
    }
    return item;
}

/* No job passes one that does not fit, or a stream of small ones would keep it out for ever. */
ticket *lanes_next_ticket(job_queue *queue)
{
    ticket *item = first_in_turn(queue);
    return item && fits(queue, item) ? item : NULL;
}

static bool lacks_memory(job_queue *queue)
{
    const ticket *item = queue->running < queue->settings.workers ? first_in_turn(queue) : NULL;
    return item && !has_memory(queue, item->stub.memory);
}

bool queue_lacks_memory(job_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    const bool lacks = lacks_memory(queue);
    pthread_mutex_unlock(&queue->lock);
    return lacks;
}

bool queue_take_memory(job_queue *queue, size_t bytes)
{
    pthread_mutex_lock(&queue->lock);
    const bool granted = has_memory(queue, bytes) && !lacks_memory(queue);
    queue->memory += granted ? bytes : 0;
    pthread_mutex_unlock(&queue->lock);
    return granted;
}

void queue_return_memory(job_queue *queue, size_t bytes)
{
    pthread_mutex_lock(&queue->lock);
    queue->memory -= bytes;
    pthread_mutex_unlock(&queue->lock);
    queue_advance(queue);
}
