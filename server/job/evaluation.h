/* A request for the values of a job's maps, from text to text. Both calls may be slow. */
#ifndef SERVER_JOB_EVALUATION_H
#define SERVER_JOB_EVALUATION_H

#include "job/job.h"

/* Finds the faults of a request that show without the maps, which are costly to build. */
bool evaluation_check(const buffer *request, fault *refusal);
/* Appends the reply. `monitor` may stop the work, which then fails. */
bool evaluation_answer(const buffer *request, const tb_surrogate *maps, const job_limits *limits,
                       tb_monitor monitor, buffer *reply, fault *refusal);

#endif
