/* What the writers of forces, manoeuvres and views share. It notes what their text uses of the
 * ephemeris, which is fitted last. */
#ifndef TB_FORCES_ENVIRONMENT_H
#define TB_FORCES_ENVIRONMENT_H

#include "astro/ephemeris/fit.h"

typedef struct {
    tb_builder *builder;
    const tb_orbit *orbit;
    const tb_body_model *centre;
    tb_rotation rotation;         /* the centre's, at the start */
    tb_ephemeris_request request; /* with the span of the problem's points */
    bool uses_orientation;        /* the Earth's */
} tb_environment;

static const tb_kinematics tb_integrated = {"_r", "_v"};

/* As tb_write_axes, for any frame that suits the centre. */
tb_axes tb_environment_axes(tb_environment *environment, const char *name, tb_frame frame,
                            double held, tb_kinematics along);
/* The name of the vector from a dated centre to the body, in km. */
const char *tb_environment_position(tb_environment *environment, const tb_body_model *body);

#endif
