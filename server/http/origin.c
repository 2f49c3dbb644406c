#include "http/origin.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { HOST_SIZE = 256 };

static bool header_is(const exchange *call, const char *name, const char *wanted)
{
    const char *value = exchange_header(call, name);
    return value && strcasecmp(value, wanted) == 0;
}

static bool is_listed(const char *name, const char *list)
{
    const size_t size = strlen(name);
    while (list && *list) {
        const size_t entry = strcspn(list, ",");
        if (size > 0 && entry == size && strncasecmp(list, name, size) == 0) {
            return true;
        }
        list += entry + (list[entry] == ',');
    }
    return false;
}

/* The scheme is not compared, since a proxy may have ended TLS. */
static bool is_own_origin(const char *origin, const char *host, const char *allowed)
{
    const bool secure = strncmp(origin, "https://", 8) == 0;
    if (!secure && strncmp(origin, "http://", 7) != 0) {
        return false;
    }
    const char *authority = origin + (secure ? 8 : 7);
    const size_t size = strlen(authority);
    return is_listed(authority, allowed) ||
           (host && strncasecmp(host, authority, size) == 0 &&
            (!host[size] || strcmp(host + size, secure ? ":443" : ":80") == 0));
}

static bool is_foreign(const exchange *call, const char *method, const char *allowed)
{
    /* No page can set this header, and it holds even where a proxy rewrites Host. */
    if (exchange_header(call, "Sec-Fetch-Site")) {
        const bool link =
            strcmp(method, "GET") == 0 && header_is(call, "Sec-Fetch-Dest", "document");
        return !link && !header_is(call, "Sec-Fetch-Site", "same-origin") &&
               !header_is(call, "Sec-Fetch-Site", "none");
    }
    const char *origin = exchange_header(call, "Origin");
    return origin && !is_own_origin(origin, exchange_header(call, "Host"), allowed);
}

bool origin_check(exchange *call, const char *method, const char *allowed)
{
    return !is_foreign(call, method, allowed) ||
           reply_refuse(call, 403, "forbidden",
                        "A web page of another origin may not use this daemon. If a proxy serves "
                        "it, pass Host on unchanged, or give the public name with --allow-host.");
}

static bool is_safe_host(const char *host, const char *allowed)
{
    char name[HOST_SIZE];
    struct in6_addr address;
    const bool bracketed = *host == '[';
    const size_t size = strcspn(host + bracketed, bracketed ? "]" : ":");
    if (size >= sizeof name) {
        return false;
    }
    snprintf(name, sizeof name, "%.*s", (int)size, host + bracketed);
    return inet_pton(bracketed ? AF_INET6 : AF_INET, name, &address) == 1 ||
           strcasecmp(name, "localhost") == 0 || is_listed(name, allowed);
}

bool origin_check_host(exchange *call, const char *allowed)
{
    const char *host = exchange_header(call, "Host");
    return !host || is_safe_host(host, allowed) ||
           reply_refuse(call, 403, "forbidden",
                        "Without tokens the daemon does not answer to the Host \"%.200s\". Use its "
                        "IP address, start it with --allow-host, or add a token.",
                        host);
}
