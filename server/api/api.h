/* The routes of the service, and what they work with. schema/openapi.json describes them. */
#pragma once

#include "api/evaluator.h"
#include "api/service.h"
#include "queue/queue.h"
#include "store/housekeeper.h"
#include "tables/cache.h"

struct service {
    uv_loop_t *loop;
    mailbox *mail;
    store *db;
    job_queue *queue;
    table_cache *tables;
    tb_cache *cache;
    service_settings settings;
    housekeeper *upkeep;
    evaluator *evaluations;
    uint64_t ended[JOB_CANCELLED + 1];
};

extern const route job_routes[], table_routes[], asset_routes[], about_routes[], page_routes[];
/* All of those, for the router. */
extern const route *const api_routes[];

/* GET /metrics, on the loop. */
void api_get_metrics(exchange *call);
/* Counts and logs a job whose ending has been stored. For the loop. */
void service_note_end(service *app, const job_record *record);

/* True for STORE_OK. Otherwise refuses the request; `noun` says what its subject names. */
bool api_check(exchange *call, store_status status, const char *noun);
/* Appends `,"name":` and the time, or null for 0. */
void api_write_time(buffer *out, const char *name, int64_t time);
/* Appends `,"owner":` and the owner, or null for none. */
void api_write_owner(buffer *out, const char *owner);

/* job_view.c: a stored job in replies. Safe on any thread. */
/* Reads the id in the request's path, or refuses the request. */
bool job_view_id(exchange *call, identifier *id);
/* Reads a job. One that the caller may not see is missing. */
store_status job_view_read(const exchange *call, const identifier *id, job_part part,
                           job_record *record);
/* Appends the job without its outcome. */
void job_view_write(buffer *out, const service *app, const job_record *record);
/* Replies with the job, and takes its outcome. */
void job_view_reply(exchange *call, unsigned status, job_record *record);

/* job_wait.c: the two requests that can wait for a job to end: submitting it and reading it. */
/* POST /v1/jobs: its step on the pool, and its step on the loop. */
void job_wait_read_submission(exchange *call);
void job_wait_submit(exchange *call);

/* GET /v1/jobs/{id}, on the loop. */
void job_wait_get(exchange *call);

/* listing.c: a reply that lists records a page at a time: {"NAME": [...], "next_cursor": ...}. */
typedef struct {
    exchange *call;
    store_page page; /* one more than is shown, to learn whether another page follows */
    size_t seen;
    int64_t last_shown;
    void (*write_more)(buffer *out); /* if set, appends further members, each after a comma */
} listing;

/* Reads the `limit` and `cursor` parameters and starts the reply, or refuses the request. */
bool listing_begin(listing *list, exchange *call, const char *name);
/* Where to write the record at that position, or NULL if it belongs to the next page. */
buffer *listing_next(listing *list, int64_t position);
/* Ends the reply, given the status of the store's query. */
void listing_end(listing *list, store_status status);
