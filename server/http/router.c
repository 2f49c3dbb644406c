#include "http/router.h"

#include <stdio.h>
#include <string.h>

static bool path_matches(const char *pattern, const char *path, char subject[MAX_SUBJECT_SIZE])
{
    const char *open = strchr(pattern, '{');
    if (!open) {
        return strcmp(pattern, path) == 0;
    }
    const char *suffix = strchr(open, '}') + 1;
    const size_t before = (size_t)(open - pattern), after = strlen(suffix), whole = strlen(path);
    if (whole <= before + after || strncmp(path, pattern, before) != 0 ||
        strcmp(path + whole - after, suffix) != 0) {
        return false;
    }
    const size_t size = whole - before - after;
    if (size >= MAX_SUBJECT_SIZE || memchr(path + before, '/', size)) {
        return false;
    }
    memcpy(subject, path + before, size);
    subject[size] = '\0';
    return true;
}

bool router_match(exchange *call, const route *const *groups, const char *method, const char *path)
{
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    char allowed[64] = "";
    for (; *groups; groups++) {
        for (const route *candidate = *groups; candidate->method; candidate++) {
            if (!path_matches(candidate->path, path, call->subject)) {
                continue;
            }
            if (strcmp(candidate->method, wanted) == 0) {
                call->matched = candidate;
                return true;
            }
            const size_t used = strlen(allowed);
            snprintf(allowed + used, sizeof allowed - used, "%s%s%s", used ? ", " : "",
                     candidate->method, strcmp(candidate->method, "GET") == 0 ? ", HEAD" : "");
        }
    }
    if (!*allowed) {
        return reply_refuse(call, 404, "not_found",
                            "There is nothing at %.200s. /openapi.json lists the routes.", path);
    }
    reply_refuse(call, 405, "method_not_allowed", "%.200s does not take %.20s. Use one of: %s.",
                 path, method, allowed);
    reply_header(call, "Allow", "%s", allowed);
    return false;
}
