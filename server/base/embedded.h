/* Files of the source tree that are compiled into the program. mk/embed writes the table. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path; /* from the root of the tree */
    const char *text; /* ends in a NUL beyond `size` */
    size_t size;
} embedded_file;

/* Sorted by path, and ended by an entry with no path. */
extern const embedded_file embedded_files[];

/* The run of files whose paths start with `prefix`. */
const embedded_file *embedded_under(const char *prefix, size_t *count);
