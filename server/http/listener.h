/* The listening socket. */
#pragma once

#include "base/fault.h"

#include <netinet/in.h>

enum { LISTEN_TEXT_SIZE = 64 };

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} listen_address;

/* Reads "127.0.0.1:8080", "[::1]:8080" or "localhost:8080". */
bool listen_address_read(listen_address *address, const char *text);
bool listen_address_is_loopback(const listen_address *address);
socklen_t listen_address_size(const listen_address *address);
const char *listen_address_format(char text[LISTEN_TEXT_SIZE], const listen_address *address);

/* A listening socket, or -1. A port of 0 in `address` is replaced by the one that was chosen. */
int listener_open(listen_address *address, fault *problem);
