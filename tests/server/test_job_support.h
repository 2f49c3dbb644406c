/* Short ways to write jobs in tests. */
#pragma once

#include "check.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* Parses JSON that has ' for ". */
static inline json_t *parse_quoted(const char *text)
{
    char *copy = strdup(text);
    assert_non_null(copy);
    for (char *quote = strchr(copy, '\''); quote; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    json_t *value = json_loads(copy, JSON_DECODE_INT_AS_REAL, NULL);
    free(copy);
    assert_non_null(value);
    return value;
}

/* The text of a job of free motion, x = 1 + 2 t, with the fields of `changes` in place of its own.
 * A null removes a field. Release it with free. */
static inline char *job_with(const char *changes)
{
    json_t *base = parse_quoted("{'dynamics': {'model': 'custom', 'states': ['x', 'v'],"
                                "'equations': ['v', '0']}, 'state': [1, 2], 'times': [3]}");
    json_t *patch = parse_quoted(changes);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (patch, key, value) {
        if (json_is_null(value)) {
            json_object_del(base, key);
        } else {
            json_object_set(base, key, value);
        }
    }
    char *text = json_dumps(base, 0);
    json_decref(patch);
    json_decref(base);
    assert_non_null(text);
    return text;
}
