/* The queue's life: starting, stopping jobs, retrying and closing. */
#include "queue/state.h"

#include <math.h>
#include <stdlib.h>

enum { RETRY_MILLISECONDS = 1000 }; /* as long as a 503 asks clients to wait */

void queue_mark_waiting(job_queue *queue, held_job *item)
{
    item->state = HELD_WAITING;
    item->share->waiting++;
    queue->waiting++;
}

void queue_discard(job_queue *queue, held_job *item)
{
    for (held_job **link = &queue->held; *link; link = &(*link)->next) {
        if (*link == item) {
            *link = item->next;
            break;
        }
    }
    held_job_free(item);
}

void queue_advance(job_queue *queue)
{
    if (!queue->closed) {
        intake_advance(queue);
        workers_start(queue);
    } else if (!queue_is_busy(queue)) {
        watchers_notify(queue, NULL, NULL);
    }
}

/* Drops a job if it waits, and may interrupt it if it runs. No `id` means all of them. */
static void stop(job_queue *queue, const identifier *id, bool interrupt)
{
    pthread_mutex_lock(&queue->lock);
    for (held_job *item = queue->held, *next = NULL; item; item = next) {
        next = item->next;
        if (id && !id_equal(&item->record.id, id)) {
            continue;
        }
        if (item->state == HELD_WAITING) {
            item->share->waiting--;
            queue->waiting--;
            queue_discard(queue, item);
        } else if (interrupt) {
            atomic_store(&item->stop, true);
        }
    }
    pthread_mutex_unlock(&queue->lock);
}

void queue_withdraw(job_queue *queue, const identifier *id)
{
    stop(queue, id, true);
    watchers_notify(queue, id, NULL);
    queue_advance(queue);
}

void queue_count(job_queue *queue, size_t *queued, size_t *running)
{
    pthread_mutex_lock(&queue->lock);
    *running = queue->running;
    pthread_mutex_unlock(&queue->lock);
    const size_t pending = shares_pending(queue);
    *queued = pending > *running ? pending - *running : 0;
}

double queue_progress(job_queue *queue, const identifier *id)
{
    pthread_mutex_lock(&queue->lock);
    held_job *item = queue->held;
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
    for (held_job *item = queue->held; item; item = item->next) {
        if (item->state == HELD_UNREAD) {
            queue_mark_waiting(queue, item);
        } else if (item->state == HELD_UNSAVED) {
            item->state = HELD_SAVING;
            workers_save(item);
        }
    }
    pthread_mutex_unlock(&queue->lock);
    queue_advance(queue);
}

job_queue *queue_create(const queue_settings *settings, fault *problem)
{
    job_queue *queue = malloc(sizeof *queue);
    if (!queue) {
        fault_out_of_memory(problem);
        return NULL;
    }
    *queue = (job_queue){.settings = *settings, .lock = PTHREAD_MUTEX_INITIALIZER};
    bool ok = shares_open(queue, problem);
    if (ok && store_is_shared(settings->db)) {
        queue->replica = replica_create(queue);
        ok = queue->replica || fault_out_of_memory(problem);
    }
    if (!ok) {
        shares_free(queue);
        free(queue);
        return NULL;
    }
    uv_timer_init(settings->loop, &queue->timer);
    queue->timer.data = queue;
    uv_timer_start(&queue->timer, retry, RETRY_MILLISECONDS, RETRY_MILLISECONDS);
    queue_advance(queue);
    return queue;
}

static void end_grace(uv_timer_t *timer)
{
    stop(timer->data, NULL, true);
    queue_advance(timer->data);
}

void queue_close(job_queue *queue, double grace)
{
    queue->closed = true;
    uv_timer_start(&queue->timer, end_grace, (uint64_t)ceil(grace * 1000), 0);
    stop(queue, NULL, false);
    queue_advance(queue);
}

bool queue_is_closed(const job_queue *queue)
{
    return queue->closed;
}

bool queue_is_busy(job_queue *queue)
{
    bool busy = queue->claiming || queue->pool_tasks > 0 || replica_is_busy(queue->replica);
    pthread_mutex_lock(&queue->lock);
    for (const held_job *item = queue->held; item; item = item->next) {
        busy |= item->state == HELD_SAVING;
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
    replica_free(queue->replica);
    while (queue->held) {
        held_job *item = queue->held;
        queue->held = item->next;
        held_job_free(item);
    }
    shares_free(queue);
    uv_close((uv_handle_t *)&queue->timer, free_closed);
}
