/* A result as a run of dated Cartesian states, which is what an OEM holds. */
#ifndef SERVER_FORMAT_EPHEMERIS_H
#define SERVER_FORMAT_EPHEMERIS_H

#include "base/fault.h"
#include "format/slice.h"

#include <tensorbit/orbit.h>

typedef struct {
    double t;
    char epoch[TB_EPOCH_TEXT_SIZE]; /* without its scale */
    double state[6];
    double covariance[21]; /* the lower triangle by rows */
} ephemeris_point;

typedef struct {
    tb_frame frame;
    ephemeris_point *points; /* from malloc; their epochs rise strictly */
    size_t count;            /* at least 1 */
} ephemeris;

/* `which` is the points' field that holds the state: "mean" or "nominal". Refuses a result that
 * is no such run. Free out->points either way. */
bool ephemeris_read(ephemeris *out, slice result, const char *which, fault *refusal);

#endif
