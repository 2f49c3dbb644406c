/* Query parameters. A call that returns false has refused the request. The readers leave `*value`
 * alone if the parameter is absent. */
#pragma once

#include "http/exchange.h"

#include <stdint.h>

/* Records a parameter, which is borrowed, if the matched route knows it and it is new. */
bool query_accept(exchange *call, const char *name, const char *value);

/* The value, or NULL. */
const char *query_text(const exchange *call, const char *name);
/* A whole number from 1 to `most`. */
bool query_count(exchange *call, const char *name, int64_t most, int64_t *value);
/* A number from 0 to `most`. */
bool query_seconds(exchange *call, const char *name, double most, double *value);
/* One of `choices`, which ends in NULL. */
bool query_choice(exchange *call, const char *name, const char *const *choices, const char **value);
