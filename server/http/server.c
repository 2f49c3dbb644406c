#include "http/request.h"

#include <math.h>
#include <stdlib.h>

enum {
    SWEEP_MILLISECONDS = 250,    /* the precision of clients' timeouts */
    CLOSING_MILLISECONDS = 2000, /* for clients to take their replies from a stopping daemon */
};

static void on_timer(uv_timer_t *timer);

static void run(http_server *server)
{
    uv_timer_stop(&server->timer);
    MHD_run(server->daemon);
    MHD_UNSIGNED_LONG_LONG milliseconds = 0;
    if (MHD_get_timeout(server->daemon, &milliseconds) == MHD_YES) {
        uv_timer_start(&server->timer, on_timer, milliseconds, 0);
    }
}

static void on_timer(uv_timer_t *timer)
{
    /* libuv repeats a timer that is due at once without looking at anything else. */
    http_wake(timer->data);
}

static void on_idle(uv_idle_t *idle)
{
    uv_idle_stop(idle);
    run(idle->data);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    run(poll->data);
}

void http_wake(http_server *server)
{
    uv_idle_start(&server->soon, on_idle);
}

static int epoll_descriptor(struct MHD_Daemon *daemon)
{
    return MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
}

static void on_sweep(uv_timer_t *timer)
{
    clients_sweep(timer->data);
    http_wake(timer->data); /* at the limit on connections, only a further run listens again */
}

static struct MHD_Daemon *start_daemon(http_server *server)
{
    const http_settings *settings = &server->settings;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, settings->listener, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, (intptr_t)ceil(settings->client_timeout), NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)settings->connections + HTTP_SPARE_CONNECTIONS,
         NULL},
        /* Without TLS, the list ends here. */
        {settings->tls_key ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0,
         (void *)settings->tls_key},
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)settings->tls_certificate},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    const unsigned mode =
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (settings->tls_key ? MHD_USE_TLS : 0);
    return MHD_start_daemon(mode, 0, NULL, NULL, request_advance, server,
                            MHD_OPTION_NOTIFY_COMPLETED, request_complete, server,
                            MHD_OPTION_NOTIFY_CONNECTION, client_notify, server, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_END);
}

http_server *http_start(const http_settings *settings)
{
    http_server *server = calloc(1, sizeof *server);
    if (!server) {
        return NULL;
    }
    server->settings = *settings;
    server->daemon = start_daemon(server);
    if (!server->daemon ||
        uv_poll_init(settings->loop, &server->poll, epoll_descriptor(server->daemon)) != 0) {
        MHD_stop_daemon(server->daemon);
        free(server);
        return NULL;
    }
    uv_timer_init(settings->loop, &server->timer);
    uv_timer_init(settings->loop, &server->sweep);
    uv_idle_init(settings->loop, &server->soon);
    server->poll.data = server->timer.data = server->sweep.data = server->soon.data = server;
    uv_timer_start(&server->sweep, on_sweep, SWEEP_MILLISECONDS, SWEEP_MILLISECONDS);
    uv_poll_start(&server->poll, UV_READABLE, on_readable);
    http_wake(server);
    return server;
}

void http_linger(http_server *server)
{
    server->deadline = uv_now(server->settings.loop) + CLOSING_MILLISECONDS;
}

void http_close(http_server *server)
{
    server->closed = true;
    http_linger(server);
}

bool http_is_busy(const http_server *server)
{
    return server->suspended > 0 || server->abandoned > 0 ||
           (server->requests > 0 && uv_now(server->settings.loop) < server->deadline);
}

static void on_closed(uv_handle_t *handle)
{
    http_server *server = handle->data;
    if (--server->open_handles == 0) {
        free(server);
    }
}

void http_free(http_server *server)
{
    server->open_handles = 4;
    uv_close((uv_handle_t *)&server->sweep, on_closed);
    uv_close((uv_handle_t *)&server->poll, on_closed);
    uv_close((uv_handle_t *)&server->timer, on_closed);
    uv_close((uv_handle_t *)&server->soon, on_closed);
    MHD_stop_daemon(server->daemon);
}
