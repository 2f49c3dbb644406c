/* Finds the route for a request. */
#pragma once

#include "http/exchange.h"

/* Sets the route and the subject, or refuses with 404 or 405. HEAD counts as GET.
 * `groups` ends in NULL, and each group in a route with no method. */
bool router_match(exchange *call, const route *const *groups, const char *method, const char *path);
