/* Drag on a sphere, in an atmosphere that turns with the Earth. */
#include "astro/forces/forces.h"

#include "astro/bodies/earth_atmosphere.h"

void tb_write_drag(tb_script *script, const char *out)
{
    tb_require_size(script, "drag_area", "the area facing the flow in m^2, for drag");
    tb_require_size(script, "cd", "the drag coefficient, often about 2.2");
    tb_script_offer(script, "density_scale", 1);
    tb_require_size(script, "density_scale", "a factor on the model's density");
    tb_write_density(script, "_density");
    tb_define_cross(script, "_eastward", "_pole", "_r");
    tb_define_vector(script, "_wind", "_v_#-7.292115e-5*_eastward_#");
    /* Half, and the metres in a kilometre. */
    tb_define(script, "_braking", "-500*cd*drag_area*density_scale/_mass*_density*sqrt%s",
              tb_dot(script, "_wind", "_wind"));
    tb_define_vector(script, out, "_braking*_wind_#");
}
