/* A body that the problem describes: it has a field and turns steadily about z. */
#include "astro/bodies/body.h"

#include <math.h>

enum { MU, SPIN, SPIN_ANGLE };
static const tb_parameter_info parameters[] = {
    [MU] = {"mu", NAN, "the body's gravitational parameter in km^3/s^2", false},
    [SPIN] = {"spin", NAN, "the body's rate of turning about z, in degrees per second", false},
    [SPIN_ANGLE] = {"spin_angle", 0, "degrees from the inertial x axis to the body's at t = 0",
                    false},
    {0},
};

static tb_rotation rotation(tb_builder *builder, const tb_orbit *orbit, double t)
{
    (void)t;
    const bool matters =
        orbit->order > 0 || orbit->frame == TB_BODY || orbit->output_frame == TB_BODY;
    const double spin = matters ? tb_builder_declare(builder, &parameters[SPIN])
                                : tb_builder_offer(builder, "spin", 0);
    tb_builder_declare(builder, &parameters[SPIN_ANGLE]);
    return (tb_rotation){{0, 0, 1}, spin * M_PI / 180};
}

static void write_axes(tb_builder *builder, const char *name, const tb_orbit *orbit, double held)
{
    (void)orbit;
    const char *angle = tb_text(builder, "(pi/180*(spin_angle+spin*%s))",
                                isfinite(held) ? tb_number(builder, held) : "t");
    const char *c = tb_text(builder, "cos%s", angle);
    const char *s = tb_text(builder, "sin%s", angle);
    tb_define_matrix(
        builder, name,
        (const char *[]){c, s, "0", tb_text(builder, "-%s", s), c, "0", "0", "0", "1"});
    tb_define_spin_about_z(builder, name, "pi/180*spin");
}

const tb_body_model tb_small_body = {
    .info = {.name = "small_body",
             .centre = "SMALL_BODY",
             .description =
                 "Motion about a rotating body with a gravity field, in km, s and degrees.",
             .frame = TB_INERTIAL,
             .parameters = parameters},
    .frames = 1U << TB_INERTIAL | 1U << TB_BODY,
    .fixed_frame = TB_BODY,
    .rotation = rotation,
    .write_axes = write_axes,
};
