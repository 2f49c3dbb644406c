/* The two requests that can wait for a job to end: submitting it and reading it. */
#ifndef SERVER_API_JOB_WAIT_H
#define SERVER_API_JOB_WAIT_H

#include "http/exchange.h"

/* POST /v1/jobs: its step on the pool, and its step on the loop. */
void job_wait_read_submission(exchange *call);
void job_wait_submit(exchange *call);

/* GET /v1/jobs/{id}, on the loop. */
void job_wait_get(exchange *call);

#endif
