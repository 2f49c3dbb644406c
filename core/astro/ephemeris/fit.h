/* Fits ephemeris segments to the positions of bodies and to the Earth's frames of date. */
#pragma once

#include "astro/bodies/body.h"

typedef struct {
    bool frames[TB_MOD + 1];    /* from TB_ITRF */
    bool bodies[TB_BODY_COUNT]; /* as in tb_bodies */
    double from, to;            /* seconds from the epoch */
} tb_ephemeris_request;

/* Segments that cover the span, in the builder's arena; none if nothing is asked for. A frame F, as
 * tb_frame_name spells it, gives _F_11 to _F_33, and ITRF also the vector _ITRF_spin. A body gives
 * the vector _NAME, in km from the orbit's centre in GCRF. TB_TOO_LARGE for too long a span. */
tb_status tb_ephemeris_fit(tb_ephemeris *ephemeris, tb_builder *builder, const tb_orbit *orbit,
                           const tb_ephemeris_request *request, tb_error *error);
