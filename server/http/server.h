/* libmicrohttpd, driven by a libuv loop. Call from the loop's thread only. */
#pragma once

#include "http/exchange.h"

#include <uv.h>

/* Room to answer probes and to refuse politely when the daemon is full. */
enum { HTTP_SPARE_CONNECTIONS = 128 };

typedef struct http_server http_server;

typedef struct {
    uv_loop_t *loop;
    int listener;               /* a listening socket, which the server takes */
    const route *const *routes; /* as for router_match */
    void *application;
    /* Called on the loop for each request that has a route, before its body is read. It may
     * refuse the request, and may hold or offload it. */
    exchange_step *admit;
    struct metrics *metrics;
    size_t body_bytes, total_body_bytes; /* the limits on one body, and on all at once */
    size_t connections;        /* served at once; HTTP_SPARE_CONNECTIONS more are accepted */
    double client_timeout;     /* seconds */
    const char *allowed_hosts; /* as for origin_check */
    bool has_tokens;           /* so open routes answer to any Host */
    const char *tls_certificate, *tls_key; /* PEM text that outlasts the server, or NULL */
} http_settings;

/* NULL if the system refuses memory or descriptors. */
http_server *http_start(const http_settings *settings);
/* Answers new requests with 503 from now on, except on open routes. */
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
