/* What a job whose model is a central body holds beyond its problem. */
#pragma once

#include "ccsds/message.h"
#include "job/data_file.h"

/* It has no equations: the library writes those for each job. */
tb_model orbit_model(const tb_body_info *body);

/* Zero-initialise. Texts and lists belong to the request's document. */
typedef struct {
    bool is_present; /* false for every other model */
    tb_model model;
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
    return orbit->is_present && tb_body_describe(orbit->setting.body)->is_dated;
}

/* Fills the zeroed `out`, whose `dates` are from malloc. False without memory. */
bool orbit_describe(report_orbit *out, const job_orbit *orbit, const tb_result *result);

/* The job's `opm`. Sets the orbit's message, epoch, frame and object. Its leap seconds must have
 * been read. */
bool read_message(const cursor *root, job_orbit *orbit);
/* Once the job's own are read, sets the state and adds the parameters that the job lacks. The
 * message's source and manoeuvres go last, so that the job's own keep their places. */
bool message_merge(const cursor *root, job_orbit *orbit, tb_problem *problem);
/* As document_blame, but a fault in what the message gave is placed at /opm. */
bool message_blame(const document *request, const job_orbit *orbit, const tb_problem *problem,
                   const tb_error *error, fault *out);
