/* Keeping in step with the other daemons on a shared store: their news, and a heartbeat that renews
 * this one's leases. News only saves time; the heartbeat makes up for any that is lost. */
#include "queue/state.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PULSES_PER_LEASE = 4 };

typedef struct {
    store_news kind;
    char subject[OWNER_SIZE];
} news;

struct replica {
    job_queue *queue;
    uv_timer_t timer;
    uv_async_t wake;
    bool pulsing;
    store_change pulse;
    letter pulsed;
    buffer leases, census; /* of job_lease and of owner_count */

    pthread_mutex_t lock; /* guards the rest */
    buffer unread;        /* of news */
};

static void hear(void *user, store_news kind, const char *subject)
{
    replica *self = user;
    news item = {.kind = kind};
    snprintf(item.subject, sizeof item.subject, "%s", subject);
    pthread_mutex_lock(&self->lock);
    buffer_append(&self->unread, &item, sizeof item);
    pthread_mutex_unlock(&self->lock);
    uv_async_send(&self->wake);
}

static void read_news(uv_async_t *wake)
{
    replica *self = wake->data;
    pthread_mutex_lock(&self->lock);
    buffer unread = self->unread;
    self->unread = (buffer){0};
    pthread_mutex_unlock(&self->lock);

    const news *items = (const news *)(void *)unread.data;
    bool missed = unread.failed;
    for (size_t i = 0; i < unread.size / sizeof *items; i++) {
        identifier id;
        missed |= items[i].kind == NEWS_MISSED;
        if (items[i].kind == NEWS_ENDED && id_read(&id, items[i].subject)) {
            queue_withdraw(self->queue, &id);
        } else if (items[i].kind == NEWS_QUEUED) {
            lanes_note_backlog(self->queue, items[i].subject);
        }
    }
    buffer_free(&unread);
    if (missed) {
        watchers_notify(self->queue, NULL, NULL);
    }
    queue_advance(self->queue);
}

static void on_pulsed(void *user)
{
    replica *self = user;
    self->pulsing = false;
    if (self->pulse.status == STORE_OK) {
        lanes_end_census(self->queue, (const owner_count *)(void *)self->census.data,
                         self->census.size / sizeof(owner_count));
        for (size_t i = 0; i < self->pulse.pulse.count; i++) {
            if (self->pulse.pulse.leases[i].lost) {
                queue_withdraw(self->queue, &self->pulse.pulse.leases[i].id);
            }
        }
    }
    queue_advance(self->queue);
}

static void post_pulsed(void *user)
{
    replica *self = user;
    mailbox_post(self->queue->settings.mail, &self->pulsed, on_pulsed, self);
}

static void pulse(uv_timer_t *timer)
{
    replica *self = timer->data;
    job_queue *queue = self->queue;
    if (self->pulsing || (queue->closed && !queue_is_busy(queue))) {
        return;
    }
    buffer_free(&self->leases);
    pthread_mutex_lock(&queue->lock);
    for (const ticket *item = queue->tickets; item; item = item->next) {
        const job_lease lease = {.id = item->stub.id,
                                 .progress = fmin(fmax(atomic_load(&item->progress), 0), 1)};
        buffer_append(&self->leases, &lease, sizeof lease);
    }
    pthread_mutex_unlock(&queue->lock);

    lanes_begin_census(queue);
    self->pulsing = true;
    self->pulse = (store_change){
        .kind = STORE_PULSE,
        .pulse = {.leases = (job_lease *)(void *)self->leases.data,
                  .count = self->leases.size / sizeof(job_lease),
                  .census = &self->census},
        .done = post_pulsed,
        .user = self,
    };
    store_submit(queue->settings.db, &self->pulse);
}

static void free_closed(uv_handle_t *timer)
{
    replica *self = timer->data;
    buffer_free(&self->leases);
    buffer_free(&self->census);
    buffer_free(&self->unread);
    free(self);
}

static void close_timer(uv_handle_t *wake)
{
    replica *self = wake->data;
    uv_close((uv_handle_t *)&self->timer, free_closed);
}

replica *replica_create(job_queue *queue)
{
    const queue_settings *settings = &queue->settings;
    replica *self = malloc(sizeof *self);
    if (!self) {
        return NULL;
    }
    *self = (replica){.queue = queue, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (uv_async_init(settings->loop, &self->wake, read_news) != 0) {
        free(self);
        return NULL;
    }
    uv_timer_init(settings->loop, &self->timer);
    self->wake.data = self->timer.data = self;
    const store_membership member = {.lease = settings->lease, .hear = hear, .user = self};
    if (!store_join(settings->db, &member)) {
        uv_close((uv_handle_t *)&self->wake, close_timer);
        return NULL;
    }
    const uint64_t period = (uint64_t)(1000 * fmin(1, settings->lease / PULSES_PER_LEASE));
    uv_timer_start(&self->timer, pulse, period, period);
    return self;
}

bool replica_is_busy(const replica *self)
{
    return self && self->pulsing;
}

void replica_free(replica *self)
{
    if (self) {
        store_leave(self->queue->settings.db);
        uv_timer_stop(&self->timer);
        uv_close((uv_handle_t *)&self->wake, close_timer);
    }
}
