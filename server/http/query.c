#include "http/query.h"

#include <tensorbit/names.h>

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LIST_SIZE = 256 };

/* The place of `name` among `count` names, or `count`. */
static size_t find(const char *name, const char *const *names, size_t count)
{
    size_t place = 0;
    while (place < count && strcmp(names[place], name) != 0) {
        place++;
    }
    return place;
}

static size_t count_names(const char *const *names, size_t most)
{
    size_t count = 0;
    while (count < most && names[count]) {
        count++;
    }
    return count;
}

static const char *join(char list[LIST_SIZE], const char *const *names, size_t count)
{
    list[0] = '\0';
    for (size_t i = 0; i < count; i++) {
        const size_t used = strlen(list);
        snprintf(list + used, LIST_SIZE - used, "%s%s", i ? ", " : "", names[i]);
    }
    return list;
}

static bool refuse_unknown(exchange *call, const char *name, size_t count)
{
    const char *const *names = call->matched->query;
    const char *nearest = tb_nearest_name(name, names, count);
    if (nearest) {
        return reply_refuse(call, 422, "invalid",
                            "Unknown query parameter \"%.80s\". Did you mean \"%s\"?", name,
                            nearest);
    }
    char list[LIST_SIZE];
    return reply_refuse(call, 422, "invalid",
                        "Unknown query parameter \"%.80s\". This route takes %s.", name,
                        count ? join(list, names, count) : "none");
}

bool query_accept(exchange *call, const char *name, const char *value)
{
    const size_t count = count_names(call->matched->query, MAX_QUERY_NAMES);
    const size_t place = find(name, call->matched->query, count);
    if (place == count) {
        return refuse_unknown(call, name, count);
    }
    if (call->query[place]) {
        return reply_refuse(call, 422, "invalid",
                            "The query parameter \"%s\" is repeated. Give it once.", name);
    }
    call->query[place] = value;
    return true;
}

const char *query_text(const exchange *call, const char *name)
{
    const size_t count = count_names(call->matched->query, MAX_QUERY_NAMES);
    const size_t place = find(name, call->matched->query, count);
    return place < count ? call->query[place] : NULL;
}

bool query_count(exchange *call, const char *name, int64_t most, int64_t *value)
{
    const char *text = query_text(call, name);
    if (!text) {
        return true;
    }
    errno = 0;
    *value = strtoll(text, NULL, 10);
    if (text[strspn(text, "0123456789")] || errno || *value < 1 || *value > most) {
        return reply_refuse(call, 422, "invalid",
                            "The query parameter \"%s\" is \"%.80s\". Give a whole number from 1 "
                            "to %" PRId64 ".",
                            name, text, most);
    }
    return true;
}

bool query_seconds(exchange *call, const char *name, double most, double *value)
{
    const char *text = query_text(call, name);
    if (!text) {
        return true;
    }
    char *end = NULL;
    *value = strtod(text, &end);
    if (end == text || *end || !(*value >= 0 && *value <= most)) {
        return reply_refuse(call, 422, "invalid",
                            "The query parameter \"%s\" is \"%.80s\". Give a number of seconds "
                            "from 0 to %g.",
                            name, text, most);
    }
    return true;
}

bool query_choice(exchange *call, const char *name, const char *const *choices, const char **value)
{
    const char *text = query_text(call, name);
    if (!text) {
        return true;
    }
    const size_t count = count_names(choices, SIZE_MAX);
    if (find(text, choices, count) == count) {
        char list[LIST_SIZE];
        return reply_refuse(call, 422, "invalid",
                            "The query parameter \"%s\" is \"%.80s\". Give one of: %s.", name, text,
                            join(list, choices, count));
    }
    *value = text;
    return true;
}
