/* The service behind the routes: its store, queue and caches. Call from the loop's thread. */
#pragma once

#include "base/mailbox.h"
#include "http/exchange.h"
#include "job/job.h"
#include "store/records.h"

/* The `application` of every exchange. */
typedef struct service service;

typedef struct {
    const char *store; /* a path or an address */
    unsigned workers;
    const tb_kernels *kernels;
    job_limits limits;
    double time_limit;        /* seconds that one run of a job may take; 0 for no limit */
    size_t total_memory;      /* bytes for all running jobs together; 0 for no limit */
    size_t queue_depth;       /* jobs that have not ended; 0 for no limit */
    double retention;         /* seconds for which an ended job is kept; 0 for ever */
    double grace;             /* seconds that running jobs get to end once the daemon stops */
    double lease;             /* seconds until a silent replica's jobs are taken over */
    bool open_when_no_tokens; /* serve everyone while the store has never had a token */
    /* If set, called on the loop for each run whose ending has been stored. */
    void (*on_job_end)(void *user, job_status status, double wait_seconds, double run_seconds);
    void *user;
} service_settings;

/* Starts on the jobs that the store has. NULL, with the reason in `problem`, if it cannot. */
service *service_open(uv_loop_t *loop, mailbox *mail, const service_settings *settings,
                      fault *problem);
/* Starts no more jobs, and interrupts those that outlast the grace period. */
void service_begin_stop(service *app);
/* After service_begin_stop, run the loop until this is false. Then close. */
bool service_is_busy(service *app);
/* Accepts NULL. The loop must run once more afterwards. */
void service_close(service *app);

/* Whether the store has ever had a token, revoked ones included. Blocks. */
bool service_has_tokens(service *app);

/* For http_settings.admit: learns who the caller is, or refuses the request. */
void api_admit(exchange *call);
