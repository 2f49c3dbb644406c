#include "base/embedded.h"

#include <stdbool.h>
#include <string.h>

static bool is_under(const embedded_file *file, const char *prefix)
{
    return file->path && strncmp(file->path, prefix, strlen(prefix)) == 0;
}

const embedded_file *embedded_under(const char *prefix, size_t *count)
{
    const embedded_file *first = embedded_files;
    while (first->path && !is_under(first, prefix)) {
        first++;
    }
    *count = 0;
    while (is_under(first + *count, prefix)) {
        ++*count;
    }
    return first;
}
