/* Keeping in step with the other daemons on a shared store: their notices, and a heartbeat that
 * renews this one's leases. Notices only save time; the heartbeat makes up for any that is lost. */
#include "queue/state.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A lease outlasts a few missed heartbeats, and progress and counts are at most a second old. */
enum { HEARTBEATS_PER_LEASE = 4, LONGEST_PERIOD_SECONDS = 1 };

typedef struct {
    store_notice kind;
    char subject[OWNER_SIZE];
} notice;

struct replica {
    job_queue *queue;
    uv_timer_t timer;
    uv_async_t wake;
    bool heartbeat_pending;
    store_change heartbeat;
    buffer leases, counts; /* of job_lease and of owner_count */

    pthread_mutex_t lock; /* guards the rest */
    buffer unread;        /* of notice */
};

static void post_notice(void *user, store_notice kind, const char *subject)
{
    replica *self = user;
    notice item = {.kind = kind};
    snprintf(item.subject, sizeof item.subject, "%s", subject);
    pthread_mutex_lock(&self->lock);
    buffer_append(&self->unread, &item, sizeof item);
    pthread_mutex_unlock(&self->lock);
    uv_async_send(&self->wake);
}

static void read_notices(uv_async_t *wake)
{
    replica *self = wake->data;
    pthread_mutex_lock(&self->lock);
    buffer unread = self->unread;
    self->unread = (buffer){0};
    pthread_mutex_unlock(&self->lock);

    const notice *items = (const notice *)(void *)unread.data;
    bool missed = unread.failed;
    for (size_t i = 0; i < unread.size / sizeof *items; i++) {
        identifier id;
        missed |= items[i].kind == NOTICE_MISSED;
        if (items[i].kind == NOTICE_ENDED && id_read(&id, items[i].subject)) {
            queue_withdraw(self->queue, &id);
        } else if (items[i].kind == NOTICE_QUEUED) {
            owner_share *share = shares_obtain(self->queue, items[i].subject);
            if (share) {
                share->backlog = true;
            }
        }
    }
    buffer_free(&unread);
    if (missed) {
        watchers_notify(self->queue, NULL, NULL);
    }
    queue_advance(self->queue);
}

static void on_heartbeat_done(void *user)
{
    replica *self = user;
    self->heartbeat_pending = false;
    if (self->heartbeat.status == STORE_OK) {
        shares_end_count(self->queue, &self->counts);
        for (size_t i = 0; i < self->heartbeat.heartbeat.count; i++) {
            if (self->heartbeat.heartbeat.leases[i].lost) {
                queue_withdraw(self->queue, &self->heartbeat.heartbeat.leases[i].id);
            }
        }
    }
    queue_advance(self->queue);
}

static void send_heartbeat(uv_timer_t *timer)
{
    replica *self = timer->data;
    job_queue *queue = self->queue;
    if (self->heartbeat_pending || (queue->closed && !queue_is_busy(queue))) {
        return;
    }
    buffer_free(&self->leases);
    pthread_mutex_lock(&queue->lock);
    for (const held_job *item = queue->held; item; item = item->next) {
        const job_lease lease = {.id = item->stub.id,
                                 .progress = fmin(fmax(atomic_load(&item->progress), 0), 1)};
        buffer_append(&self->leases, &lease, sizeof lease);
    }
    pthread_mutex_unlock(&queue->lock);

    shares_begin_count(queue);
    self->heartbeat_pending = true;
    self->heartbeat = (store_change){
        .kind = STORE_HEARTBEAT,
        .heartbeat = {.leases = (job_lease *)(void *)self->leases.data,
                      .count = self->leases.size / sizeof(job_lease),
                      .counts = &self->counts},
        .done = on_heartbeat_done,
        .mail = queue->settings.mail,
        .user = self,
    };
    store_submit(queue->settings.db, &self->heartbeat);
}

static void free_closed(uv_handle_t *timer)
{
    replica *self = timer->data;
    buffer_free(&self->leases);
    buffer_free(&self->counts);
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
    if (uv_async_init(settings->loop, &self->wake, read_notices) != 0) {
        free(self);
        return NULL;
    }
    uv_timer_init(settings->loop, &self->timer);
    self->wake.data = self->timer.data = self;
    const store_membership member = {.lease = settings->lease, .notify = post_notice, .user = self};
    if (!store_join(settings->db, &member)) {
        uv_close((uv_handle_t *)&self->wake, close_timer);
        return NULL;
    }
    const uint64_t period =
        (uint64_t)(1000 * fmin(LONGEST_PERIOD_SECONDS, settings->lease / HEARTBEATS_PER_LEASE));
    uv_timer_start(&self->timer, send_heartbeat, period, period);
    return self;
}

bool replica_is_busy(const replica *self)
{
    return self && self->heartbeat_pending;
}

void replica_free(replica *self)
{
    if (self) {
        store_leave(self->queue->settings.db);
        uv_timer_stop(&self->timer);
        uv_close((uv_handle_t *)&self->wake, close_timer);
    }
}
