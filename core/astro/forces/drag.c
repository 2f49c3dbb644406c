/* Drag on a sphere, in an atmosphere that turns with the body. */
#include "astro/forces/force.h"

#include <math.h>

static const tb_parameter_info parameters[] = {
    {"drag_area", NAN, "the area facing the flow in m^2, for drag", true},
    {"cd", NAN, "the drag coefficient, often about 2.2", true},
    {"density_scale", 1, "a factor on the model's density", true},
    {0},
};

static bool has_atmosphere(const tb_body_model *centre)
{
    return centre->write_density != NULL;
}

static void write_drag(tb_environment *environment, const char *out)
{
    tb_builder *builder = environment->builder;
    environment->centre->write_density(builder, "_density");
    tb_define_cross(builder, "_eastward", "_pole", "_r");
    tb_define_vector(builder, "_wind", "_v_#-%s*_eastward_#",
                     tb_number(builder, environment->rotation.rate));
    /* Half, and the metres in a kilometre. */
    tb_define(builder, "_braking", "-500*cd*drag_area*density_scale/_mass*_density*sqrt%s",
              tb_dot(builder, "_wind", "_wind"));
    tb_define_vector(builder, out, "_braking*_wind_#");
}

const tb_force tb_drag = {
    .info = {.name = "drag", .uses_mass = true, .parameters = parameters},
    .suits = has_atmosphere,
    .write = write_drag,
    .changes_period = true,
};
