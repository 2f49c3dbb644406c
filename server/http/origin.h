/* Keeps foreign web pages from using a visitor's browser to reach the daemon. `allowed` is host
 * names between commas, or NULL. A call that returns false has refused the request. */
#pragma once

#include "http/exchange.h"

/* Refuses what a browser sends for a page of another origin, except following a link. */
bool origin_check(exchange *call, const char *method, const char *allowed);
/* Refuses a Host that a stranger's DNS could have pointed here, making their page our origin. */
bool origin_check_host(exchange *call, const char *allowed);
