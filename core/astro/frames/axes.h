/* Frames, as expression text. */
#pragma once

#include "astro/builder/builder.h"

#include <tensorbit/orbit.h>

/* The names of a position vector and a velocity vector. */
typedef struct {
    const char *r, *v;
} tb_kinematics;

/* Axes: the matrix NAME_11 to NAME_33 from the integration's frame, and, if they turn, their spin
 * NAME_spin in their own axes. With no name they are the integration's own. */
typedef struct {
    const char *name;
    bool turns;
} tb_axes;

bool tb_frame_is_local(tb_frame frame);
/* Whether its axes come from the ephemeris, unless they are held at one time. */
bool tb_frame_needs_ephemeris(tb_frame frame);

/* Defines a frame's axes under a new name: as they are at t, or with a finite `held`, at that time.
 * A local frame follows `along`. TB_BODY is not known here: each body writes its own. */
tb_axes tb_write_axes(tb_builder *builder, const char *name, const tb_orbit *orbit, tb_frame frame,
                      double held, tb_kinematics along);

/* Defines NAME_spin from the text of a rate in rad/s. */
void tb_define_spin_about_z(tb_builder *builder, const char *name, const char *rate);

/* A state in those axes, from the integration's frame, and back. New names start with `name`. */
tb_kinematics tb_write_into(tb_builder *builder, const char *name, tb_axes axes,
                            tb_kinematics state);
tb_kinematics tb_write_out_of(tb_builder *builder, const char *name, tb_axes axes,
                              tb_kinematics state);

/* The names of the six components. */
const char *const *tb_components(tb_builder *builder, tb_kinematics state);
