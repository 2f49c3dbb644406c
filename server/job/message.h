/* Jobs that come as an Orbit Parameter Message. */
#ifndef SERVER_JOB_MESSAGE_H
#define SERVER_JOB_MESSAGE_H

#include "job/document.h"

/* Which parts of an expanded job its sender did not write. Zero-initialise. */
typedef struct {
    bool is_present;
    size_t own_sources, own_manoeuvres;
} message_origin;

/* Replaces the request's `opm`, if it has one, by the fields that it stands for. */
bool message_expand(document *request, message_origin *origin, fault *refusal);
/* Moves a fault in one of those fields to /opm. Always returns false. */
bool message_blame(const message_origin *origin, fault *problem);

#endif
