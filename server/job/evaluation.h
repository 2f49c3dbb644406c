/* A request for the values of a job's maps, from text to text. Both calls may be slow. */
#pragma once

#include "job/job.h"

/* A job's maps: those that its result holds, or else those of job_build_maps. */
typedef struct {
    job *work;
    report stored;         /* with maps, if nothing is rebuilt */
    tb_surrogate *rebuilt; /* or NULL */
} job_maps;

/* Finds the faults of a request that show without the maps, which may be costly to get. */
bool evaluation_check(const buffer *request, fault *refusal);
/* Appends the reply. `monitor` may stop the work between batches of rows, and it then fails. */
bool evaluation_answer(const buffer *request, const job_maps *maps, const job_limits *limits,
                       tb_monitor monitor, buffer *reply, fault *refusal);
