/* The Earth's frames, the Sun and the Moon, as functions of time. */
#ifndef TB_EPHEMERIS_FIT_H
#define TB_EPHEMERIS_FIT_H

#include "base/arena.h"
#include "expr/ephemeris.h"

#include <tensorbit/orbit.h>

typedef struct {
    unsigned frames; /* bit f for frame f, of TB_ITRF to TB_MOD */
    bool sun, moon;
    double from, to; /* seconds from the epoch */
} tb_ephemeris_request;

/* Signals that cover the span. A frame F, as tb_frame_name spells it, gives _F_11 to _F_33, and
 * ITRF also _ITRF_spin_x to _z; the bodies give _sun_x to _z and _moon_x to _z, in km from the
 * Earth in GCRF. TB_TOO_LARGE for too long a span. */
tb_status tb_ephemeris_fit(tb_ephemeris *ephemeris, tb_arena *arena, const tb_orbit *orbit,
                           const tb_ephemeris_request *request, tb_error *error);

#endif
