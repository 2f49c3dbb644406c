/* The Earth's frames, the Sun and the Moon, as functions of time. */
#ifndef TB_SKY_SKY_H
#define TB_SKY_SKY_H

#include "base/arena.h"
#include "expr/signals.h"

#include <tensorbit/orbit.h>

/* A position in the frame is matrix r, and a velocity is matrix v - spin x (matrix r), with r and
 * v in GCRF. By convention only ITRF has a spin. */
typedef struct {
    double matrix[3][3];
    double spin[3]; /* rad/s, in the frame's own axes */
} tb_attitude;

/* For TB_GCRF to TB_MOD, at `t` seconds from the orbit's epoch. */
tb_attitude tb_frame_attitude(const tb_orbit *orbit, tb_frame frame, double t);

typedef struct {
    unsigned frames; /* bit f for frame f, of TB_ITRF to TB_MOD */
    bool sun, moon;
    double from, to; /* seconds from the epoch */
} tb_sky_request;

/* Signals that cover the span. A frame F, as tb_frame_name spells it, gives _F_11 to _F_33, and
 * ITRF also _ITRF_spin_x to _z; the bodies give _sun_x to _z and _moon_x to _z, in km from the
 * Earth in GCRF. TB_TOO_LARGE for too long a span. */
tb_status tb_sky_signals(tb_signals *signals, tb_arena *arena, const tb_orbit *orbit,
                         const tb_sky_request *request, tb_error *error);

/* Fills `warning` and returns true if the Earth's orientation, which matters to the caller over
 * that span, is not in the orbit's file for all of it, or there is no file. */
bool tb_orientation_warning(tb_warning *warning, const tb_orbit *orbit, double from, double to);

#endif
