/* Help for misspelt names. */
#ifndef TENSORBIT_NAMES_H
#define TENSORBIT_NAMES_H

#include <stddef.h>

/* The candidate that `name` most plausibly misspells, ignoring case, or NULL if none is near. */
const char *tb_nearest_name(const char *name, const char *const *candidates, size_t count);

#endif
