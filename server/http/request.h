/* What the server and its requests share. */
#pragma once

#include "http/client.h"

struct http_server {
    http_settings settings;
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timer, sweep;
    uv_idle_t soon;
    unsigned open_handles;
    client *clients;
    size_t client_count;
    size_t requests;   /* that have a connection */
    size_t counted;    /* of those, the ones that count against the limit on connections */
    size_t abandoned;  /* requests that a route still holds though their clients left */
    size_t suspended;  /* connections */
    size_t body_bytes; /* of the bodies that no route has read yet */
    bool closed;
    uint64_t deadline; /* for slow clients, once closed */
};

typedef struct request {
    exchange call; /* first, so that either pointer leads to the other */
    http_server *server;
    struct MHD_Connection *connection; /* NULL once it has closed */
    client *peer;                      /* likewise */
    /* Copies, since a route may outlast the connection: each name and value, ended by a NUL. */
    buffer headers, parameters;
    char method[16], path[256]; /* for the log, and so perhaps cut */
    uint64_t began;             /* nanoseconds */
    size_t received;            /* bytes of the body */
    size_t body_counted;        /* of those, the ones in the server's body_bytes */
    size_t reply_bytes;
    unsigned holds, status;
    bool counted, head_checked, dispatched, suspended, abandoned, query_has_nul;
    uv_work_t task;
    exchange_step *on_pool, *on_loop;
} request;

/* A client that is still sending cannot hear a refusal, so this much excess is read and dropped. */
enum { MAX_DISCARDED_BYTES = 256 << 20 };

/* Has libmicrohttpd run soon: resuming a connection does not wake the loop. */
void http_wake(http_server *server);
/* Once the server has closed, gives clients a short time from now to take their replies. */
void http_linger(http_server *server);

/* libmicrohttpd's callbacks. `user` is the server. */
enum MHD_Result request_advance(void *user, struct MHD_Connection *connection, const char *path,
                                const char *method, const char *version, const char *upload,
                                size_t *upload_size, void **slot);
void request_complete(void *user, struct MHD_Connection *connection, void **slot,
                      enum MHD_RequestTerminationCode why);
/* Closes the connection of a held request. Its route carries on, and its reply is dropped. */
void request_abandon(request *self);

/* Takes in the head, finds the route and starts admission. Any of these may refuse. */
void intake_begin(request *self, const char *method, const char *path);
/* Judges the rest of the head after admission. True if the refusal should not wait for the body. */
bool intake_check_head(request *self);
/* Takes part of the body. False if the connection should be dropped. */
bool intake_receive(request *self, const char *bytes, size_t size);
/* Stops counting the body against the limit on all bodies. */
void intake_release_body(request *self);

/* Queues a reply, and takes its buffers. */
enum MHD_Result response_send(struct MHD_Connection *connection, http_reply *reply);
size_t response_size(const http_reply *reply);
