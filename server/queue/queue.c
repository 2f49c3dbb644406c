/* Which jobs the daemon holds. */
#include "queue/state.h"

#include <stdlib.h>

enum {
    MAX_WAITING = 2 * CLAIM_SIZE,
    MAX_WAITING_REQUEST_BYTES = 64 << 10, /* a larger job that must wait is read again later */
    RETRY_MILLISECONDS = 1000,
};

static void hold(job_queue *queue, ticket *item)
{
    pthread_mutex_lock(&queue->lock);
    ticket **link = &queue->tickets;
    while (*link) {
        link = &(*link)->next;
    }
    *link = item;
    queue->waiting++;
    pthread_mutex_unlock(&queue->lock);
}

void queue_discard(job_queue *queue, ticket *item)
{
    for (ticket **link = &queue->tickets; *link; link = &(*link)->next) {
        if (*link == item) {
            *link = item->next;
            break;
        }
    }
    ticket_free(item);
}

static void on_claimed(void *user)
{
    job_queue *queue = user;
    queue->claiming = false;
    queue->claimed_next = 0;
    if (queue->claim.status != STORE_OK) {
        queue->claim.claim.count = 0;
        queue->backlog = true;
        return; /* until the retry timer */
    }
    queue->backlog |= queue->claim.claim.count == CLAIM_SIZE;
    queue_advance(queue);
}

static void post_claimed(void *user)
{
    job_queue *queue = user;
    mailbox_post(queue->settings.mail, &queue->claimed, on_claimed, queue);
}

static void claim(job_queue *queue)
{
    queue->backlog = false;
    queue->claiming = true;
    queue->claim = (store_change){
        .kind = STORE_CLAIM_JOBS,
        .claim = {.ids = queue->claimed_ids, .capacity = CLAIM_SIZE},
        .done = post_claimed,
        .user = queue,
    };
    store_submit(queue->settings.db, &queue->claim);
}

/* Gives tickets to the jobs last claimed. False if memory ran out first. */
static bool hold_claimed(job_queue *queue)
{
    for (; queue->claimed_next < queue->claim.claim.count; queue->claimed_next++) {
        ticket *item = ticket_create(queue, &queue->claimed_ids[queue->claimed_next]);
        if (!item) {
            return false;
        }
        hold(queue, item);
    }
    return true;
}

static size_t count_waiting(job_queue *queue, bool *worker_free)
{
    pthread_mutex_lock(&queue->lock);
    const size_t waiting = queue->waiting;
    if (worker_free) {
        *worker_free = waiting + queue->running < queue->settings.workers;
    }
    pthread_mutex_unlock(&queue->lock);
    return waiting;
}

void queue_advance(job_queue *queue)
{
    if (queue->closed) {
        return;
    }
    if (!queue->claiming && hold_claimed(queue) && queue->backlog &&
        count_waiting(queue, NULL) + CLAIM_SIZE <= MAX_WAITING) {
        claim(queue);
    }
    workers_start(queue);
}

static bool can_hold(job_queue *queue, size_t request_size)
{
    if (queue->closed || queue->backlog || queue->claiming) {
        return false; /* it would pass older jobs */
    }
    bool worker_free = false;
    return count_waiting(queue, &worker_free) < MAX_WAITING &&
           (worker_free || request_size <= MAX_WAITING_REQUEST_BYTES);
}

void queue_submit(job_queue *queue, store_change *addition, job *work)
{
    ticket *item = can_hold(queue, addition->add.request->size)
                       ? ticket_create(queue, &addition->add.record->id)
                       : NULL;
    addition->add.held = item != NULL;
    /* Before a worker can see the job, so that its later changes follow this one. */
    store_submit(queue->settings.db, addition);
    if (item) {
        item->work = work;
        hold(queue, item);
    } else {
        job_free(work);
        queue->backlog = true;
    }
    queue_advance(queue);
}

/* Stops a job, or with no `id` all of them. */
static void stop(job_queue *queue, const identifier *id)
{
    pthread_mutex_lock(&queue->lock);
    for (ticket *item = queue->tickets, *next = NULL; item; item = next) {
        next = item->next;
        if (id && !id_equal(&item->record.id, id)) {
            continue;
        }
        atomic_store(&item->stop, true);
        if (item->state == TICKET_WAITING) {
            queue->waiting--;
            queue_discard(queue, item);
        }
    }
    pthread_mutex_unlock(&queue->lock);
    watchers_notify(queue, id, NULL);
}

void queue_withdraw(job_queue *queue, const identifier *id)
{
    stop(queue, id);
    queue_advance(queue);
}

double queue_progress(job_queue *queue, const identifier *id)
{
    pthread_mutex_lock(&queue->lock);
    ticket *item = queue->tickets;
    while (item && !id_equal(&item->record.id, id)) {
        item = item->next;
    }
    const double progress = item ? atomic_load(&item->progress) : 0;
    pthread_mutex_unlock(&queue->lock);
    return progress;
}

/* Takes up again whatever failed for want of the store or of memory. */
static void retry(uv_timer_t *timer)
{
    job_queue *queue = timer->data;
    pthread_mutex_lock(&queue->lock);
    for (ticket *item = queue->tickets; item; item = item->next) {
        if (item->state == TICKET_UNREAD) {
            item->state = TICKET_WAITING;
            queue->waiting++;
        } else if (item->state == TICKET_UNSAVED) {
            item->state = TICKET_SAVING;
            workers_save(item);
        }
    }
    pthread_mutex_unlock(&queue->lock);
    queue_advance(queue);
}

job_queue *queue_create(const queue_settings *settings)
{
    job_queue *queue = malloc(sizeof *queue);
    if (queue) {
        *queue =
            (job_queue){.settings = *settings, .backlog = true, .lock = PTHREAD_MUTEX_INITIALIZER};
        uv_timer_init(settings->loop, &queue->retry);
        queue->retry.data = queue;
        uv_timer_start(&queue->retry, retry, RETRY_MILLISECONDS, RETRY_MILLISECONDS);
        queue_advance(queue);
    }
    return queue;
}

void queue_close(job_queue *queue)
{
    queue->closed = true;
    uv_timer_stop(&queue->retry);
    stop(queue, NULL);
}

bool queue_is_closed(const job_queue *queue)
{
    return queue->closed;
}

bool queue_is_busy(job_queue *queue)
{
    bool busy = queue->claiming || queue->pool_tasks > 0;
    pthread_mutex_lock(&queue->lock);
    for (const ticket *item = queue->tickets; item; item = item->next) {
        busy |= item->state == TICKET_SAVING;
    }
    pthread_mutex_unlock(&queue->lock);
    return busy;
}

static void free_closed(uv_handle_t *timer)
{
    free(timer->data);
}

void queue_free(job_queue *queue)
{
    while (queue->tickets) {
        ticket *item = queue->tickets;
        queue->tickets = item->next;
        ticket_free(item);
    }
    uv_close((uv_handle_t *)&queue->retry, free_closed);
}
