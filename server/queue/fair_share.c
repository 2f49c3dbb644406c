/* Sharing the queue's places, the workers and the memory between owners. */
#include "queue/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

owner_share *shares_find(job_queue *queue, const char *owner)
{
    owner_share *share = queue->shares;
    while (share && strcmp(share->owner, owner) != 0) {
        share = share->next;
    }
    return share;
}

owner_share *shares_obtain(job_queue *queue, const char *owner)
{
    owner_share *share = shares_find(queue, owner);
    if (share) {
        return share;
    }
    share = calloc(1, sizeof *share);
    if (share) {
        snprintf(share->owner, sizeof share->owner, "%s", owner);
        pthread_mutex_lock(&queue->lock);
        share->next = queue->shares;
        queue->shares = share;
        pthread_mutex_unlock(&queue->lock);
    }
    return share;
}

size_t shares_pending(const job_queue *queue)
{
    size_t pending = 0;
    for (const owner_share *share = queue->shares; share; share = share->next) {
        pending += share->pending;
    }
    return pending;
}

void shares_begin_count(job_queue *queue)
{
    for (owner_share *share = queue->shares; share; share = share->next) {
        share->pending_before = share->pending;
    }
}

bool shares_end_count(job_queue *queue, const buffer *counts)
{
    const owner_count *items = (const owner_count *)(void *)counts->data;
    bool complete = true;
    for (size_t i = 0; i < counts->size / sizeof *items; i++) {
        owner_share *share = shares_obtain(queue, items[i].owner);
        complete &= share != NULL;
        if (share) {
            share->pending += items[i].jobs;
            share->backlog = true;
        }
    }
    for (owner_share *share = queue->shares; share; share = share->next) {
        share->pending -=
            share->pending_before < share->pending ? share->pending_before : share->pending;
    }
    return complete;
}

bool shares_open(job_queue *queue, fault *problem)
{
    buffer counts = {0};
    const bool opened =
        store_count_pending(queue->settings.db, &counts) == STORE_OK
            ? shares_end_count(queue, &counts) || fault_out_of_memory(problem)
            : fault_set(problem, 503, "unavailable", "", "cannot read the store's jobs");
    buffer_free(&counts);
    return opened;
}

void shares_free(job_queue *queue)
{
    while (queue->shares) {
        owner_share *item = queue->shares;
        queue->shares = item->next;
        free(item);
    }
}

bool queue_reserve(job_queue *queue, const char *owner, fault *refusal)
{
    owner_share *share = shares_obtain(queue, owner);
    if (!share) {
        return fault_out_of_memory(refusal);
    }
    const size_t depth = queue->settings.depth, pending = shares_pending(queue);
    if (depth > 0 && pending >= depth) {
        return fault_set(refusal, 429, "queue_full", "",
                         "The queue is full: %zu jobs have not ended. Try again when some have, or "
                         "start the daemon with a higher --queue-depth.",
                         pending);
    }
    /* Callers without tokens all have the one owner, who need leave no room for others. */
    if (depth > 0 && *owner && share->pending >= depth - pending) {
        return fault_set(refusal, 429, "queue_full", "",
                         "You have %zu jobs that have not ended, and the queue's other %zu places "
                         "are kept for others. Try again when some have ended, or cancel some.",
                         share->pending, depth - pending);
    }
    share->pending++;
    return true;
}

void queue_release(job_queue *queue, const char *owner)
{
    owner_share *share = shares_find(queue, owner);
    if (share && share->pending > 0) {
        share->pending--;
    }
}

bool share_goes_before(const owner_share *a, const owner_share *b)
{
    return a->running != b->running ? a->running < b->running : a->last_turn < b->last_turn;
}

static bool has_memory(const job_queue *queue, size_t bytes)
{
    const size_t total = queue->settings.total_memory;
    return total == 0 || queue->memory == 0 || queue->memory + bytes <= total;
}

static bool fits(const job_queue *queue, const held_job *item)
{
    return has_memory(queue, item->stub.memory) &&
           (queue->running == 0 || (!queue->alone && !held_job_runs_alone(item)));
}

static held_job *first_in_turn(job_queue *queue)
{
    const owner_share *first = NULL;
    for (const owner_share *share = queue->shares; share; share = share->next) {
        if (share->waiting > 0 && (!first || share_goes_before(share, first))) {
            first = share;
        }
    }
    held_job *item = first ? queue->held : NULL;
    while (item && (item->share != first || item->state != HELD_WAITING)) {
        item = item->next;
    }
    return item;
}

/* No job passes one that does not fit, or a stream of small ones would keep it out for ever. */
held_job *shares_next_job(job_queue *queue)
{
    held_job *item = first_in_turn(queue);
    return item && fits(queue, item) ? item : NULL;
}

static bool lacks_memory(job_queue *queue)
{
    const held_job *item = queue->running < queue->settings.workers ? first_in_turn(queue) : NULL;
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
