/* CCSDS Orbit Parameter Messages (502.0-B), versions 2 and 3, in KVN or XML. */
#ifndef SERVER_CCSDS_OPM_H
#define SERVER_CCSDS_OPM_H

#include "base/fault.h"

#include <jansson.h>

/* Whether the bytes start like a CCSDS message rather than JSON, in any encoding that text_decode
 * reads. Other kinds of message count, so that opm_expand can say what they are. */
bool opm_recognise(const char *text, size_t size);

/* Replaces the job's `opm`, if it has one, by the fields that it stands for: `epoch`, `frame`,
 * `state`, `parameters`, `object`, and last entries of `uncertainty` and `manoeuvres`. The job's
 * own parameters and object win. After a failure the job is only fit to be freed. */
bool opm_expand(json_t *job, fault *why);

#endif
