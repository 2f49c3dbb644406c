#include "orbit/build.h"

#include "forces/forces.h"
#include "orbit/manoeuvres.h"

#include <math.h>

/* WGS 84. */
static const double equatorial_radius = 6378.137;
static const double flattening = 1 / 298.257223563;

/* Height above the ellipsoid along the radius, which is within metres of the geodetic height. The
 * pole is held at the start: it drifts by 20 arcseconds a year. */
static void write_altitude(tb_orbit_problem *built)
{
    tb_script *script = &built->script;
    const tb_attitude of_date = tb_frame_attitude(&built->orbit, TB_TOD, built->base->start);
    const double stretch = 1 / ((1 - flattening) * (1 - flattening)) - 1;
    tb_define_constant_vector(script, "_pole", of_date.matrix[2]);
    tb_define(script, "_altitude", "sqrt(_r2)*(1-%s*(_r2+%s*%s^2)^-0.5)",
              tb_number(script, equatorial_radius), tb_number(script, stretch),
              tb_dot(script, "_pole", "_r"));

    /* The event may be the ground itself, drawn as any sphere down to the polar radius. */
    built->extras.floor = built->base->event ? "_altitude+22" : "_altitude";
    built->extras.floor_cause = "The spacecraft has fallen to the ground";
    built->extras.floor_mend = "End before then, or make the event `altitude`. If that is "
                               "unexpected, check that the state is in km and km/s.";
}

static void write_field(tb_orbit_problem *built)
{
    tb_script *script = &built->script;
    const tb_orbit *orbit = &built->orbit;
    const tb_axes axes = tb_orbit_axes(
        built, "_body_axes", orbit->body == TB_EARTH ? TB_ITRF : TB_BODY, NAN, tb_integrated);
    tb_define_turned(script, "_body_r", axes.name, false, "_r");
    tb_write_harmonics(script, "_body_pull", "_body_r", orbit->field, orbit->degree, orbit->order);
    tb_define_turned(script, "_field", axes.name, true, "_body_pull");
}

/* Returns the text of their sum. */
static const char *write_earths_forces(tb_orbit_problem *built)
{
    tb_script *script = &built->script;
    const tb_orbit *orbit = &built->orbit;
    write_altitude(built);
    built->sky.sun = orbit->sun || orbit->drag || orbit->radiation;
    built->sky.moon = orbit->moon;
    if (orbit->sun) {
        tb_write_third_body(script, "_sun_pull", true);
    }
    if (orbit->moon) {
        tb_write_third_body(script, "_moon_pull", false);
    }
    if (orbit->drag) {
        tb_write_drag(script, "_drag");
    }
    if (orbit->radiation) {
        tb_write_radiation(script, "_radiation");
    }
    return tb_text(script, "%s%s%s%s", orbit->sun ? "+_sun_pull_#" : "",
                   orbit->moon ? "+_moon_pull_#" : "", orbit->drag ? "+_drag_#" : "",
                   orbit->radiation ? "+_radiation_#" : "");
}

void tb_orbit_write_motion(tb_orbit_problem *built)
{
    tb_script *script = &built->script;
    const tb_orbit *orbit = &built->orbit;
    if ((orbit->drag || orbit->radiation) &&
        !(tb_script_require(script, "mass", "the spacecraft's mass in kg, for drag and radiation") >
          0)) {
        tb_script_refuse(script, "/parameters/mass", "The mass must be positive, in kg.");
    }
    for (size_t k = 0; k < orbit->manoeuvre_count; k++) {
        const tb_frame frame = orbit->manoeuvres[k].frame;
        if ((frame == TB_JOB_FRAME ? orbit->frame : frame) == TB_ITRF) {
            tb_orbit_axes(built, NULL, TB_ITRF, NAN, tb_integrated);
        }
    }
    tb_write_manoeuvres(script, orbit, built->base->start, built->sky.from < built->base->start);
    tb_define(script, "_r2", "%s", tb_dot(script, "_r", "_r"));
    if (orbit->degree > 0) {
        write_field(built);
    }
    const char *others = orbit->body == TB_EARTH ? write_earths_forces(built) : "";
    tb_define_vector(script, "_acceleration", "-mu*_r2^-1.5*_r_#+(_thrust_#%s%s)",
                     orbit->degree > 0 ? "+_field_#" : "", others);
    built->problem.dynamics.equations =
        tb_components(script, (tb_kinematics){"_v", "_acceleration"});
}
