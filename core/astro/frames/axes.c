#include "astro/frames/axes.h"

#include "astro/frames/earth_frames.h"

#include <math.h>

bool tb_frame_is_local(tb_frame frame)
{
    return frame >= TB_RTN && frame <= TB_RTN_ROTATING;
}

bool tb_frame_needs_ephemeris(tb_frame frame)
{
    return frame >= TB_ITRF && frame <= TB_MOD;
}

void tb_define_spin_about_z(tb_builder *builder, const char *name, const char *rate)
{
    for (int i = 0; i < 3; i++) {
        tb_define(builder, tb_text(builder, "%s_spin_%c", name, tb_axis[i]), "%s",
                  i == 2 ? rate : "0");
    }
}

static tb_axes write_local(tb_builder *builder, const char *name, tb_frame frame,
                           tb_kinematics along)
{
    const char *momentum = tb_text(builder, "%s_h", name);
    const char *rows[] = {tb_text(builder, "%s_first", name), tb_text(builder, "%s_second", name),
                          tb_text(builder, "%s_normal", name)};
    tb_define_cross(builder, momentum, along.r, along.v);
    tb_define_unit(builder, rows[0], frame == TB_TNW ? along.v : along.r);
    tb_define_unit(builder, rows[2], momentum);
    tb_define_cross(builder, rows[1], rows[2], rows[0]);
    const char *entries[9];
    for (int e = 0; e < 9; e++) {
        entries[e] = tb_text(builder, "%s_%c", rows[e / 3], tb_axis[e % 3]);
    }
    tb_define_matrix(builder, name, entries);
    tb_define_spin_about_z(builder, name,
                           tb_text(builder, "sqrt%s/%s", tb_dot(builder, momentum, momentum),
                                   tb_dot(builder, along.r, along.r)));
    return (tb_axes){name, frame == TB_RTN_ROTATING};
}

tb_axes tb_write_axes(tb_builder *builder, const char *name, const tb_orbit *orbit, tb_frame frame,
                      double held, tb_kinematics along)
{
    if (frame == TB_GCRF || frame == TB_INERTIAL) {
        return (tb_axes){NULL, false};
    }
    if (tb_frame_is_local(frame)) {
        return write_local(builder, name, frame, along);
    }
    if (tb_frame_needs_ephemeris(frame) && !isfinite(held)) {
        return (tb_axes){tb_text(builder, "_%s", tb_frame_name(frame)), frame == TB_ITRF};
    }
    const tb_attitude attitude = tb_frame_attitude(orbit, frame, isfinite(held) ? held : 0);
    const char *entries[9];
    for (int e = 0; e < 9; e++) {
        entries[e] = tb_number(builder, attitude.matrix[e / 3][e % 3]);
    }
    tb_define_matrix(builder, name, entries);
    tb_define_constant_vector(builder, tb_text(builder, "%s_spin", name), attitude.spin);
    return (tb_axes){name, frame == TB_ITRF};
}

/* Defines `out` as the velocity plus `sign` times the axes' own velocity at r. */
static void add_transport(tb_builder *builder, const char *out, tb_axes axes, tb_kinematics state,
                          char sign)
{
    const char *transport = tb_text(builder, "%s_transport", out);
    tb_define_cross(builder, transport, tb_text(builder, "%s_spin", axes.name), state.r);
    tb_define_vector(builder, out, "%s_#%c%s_#", state.v, sign, transport);
}

tb_kinematics tb_write_into(tb_builder *builder, const char *name, tb_axes axes,
                            tb_kinematics state)
{
    if (!axes.name) {
        return state;
    }
    const tb_kinematics turned = {tb_text(builder, "%s_r", name), tb_text(builder, "%s_v", name)};
    tb_define_turned(builder, turned.r, axes.name, false, state.r);
    tb_define_turned(builder, turned.v, axes.name, false, state.v);
    if (!axes.turns) {
        return turned;
    }
    const tb_kinematics relative = {turned.r, tb_text(builder, "%s_relative", name)};
    add_transport(builder, relative.v, axes, turned, '-');
    return relative;
}

tb_kinematics tb_write_out_of(tb_builder *builder, const char *name, tb_axes axes,
                              tb_kinematics state)
{
    if (!axes.name) {
        return state;
    }
    if (axes.turns) {
        const char *absolute = tb_text(builder, "%s_absolute", name);
        add_transport(builder, absolute, axes, state, '+');
        state.v = absolute;
    }
    const tb_kinematics turned = {tb_text(builder, "%s_r", name), tb_text(builder, "%s_v", name)};
    tb_define_turned(builder, turned.r, axes.name, true, state.r);
    tb_define_turned(builder, turned.v, axes.name, true, state.v);
    return turned;
}

const char *const *tb_components(tb_builder *builder, tb_kinematics state)
{
    static const char *const none[] = {"", "", "", "", "", ""};
    const char **names = TB_NEW(builder->arena, const char *, 6);
    for (int i = 0; i < 6 && names; i++) {
        names[i] = tb_text(builder, "%s_%c", i < 3 ? state.r : state.v, tb_axis[i % 3]);
    }
    return names ? names : none;
}
