/* GET /metrics */
#ifndef SERVER_API_METRICS_H
#define SERVER_API_METRICS_H

#include "http/exchange.h"

/* On the loop. */
void api_get_metrics(exchange *call);

#endif
