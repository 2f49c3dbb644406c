/* Identifiers of stored things. */
#pragma once

#include <stdbool.h>

typedef struct {
    char text[37];
} identifier;

/* A new UUID of version 7 (RFC 9562). These rise with time, so an index of them grows at one end.
 * False if the system gives no random bytes. */
bool id_create(identifier *id);
/* False if `text` has not the length of an identifier. */
bool id_read(identifier *id, const char *text);
bool id_equal(const identifier *a, const identifier *b);
