#include "http/listener.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

bool listen_address_read(listen_address *address, const char *text)
{
    const char *colon = strrchr(text, ':');
    if (!colon || colon - text >= LISTEN_TEXT_SIZE) {
        return false;
    }
    const char *digits = colon + 1;
    const long port = strtol(digits, NULL, 10);
    if (!*digits || digits[strspn(digits, "0123456789")] || port > UINT16_MAX) {
        return false;
    }
    char host[LISTEN_TEXT_SIZE] = "";
    const size_t size = (size_t)(colon - text);
    if (size > 2 && text[0] == '[' && text[size - 1] == ']') {
        memcpy(host, text + 1, size - 2);
        return uv_ip6_addr(host, (int)port, &address->v6) == 0;
    }
    memcpy(host, text, size);
    const char *numeric = strcmp(host, "localhost") == 0 ? "127.0.0.1" : host;
    return uv_ip4_addr(numeric, (int)port, &address->v4) == 0;
}

bool listen_address_is_loopback(const listen_address *address)
{
    if (address->any.sa_family == AF_INET6) {
        return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
    }
    return ntohl(address->v4.sin_addr.s_addr) >> 24 == 127;
}

socklen_t listen_address_size(const listen_address *address)
{
    return address->any.sa_family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
}

const char *listen_address_format(char text[LISTEN_TEXT_SIZE], const listen_address *address)
{
    char host[INET6_ADDRSTRLEN] = "";
    uv_ip_name(&address->any, host, sizeof host);
    if (address->any.sa_family == AF_INET6) {
        snprintf(text, LISTEN_TEXT_SIZE, "[%s]:%u", host, ntohs(address->v6.sin6_port));
    } else {
        snprintf(text, LISTEN_TEXT_SIZE, "%s:%u", host, ntohs(address->v4.sin_port));
    }
    return text;
}

int listener_open(listen_address *address, fault *problem)
{
    const int on = 1;
    socklen_t size = listen_address_size(address);
    const int listener =
        socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(listener, &address->any, size) == 0 && listen(listener, SOMAXCONN) == 0 &&
        getsockname(listener, &address->any, &size) == 0) {
        return listener;
    }
    const char *reason = strerror(errno);
    char text[LISTEN_TEXT_SIZE];
    fault_set(problem, 503, "unavailable", "",
              "cannot listen on %s: %s; choose another address with --listen",
              listen_address_format(text, address), reason);
    if (listener >= 0) {
        close(listener);
    }
    return -1;
}
