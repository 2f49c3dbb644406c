/* Pool tasks that run held jobs. Each goes from one to the next without returning to the loop. */
#include "queue/state.h"

#include <stdlib.h>

/* Workers pause while the store is this far behind. */
enum { MAX_UNSAVED_BYTES = 64 << 20 };

static void on_saved(void *user)
{
    held_job *item = user;
    job_queue *queue = item->queue;
    const store_status status = item->ending.status;
    const size_t size = item->record.text.size;
    if (status == STORE_OK) {
        queue_release(queue, item->record.owner);
        queue->settings.on_end(queue->settings.user, &item->record);
        watchers_notify(queue, &item->record.id, &item->record);
    } else if (status == STORE_MISSING) {
        /* An earlier try may have been committed, with only the answer lost. */
        watchers_notify(queue, &item->record.id, NULL);
    }
    pthread_mutex_lock(&queue->lock);
    if (status == STORE_UNAVAILABLE) {
        item->state = HELD_UNSAVED;
    } else {
        queue->unsaved_bytes -= size;
        queue_discard(queue, item);
    }
    pthread_mutex_unlock(&queue->lock);
    queue_advance(queue);
}

/* A commit costs as much as a small job, so endings gather until they are as many as the jobs that
 * wait. Those keep the workers busy during the commit. With none waiting there is no delay. */
void workers_save(held_job *item)
{
    job_queue *queue = item->queue;
    const bool deferrable = queue->deferred + 1 < queue->waiting;
    queue->deferred = deferrable ? queue->deferred + 1 : 0;
    item->ending = (store_change){.kind = STORE_END_JOB,
                                  .job = &item->record,
                                  .deferrable = deferrable,
                                  .done = on_saved,
                                  .mail = queue->settings.mail,
                                  .user = item};
    store_submit(queue->settings.db, &item->ending);
}

static held_job *next_job(job_queue *queue)
{
    return queue->unsaved_bytes < MAX_UNSAVED_BYTES ? shares_next_job(queue) : NULL;
}

/* The next job to run, or NULL, after which the worker must end. */
static held_job *take(job_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    held_job *item = next_job(queue);
    if (item) {
        item->state = HELD_RUNNING;
        item->share->waiting--;
        item->share->running++;
        item->share->last_turn = ++queue->turns;
        queue->waiting--;
        queue->running++;
        queue->memory += item->stub.memory;
        queue->alone = held_job_runs_alone(item);
    } else {
        queue->workers--;
    }
    pthread_mutex_unlock(&queue->lock);
    return item;
}

static void finish_run(job_queue *queue, held_job *item, store_status status)
{
    pthread_mutex_lock(&queue->lock);
    item->share->running--;
    queue->running--;
    queue->memory -= item->stub.memory;
    queue->alone = false;
    if (status == STORE_OK) {
        item->state = HELD_SAVING;
        queue->unsaved_bytes += item->record.text.size;
        /* Under the lock, so that it is stored before a job that may kill the daemon starts. */
        workers_save(item);
    } else if (status == STORE_UNAVAILABLE) {
        item->state = HELD_UNREAD;
    } else {
        queue_discard(queue, item);
    }
    pthread_mutex_unlock(&queue->lock);
}

static void work(uv_work_t *task)
{
    job_queue *queue = task->data;
    for (held_job *item = take(queue); item; item = take(queue)) {
        finish_run(queue, item, held_job_run(item, &queue->settings));
    }
}

static void after_work(uv_work_t *task, int status)
{
    (void)status;
    job_queue *queue = task->data;
    free(task);
    queue->pool_tasks--;
    queue_advance(queue);
}

void workers_start(job_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while (queue->workers < queue->settings.workers &&
           queue->workers < queue->running + queue->waiting && next_job(queue)) {
        uv_work_t *task = malloc(sizeof *task);
        if (!task) {
            break; /* the retry timer comes back here */
        }
        task->data = queue;
        queue->workers++;
        queue->pool_tasks++;
        uv_queue_work(queue->settings.loop, task, work, after_work);
    }
    pthread_mutex_unlock(&queue->lock);
}

static bool borrow(void *user)
{
    job_queue *queue = user;
    pthread_mutex_lock(&queue->lock);
    const bool idle = queue->running + queue->lent < queue->settings.workers && !next_job(queue);
    queue->lent += idle;
    pthread_mutex_unlock(&queue->lock);
    return idle;
}

static void give_back(void *user)
{
    job_queue *queue = user;
    pthread_mutex_lock(&queue->lock);
    queue->lent--;
    pthread_mutex_unlock(&queue->lock);
}

tb_spare_threads workers_spare(job_queue *queue)
{
    return (tb_spare_threads){.borrow = borrow, .give_back = give_back, .user = queue};
}
