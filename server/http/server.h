/* libmicrohttpd, driven by a libuv loop. Call from the loop's thread only. */
#ifndef SERVER_HTTP_SERVER_H
#define SERVER_HTTP_SERVER_H

#include "http/exchange.h"

#include <uv.h>

typedef struct http_server http_server;

typedef struct {
    uv_loop_t *loop;
    int listener;               /* a listening socket, which the server takes */
    const route *const *routes; /* as for router_match */
    void *application;
    /* If set, called on the loop for each request that has a route, before its body is read. It may
     * refuse the request, and may hold or offload it. */
    exchange_step *admit;
    size_t body_bytes; /* the limit */
} http_settings;

/* NULL if the system refuses memory or descriptors. */
http_server *http_start(const http_settings *settings);
/* Answers new requests with 503 from now on. */
void http_close(http_server *server);
/* After http_close, run the loop until this is false. Then free. Clients that are slow to take
 * their replies count only for a short time. */
bool http_is_busy(const http_server *server);
void http_free(http_server *server);

/* The reply is sent when a route's steps have returned and each hold has been released. */
void exchange_hold(exchange *call);
void exchange_release(exchange *call);
/* Holds the exchange while `on_pool` and then `on_loop` run. One such pair may run at a time. */
void exchange_offload(exchange *call, exchange_step *on_pool, exchange_step *on_loop);

#endif
