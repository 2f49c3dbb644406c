/* The flags that commands take. */
#pragma once

#include "cli/options.h"

/* Commands, as bits. */
enum { FOR_SERVE = 1, FOR_RUN = 2, FOR_TOKEN = 4, FOR_BACKUP = 8, FOR_HEALTH = 16, FOR_COPY = 32 };

typedef struct {
    const char *name, *variable;
    unsigned commands;
    const char *value_name; /* or NULL for a switch, whose text is then "true" */
    const char *fallback;   /* or NULL, if flags_set_defaults works it out */
    const char *help;
    /* Returns NULL, or what to give instead of `text`. */
    const char *(*read)(void *member, const char *text);
    size_t offset; /* of that member, in options */
} flag;

/* Ends in an entry with no name. */
extern const flag flags[];

void flags_set_defaults(options *out);
