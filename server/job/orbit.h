/* What a job of the model `earth` or `small_body` holds beyond its problem. */
#ifndef SERVER_JOB_ORBIT_H
#define SERVER_JOB_ORBIT_H

#include "ccsds/message.h"
#include "job/data_file.h"

enum { ORBIT_MODEL_COUNT = 2 };

/* By tb_body. They have no equations: the library writes those for each job. */
extern const tb_model orbit_models[ORBIT_MODEL_COUNT];

/* Zero-initialise. Texts and lists belong to the request's document. */
typedef struct {
    bool is_present; /* false for every other model */
    tb_orbit setting;
    tb_time_scale scale;                 /* of the job's epoch, and of the dates in its result */
    const char *object_name, *object_id; /* or NULL */
    const orbit_message *message;        /* or NULL */
    data_files files;
    tb_orbit_problem *built;
} job_orbit;

/* Whether the job's times are tied to dates. */
static inline bool orbit_has_epoch(const job_orbit *orbit)
{
    return orbit->is_present && orbit->setting.body == TB_EARTH;
}

/* Fills the zeroed `out`, whose `dates` are from malloc. False without memory. */
bool orbit_describe(report_orbit *out, const job_orbit *orbit, const tb_result *result);

#endif
