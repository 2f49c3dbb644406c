#include "store/housekeeper.h"

#include "base/clock.h"

#include <stdlib.h>

enum {
    TICK_MILLISECONDS = 1000,       /* between tries on a failing store */
    SWEEP_MILLISECONDS = 60 * 1000, /* the most by which a job outlasts its retention */
    /* A submission that has read an asset needs it to be there until the job is stored. */
    ASSET_LINGER_MILLISECONDS = 10 * 60 * 1000,
};

struct housekeeper {
    mailbox *mail;
    store *db;
    double retention; /* milliseconds */
    uv_timer_t timer;
    uint64_t next_sweep; /* by uv_now */
    bool busy, stopped;
    store_change change;
};

static void sweep(housekeeper *self);

static void on_done(void *user)
{
    housekeeper *self = user;
    self->busy = false;
    if (!self->stopped && self->change.kind == STORE_SWEEP && self->change.status == STORE_OK) {
        sweep(self); /* there may be more than one batch */
    }
}

static void submit(housekeeper *self, store_change change)
{
    self->busy = true;
    self->change = change;
    self->change.done = on_done;
    self->change.mail = self->mail;
    self->change.user = self;
    store_submit(self->db, &self->change);
}

static void sweep(housekeeper *self)
{
    const int64_t now = clock_now();
    const bool expiring = self->retention > 0 && self->retention < (double)now;
    const bool brief = expiring && self->retention < SWEEP_MILLISECONDS;
    self->next_sweep =
        uv_now(self->timer.loop) + (brief ? (uint64_t)self->retention : SWEEP_MILLISECONDS);
    submit(self, (store_change){
                     .kind = STORE_SWEEP,
                     .sweep = {.jobs_before = expiring ? now - (int64_t)self->retention : 0,
                               .assets_before = now - ASSET_LINGER_MILLISECONDS},
                 });
}

static void on_tick(uv_timer_t *timer)
{
    housekeeper *self = timer->data;
    if (self->busy) {
        return;
    }
    if (store_is_failing(self->db) && self->change.kind != STORE_PROBE) {
        submit(self, (store_change){.kind = STORE_PROBE});
    } else if (store_is_failing(self->db) || uv_now(timer->loop) >= self->next_sweep) {
        sweep(self); /* between probes, it may make the room that they lack */
    }
}

housekeeper *housekeeper_create(uv_loop_t *loop, mailbox *mail, store *db, double retention)
{
    housekeeper *self = malloc(sizeof *self);
    if (self) {
        *self = (housekeeper){.mail = mail, .db = db, .retention = retention * 1000};
        uv_timer_init(loop, &self->timer);
        self->timer.data = self;
        uv_timer_start(&self->timer, on_tick, TICK_MILLISECONDS, TICK_MILLISECONDS);
    }
    return self;
}

void housekeeper_stop(housekeeper *self)
{
    self->stopped = true;
    uv_timer_stop(&self->timer);
}

bool housekeeper_is_busy(const housekeeper *self)
{
    return self->busy;
}

static void free_closed(uv_handle_t *timer)
{
    free(timer->data);
}

void housekeeper_free(housekeeper *self)
{
    if (self) {
        uv_close((uv_handle_t *)&self->timer, free_closed);
    }
}
