/* A stored job in replies. Safe on any thread. */
#ifndef SERVER_API_JOB_VIEW_H
#define SERVER_API_JOB_VIEW_H

#include "api/api.h"

/* Reads the id in the request's path, or refuses the request. */
bool job_view_id(exchange *call, identifier *id);
/* Reads a job. One that the caller may not see is missing. */
store_status job_view_read(const exchange *call, const identifier *id, job_part part,
                           job_record *record);
/* Appends the job without its outcome. */
void job_view_write(buffer *out, const service *app, const job_record *record);
/* Replies with the job, and takes its outcome. */
void job_view_reply(exchange *call, unsigned status, job_record *record);

#endif
