/* A job's `opm`: a message that gives its epoch, frame and state, and adds to its other parts. */
#ifndef SERVER_JOB_MESSAGE_H
#define SERVER_JOB_MESSAGE_H

#include "job/orbit.h"

/* Sets the orbit's message, epoch, frame and object. Its leap seconds must have been read. */
bool read_message(const cursor *root, job_orbit *orbit);
/* Once the job's own are read, sets the state and adds the parameters that the job lacks. The
 * message's source and manoeuvres go last, so that the job's own keep their places. */
bool message_merge(const cursor *root, job_orbit *orbit, tb_problem *problem);
/* As document_blame, but a fault in what the message gave is placed at /opm. */
bool message_blame(const document *request, const job_orbit *orbit, const tb_problem *problem,
                   const tb_error *error, fault *out);

#endif
