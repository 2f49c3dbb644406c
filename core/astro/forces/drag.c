/* Drag on a sphere, in an atmosphere that turns with the Earth. */
#include "astro/forces/forces.h"

#include "astro/bodies/earth_atmosphere.h"

void tb_write_drag(tb_builder *builder, const char *out)
{
    tb_require_size(builder, "drag_area", "the area facing the flow in m^2, for drag");
    tb_require_size(builder, "cd", "the drag coefficient, often about 2.2");
    tb_builder_offer(builder, "density_scale", 1);
    tb_require_size(builder, "density_scale", "a factor on the model's density");
    tb_write_density(builder, "_density");
    tb_define_cross(builder, "_eastward", "_pole", "_r");
    tb_define_vector(builder, "_wind", "_v_#-7.292115e-5*_eastward_#");
    /* Half, and the metres in a kilometre. */
    tb_define(builder, "_braking", "-500*cd*drag_area*density_scale/_mass*_density*sqrt%s",
              tb_dot(builder, "_wind", "_wind"));
    tb_define_vector(builder, out, "_braking*_wind_#");
}
