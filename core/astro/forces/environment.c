#include "astro/forces/environment.h"

#include <math.h>

tb_axes tb_environment_axes(tb_environment *environment, const char *name, tb_frame frame,
                            double held, tb_kinematics along)
{
    if (frame == TB_BODY && environment->centre->write_axes) {
        environment->centre->write_axes(environment->builder, name, environment->orbit, held);
        return (tb_axes){name, true};
    }
    environment->uses_orientation |= frame == TB_ITRF;
    if (tb_frame_needs_ephemeris(frame) && !isfinite(held)) {
        environment->request.frames[frame] = true;
    }
    return tb_write_axes(environment->builder, name, environment->orbit, frame, held, along);
}

const char *tb_environment_position(tb_environment *environment, const tb_body_model *body)
{
    environment->request.bodies[tb_body_index(body)] = true;
    return tb_text(environment->builder, "_%s", body->info.name);
}
