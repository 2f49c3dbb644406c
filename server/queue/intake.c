/* Which jobs the daemon holds: a bounded number of each owner's oldest. */
#include "queue/state.h"

enum {
    MAX_WAITING = 2 * CLAIM_SIZE,         /* for each owner */
    MAX_WAITING_REQUEST_BYTES = 64 << 10, /* a larger job that must wait is read again later */
};

static void hold(job_queue *queue, held_job *item)
{
    pthread_mutex_lock(&queue->lock);
    held_job **link = &queue->held;
    while (*link) {
        link = &(*link)->next;
    }
    *link = item;
    queue_mark_waiting(queue, item);
    pthread_mutex_unlock(&queue->lock);
}

static void on_claimed(void *user)
{
    job_queue *queue = user;
    queue->claiming = false;
    queue->claimed_next = 0;
    if (queue->claim.status != STORE_OK) {
        queue->claimant->backlog = true;
        queue->claimant = NULL;
        if (!queue->closed) {
            return; /* until the retry timer */
        }
    } else {
        queue->claimant->backlog |= queue->claim.claim.count == queue->claim.claim.capacity;
    }
    queue_advance(queue);
}

static void claim(job_queue *queue, owner_share *share, size_t capacity)
{
    share->backlog = false;
    queue->claimant = share;
    queue->claiming = true;
    queue->claim = (store_change){
        .kind = STORE_CLAIM_JOBS,
        .claim = {.owner = share->owner, .jobs = queue->claimed_jobs, .capacity = capacity},
        .done = on_claimed,
        .mail = queue->settings.mail,
        .user = queue,
    };
    store_submit(queue->settings.db, &queue->claim);
}

/* Holds the jobs last claimed. False if memory ran out first. */
static bool hold_claimed(job_queue *queue)
{
    for (; queue->claimant && queue->claimed_next < queue->claim.claim.count;
         queue->claimed_next++) {
        held_job *item =
            held_job_create(queue, queue->claimant, &queue->claimed_jobs[queue->claimed_next]);
        if (!item) {
            return false;
        }
        hold(queue, item);
    }
    queue->claimant = NULL;
    return true;
}

/* Of the owners with a backlog and room for a claim, the one nearest to running out. */
static owner_share *next_to_refill(job_queue *queue)
{
    owner_share *found = NULL;
    pthread_mutex_lock(&queue->lock);
    for (owner_share *share = queue->shares; share; share = share->next) {
        if (share->backlog && share->waiting + CLAIM_SIZE <= MAX_WAITING &&
            (!found || share->waiting < found->waiting ||
             (share->waiting == found->waiting && share_goes_before(share, found)))) {
            found = share;
        }
    }
    pthread_mutex_unlock(&queue->lock);
    return found;
}

static size_t free_workers(job_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    const size_t taken = queue->waiting + queue->running;
    pthread_mutex_unlock(&queue->lock);
    return taken < queue->settings.workers ? queue->settings.workers - taken : 0;
}

/* A replica takes no more than it can start, and shares that among the owners who wait. */
static size_t claim_size(job_queue *queue)
{
    if (!queue->replica) {
        return CLAIM_SIZE;
    }
    size_t owners = 0;
    for (const owner_share *share = queue->shares; share; share = share->next) {
        owners += share->backlog;
    }
    const size_t size = owners > 0 ? (free_workers(queue) + owners - 1) / owners : 0;
    return size < CLAIM_SIZE ? size : CLAIM_SIZE;
}

void intake_advance(job_queue *queue)
{
    owner_share *share = !queue->claiming && hold_claimed(queue) ? next_to_refill(queue) : NULL;
    const size_t size = share ? claim_size(queue) : 0;
    if (size > 0) {
        claim(queue, share, size);
    }
}

static bool can_hold(job_queue *queue, const owner_share *share, size_t request_size)
{
    if (queue->closed || share->backlog || queue->claimant == share) {
        return false; /* it would pass older jobs */
    }
    const bool worker_free = free_workers(queue) > 0;
    if (queue->replica) {
        return worker_free && !queue->claiming;
    }
    pthread_mutex_lock(&queue->lock);
    const bool room = share->waiting < MAX_WAITING;
    pthread_mutex_unlock(&queue->lock);
    return room && (worker_free || request_size <= MAX_WAITING_REQUEST_BYTES);
}

void queue_submit(job_queue *queue, store_change *addition, job *work, size_t source_bytes)
{
    const job_record *record = addition->add.record;
    const job_stub stub = {.id = record->id, .memory = job_memory(work)};
    owner_share *share = shares_find(queue, record->owner);
    held_job *item =
        can_hold(queue, share, source_bytes) ? held_job_create(queue, share, &stub) : NULL;
    if (item) {
        item->work = work;
        item->record.created = record->created;
    } else {
        job_free(work);
        share->backlog = true;
    }
    addition->add.held = item != NULL;
    addition->add.memory = stub.memory;
    /* Before a worker can see the job, so that its later changes follow this one. */
    store_submit(queue->settings.db, addition);
    if (item) {
        hold(queue, item);
    }
    queue_advance(queue);
}
