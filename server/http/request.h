/* What the server and its requests share. */
#ifndef SERVER_HTTP_REQUEST_H
#define SERVER_HTTP_REQUEST_H

#include "http/server.h"

#include <microhttpd.h>

struct http_server {
    http_settings settings;
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timer;
    uv_idle_t soon;
    unsigned open_handles;
    size_t requests, suspended;
    bool closed;
    uint64_t deadline; /* for slow clients, once closed */
};

/* Has libmicrohttpd run soon: resuming a connection does not wake the loop. */
void http_wake(http_server *server);

/* libmicrohttpd's callbacks. `user` is the server. */
enum MHD_Result request_advance(void *user, struct MHD_Connection *connection, const char *path,
                                const char *method, const char *version, const char *upload,
                                size_t *upload_size, void **slot);
void request_complete(void *user, struct MHD_Connection *connection, void **slot,
                      enum MHD_RequestTerminationCode why);

/* Queues a reply, and takes its buffers. */
enum MHD_Result response_send(struct MHD_Connection *connection, http_reply *reply);

#endif
