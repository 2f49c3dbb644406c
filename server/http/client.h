/* A connection, and how long it may stay in each phase. libmicrohttpd notices only a client that
 * is wholly silent; this also ends those that trickle, and those that left while held. */
#pragma once

#include "http/server.h"

#include <microhttpd.h>

typedef enum {
    CLIENT_AWAITED,   /* idle, or sending headers */
    CLIENT_UPLOADING, /* sending a body */
    CLIENT_REFUSED,   /* sending a body that is dropped */
    CLIENT_HELD,      /* waiting for its reply */
    CLIENT_READING,   /* taking its reply */
} client_phase;

typedef struct client {
    struct client *next, **link;
    struct request *current; /* or NULL */
    int socket;
    client_phase phase;
    uint64_t since; /* by the loop's clock */
    size_t bytes;   /* of the phase, each of which earns more time */
    bool timed_out;
    char address[INET6_ADDRSTRLEN];
} client;

/* libmicrohttpd's callback. `user` is the server. */
void client_notify(void *user, struct MHD_Connection *connection, void **slot,
                   enum MHD_ConnectionNotificationCode what);
/* NULL if memory ran out when it connected. */
client *client_of(struct MHD_Connection *connection);
void client_enter(client *peer, const http_server *server, client_phase phase);
/* Ends the connections that are late or gone. */
void clients_sweep(http_server *server);
