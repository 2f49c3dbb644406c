#include "store/writer.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <uv.h>

enum { DEFERRAL_NANOSECONDS = 10 * 1000 * 1000 }; /* the most that this adds to a reply */

struct writer {
    bool (*commit)(database *db, store_change *changes);
    database *db;
    uv_thread_t thread;
    atomic_bool failing;

    uv_mutex_t lock; /* guards the rest */
    uv_cond_t wake;
    store_change *first, **end;
    bool urgent, stopping;
};

/* Waits for changes and takes them all. NULL means stop. */
static store_change *take_batch(writer *self)
{
    uv_mutex_lock(&self->lock);
    while (!self->first && !self->stopping) {
        uv_cond_wait(&self->wake, &self->lock);
    }
    while (!self->urgent && !self->stopping &&
           uv_cond_timedwait(&self->wake, &self->lock, DEFERRAL_NANOSECONDS) == 0) {
    }
    store_change *batch = self->first;
    self->first = NULL;
    self->end = &self->first;
    self->urgent = false;
    uv_mutex_unlock(&self->lock);
    return batch;
}

static void commit_batch(writer *self, store_change *batch)
{
    const bool committed = self->commit(self->db, batch);
    const bool shared = batch->next != NULL;
    while (batch) {
        store_change *change = batch;
        batch = change->next;
        change->next = NULL;
        /* One change that the database cannot take must not fail its neighbours. */
        if (!committed && !(shared && self->commit(self->db, change))) {
            change->status = STORE_UNAVAILABLE;
            atomic_store(&self->failing, true);
        } else if (change->kind == STORE_PROBE) {
            atomic_store(&self->failing, false);
        }
        if (change->mail) {
            mailbox_post(change->mail, &change->completion, change->done, change->user);
        } else {
            change->done(change->user);
        }
    }
}

static void write_until_stopped(void *user)
{
    for (store_change *batch = take_batch(user); batch; batch = take_batch(user)) {
        commit_batch(user, batch);
    }
}

writer *writer_start(bool (*commit)(database *db, store_change *changes), database *db)
{
    writer *self = malloc(sizeof *self);
    if (!self) {
        return NULL;
    }
    *self = (writer){.commit = commit, .db = db, .end = &self->first};
    if (uv_mutex_init(&self->lock) != 0 || uv_cond_init(&self->wake) != 0 ||
        uv_thread_create(&self->thread, write_until_stopped, self) != 0) {
        free(self);
        return NULL;
    }
    return self;
}

void writer_submit(writer *self, store_change *change)
{
    change->next = NULL;
    uv_mutex_lock(&self->lock);
    const bool must_wake = !self->first || (!self->urgent && !change->deferrable);
    self->urgent |= !change->deferrable;
    *self->end = change;
    self->end = &change->next;
    uv_mutex_unlock(&self->lock);
    if (must_wake) {
        uv_cond_signal(&self->wake);
    }
}

bool writer_is_failing(writer *self)
{
    return atomic_load(&self->failing);
}

void writer_stop(writer *self)
{
    uv_mutex_lock(&self->lock);
    self->stopping = true;
    uv_mutex_unlock(&self->lock);
    uv_cond_signal(&self->wake);
    uv_thread_join(&self->thread);
    uv_cond_destroy(&self->wake);
    uv_mutex_destroy(&self->lock);
    free(self);
}
