/* A stored job in replies. Safe on any thread. */
#ifndef SERVER_API_JOB_VIEW_H
#define SERVER_API_JOB_VIEW_H

#include "api/api.h"

/* Reads the id in the request's path, or refuses the request. */
bool job_view_id(exchange *call, identifier *id);
/* Appends the job without its outcome. */
void job_view_write(buffer *out, const service *app, const job_record *record);
/* Replies with the job, and takes its outcome. */
void job_view_reply(exchange *call, unsigned status, job_record *record);

#endif
