/* Telling those who wait for a job that it has ended. */
#include "queue/state.h"

void queue_watch(job_queue *queue, job_watcher *watcher)
{
    watcher->next = queue->watchers;
    queue->watchers = watcher;
}

void queue_unwatch(job_queue *queue, job_watcher *watcher)
{
    for (job_watcher **link = &queue->watchers; *link; link = &(*link)->next) {
        if (*link == watcher) {
            *link = watcher->next;
            return;
        }
    }
}

void watchers_notify(job_queue *queue, const identifier *id, job_record *ending)
{
    /* They are taken out first, since one that is notified may watch again. */
    job_watcher *chosen = NULL, **link = &queue->watchers;
    while (*link) {
        job_watcher *watcher = *link;
        if (id && !id_equal(&watcher->id, id)) {
            link = &watcher->next;
            continue;
        }
        *link = watcher->next;
        watcher->next = chosen;
        chosen = watcher;
    }
    while (chosen) {
        job_watcher *watcher = chosen;
        chosen = watcher->next;
        watcher->notify(watcher->user, ending);
        ending = NULL;
    }
}
