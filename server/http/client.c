#include "http/client.h"

#include "http/request.h"
#include "metrics/metrics.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>

enum {
    SLOWEST_BYTES_PER_MILLISECOND = 16, /* 128 kbit/s; a slower transfer runs out of time */
    OVERLOAD_MILLISECONDS = 1000,       /* the timeout for clients that only take up scarce room */
    HELD_MILLISECONDS = 500, /* until then, a client may have closed only its sending side */
};

static client *client_create(http_server *server, struct MHD_Connection *connection)
{
    const int socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    client *peer = malloc(sizeof *peer);
    if (!peer) {
        shutdown(socket, SHUT_RDWR);
        return NULL;
    }
    *peer = (client){.next = server->clients, .link = &server->clients, .socket = socket};
    if (peer->next) {
        peer->next->link = &peer->next;
    }
    server->clients = peer;
    server->client_count++;
    uv_ip_name(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
               peer->address, sizeof peer->address);
    client_enter(peer, server, CLIENT_AWAITED);
    return peer;
}

static void client_free(http_server *server, client *peer)
{
    *peer->link = peer->next;
    if (peer->next) {
        peer->next->link = peer->link;
    }
    server->client_count--;
    free(peer);
}

void client_notify(void *user, struct MHD_Connection *connection, void **slot,
                   enum MHD_ConnectionNotificationCode what)
{
    http_server *server = user;
    if (what == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = client_create(server, connection);
    } else if (*slot) {
        client_free(server, *slot);
        *slot = NULL;
    }
    metrics_set_connections(server->settings.metrics, server->client_count);
}

client *client_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

void client_enter(client *peer, const http_server *server, client_phase phase)
{
    peer->phase = phase;
    peer->since = uv_now(server->settings.loop);
    peer->bytes = 0;
}

static bool has_hung_up(const client *peer)
{
    struct pollfd watch = {.fd = peer->socket, .events = EPOLLRDHUP}; /* equal to POLLRDHUP */
    return poll(&watch, 1, 0) > 0;
}

static uint64_t allowance(const http_server *server, const client *peer)
{
    const bool spare = peer->phase == CLIENT_AWAITED || peer->phase == CLIENT_REFUSED;
    if (spare && server->client_count > server->settings.connections) {
        return OVERLOAD_MILLISECONDS;
    }
    return (uint64_t)(server->settings.client_timeout * 1000) +
           peer->bytes / SLOWEST_BYTES_PER_MILLISECOND;
}

void clients_sweep(http_server *server)
{
    const uint64_t now = uv_now(server->settings.loop);
    for (client *peer = server->clients; peer; peer = peer->next) {
        if (peer->phase == CLIENT_HELD) {
            if (now - peer->since > HELD_MILLISECONDS && has_hung_up(peer)) {
                request_abandon(peer->current);
            }
        } else if (!peer->timed_out && now - peer->since > allowance(server, peer)) {
            peer->timed_out = true;
            shutdown(peer->socket, SHUT_RDWR); /* libmicrohttpd sees this, and closes it */
        }
    }
}
