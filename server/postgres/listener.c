/* A thread that is notified of what the other replicas commit. */
#include "postgres/database.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct pg_listener {
    const database *db;
    store_membership member;
    int stop; /* readable once the thread is to end */
    pthread_t thread;
};

/* Waits for input on `socket`, which may be negative. False if the thread is to end. */
static bool await(const pg_listener *self, int socket, int milliseconds)
{
    struct pollfd inputs[] = {{.fd = self->stop, .events = POLLIN},
                              {.fd = socket, .events = POLLIN}};
    while (poll(inputs, 2, milliseconds) < 0 && errno == EINTR) {
    }
    return inputs[0].revents == 0;
}

static void pass_on(const pg_listener *self, const char *notice)
{
    const size_t sender = sizeof self->db->replica.text - 1;
    if (strlen(notice) > sender && memcmp(notice, self->db->replica.text, sender) != 0) {
        self->member.notify(self->member.user,
                            notice[sender] == PG_NOTICE_QUEUED ? NOTICE_QUEUED : NOTICE_ENDED,
                            notice + sender + 1);
    }
}

/* Returns when the connection breaks, or the thread is to end. */
static void follow(const pg_listener *self, PGconn *handle)
{
    self->member.notify(self->member.user, NOTICE_MISSED, "");
    do {
        for (PGnotify *notice = PQnotifies(handle); notice; notice = PQnotifies(handle)) {
            pass_on(self, notice->extra);
            PQfreemem(notice);
        }
    } while (await(self, PQsocket(handle), -1) && PQconsumeInput(handle));
}

static void *listen_until_stopped(void *user)
{
    const pg_listener *self = user;
    do {
        fault problem; /* the heartbeat logs the same */
        sql_connection *conn = pg_connect(self->db->address, &problem);
        if (conn && pg_script(conn, "LISTEN " PG_CHANNEL)) {
            follow(self, pg_handle(conn));
        }
        pg_disconnect(conn);
    } while (await(self, -1, PG_RECONNECT_MILLISECONDS));
    return NULL;
}

bool pg_join(database *db, const store_membership *member)
{
    pg_listener *self = malloc(sizeof *self);
    if (!self) {
        return false;
    }
    *self = (pg_listener){.db = db, .member = *member, .stop = eventfd(0, EFD_CLOEXEC)};
    if (self->stop < 0 || pthread_create(&self->thread, NULL, listen_until_stopped, self) != 0) {
        if (self->stop >= 0) {
            close(self->stop);
        }
        free(self);
        return false;
    }
    db->lease = (int64_t)(member->lease * 1000);
    db->listener = self;
    return true;
}

void pg_leave(database *db)
{
    pg_listener *self = db->listener;
    eventfd_write(self->stop, 1);
    pthread_join(self->thread, NULL);
    close(self->stop);
    free(self);
    db->listener = NULL;
}
