/* tensorbit health: asks a daemon for /healthz, in the clear and then over TLS. */
#include "cli/options.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { TIMEOUT_SECONDS = 2 };

static const char request[] =
    "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n";
static const char healthy_status[] = "HTTP/1.1 200";

static bool ask_plainly(int peer)
{
    char answer[sizeof healthy_status] = "";
    return send(peer, request, strlen(request), 0) > 0 &&
           recv(peer, answer, sizeof answer - 1, MSG_WAITALL) > 0 &&
           strcmp(answer, healthy_status) == 0;
}

/* The certificate is not verified: it names the public host, and nothing secret is sent. */
static bool ask_securely(int peer)
{
    char answer[sizeof healthy_status] = "";
    gnutls_certificate_credentials_t none = NULL;
    gnutls_session_t tls = NULL;
    bool ok = gnutls_certificate_allocate_credentials(&none) == 0 &&
              gnutls_init(&tls, GNUTLS_CLIENT | GNUTLS_NO_TICKETS) == 0 &&
              gnutls_set_default_priority(tls) == 0 &&
              gnutls_credentials_set(tls, GNUTLS_CRD_CERTIFICATE, none) == 0;
    if (ok) {
        gnutls_transport_set_int(tls, peer);
        ok = gnutls_handshake(tls) == 0 && gnutls_record_send(tls, request, strlen(request)) > 0 &&
             gnutls_record_recv(tls, answer, sizeof answer - 1) > 0;
    }
    gnutls_deinit(tls);
    if (none) {
        gnutls_certificate_free_credentials(none);
    }
    return ok && strcmp(answer, healthy_status) == 0;
}

static bool probe(const listen_address *address, bool (*ask)(int peer), const char **reason)
{
    const struct timeval timeout = {.tv_sec = TIMEOUT_SECONDS};
    const int peer = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const bool connected =
        peer >= 0 && setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) == 0 &&
        setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) == 0 &&
        connect(peer, &address->any, listen_address_size(address)) == 0;
    *reason = connected ? "/healthz did not answer 200" : strerror(errno);
    const bool healthy = connected && ask(peer);
    if (peer >= 0) {
        close(peer);
    }
    return healthy;
}

/* A daemon that listens on every address is asked on loopback. */
static listen_address reachable(listen_address address)
{
    if (address.any.sa_family == AF_INET6) {
        if (IN6_IS_ADDR_UNSPECIFIED(&address.v6.sin6_addr)) {
            address.v6.sin6_addr = in6addr_loopback;
        }
    } else if (address.v4.sin_addr.s_addr == htonl(INADDR_ANY)) {
        address.v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    }
    return address;
}

int command_health(const options *given)
{
    signal(SIGPIPE, SIG_IGN);
    const listen_address address = reachable(given->listen);
    const char *reason = NULL;
    if (probe(&address, ask_plainly, &reason) || probe(&address, ask_securely, &reason)) {
        puts("ok");
        return EXIT_DONE;
    }
    char text[LISTEN_TEXT_SIZE];
    fprintf(stderr, "tensorbit: no healthy daemon at %s: %s\n",
            listen_address_format(text, &address), reason);
    return EXIT_FAILED;
}
