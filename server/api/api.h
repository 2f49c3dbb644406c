/* The routes of the service, and what they work with. schema/openapi.json describes them. */
#ifndef SERVER_API_API_H
#define SERVER_API_API_H

#include "api/service.h"
#include "queue/queue.h"
#include "tables/cache.h"

struct service {
    uv_loop_t *loop;
    mailbox *mail;
    store *db;
    job_queue *queue;
    table_cache *tables;
    job_limits limits;
};

extern const route job_routes[], table_routes[], about_routes[];
/* All of those, for the router. */
extern const route *const api_routes[];

/* True for STORE_OK. Otherwise refuses the request; `noun` says what its subject names. */
bool api_check(exchange *call, store_status status, const char *noun);
/* Appends `,"name":` and the time, or null for 0. */
void api_write_time(buffer *out, const char *name, int64_t time);

#endif
