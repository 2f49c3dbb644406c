#include "astro/orbit/build.h"

#include "astro/forces/forces.h"
#include "astro/orbit/manoeuvres.h"

#include <math.h>
#include <string.h>

/* WGS 84. */
static const double equatorial_radius = 6378.137;
static const double flattening = 1 / 298.257223563;
static const double earth_spin = 7.292115e-5; /* rad/s */

/* Height above the ellipsoid along the radius, which is within metres of the geodetic height. The
 * pole is held at the start: it drifts by 20 arcseconds a year. */
static void write_altitude(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_attitude of_date = tb_frame_attitude(&built->orbit, TB_TOD, built->base->start);
    const double stretch = 1 / ((1 - flattening) * (1 - flattening)) - 1;
    memcpy(built->central_body.pole, of_date.matrix[2], sizeof built->central_body.pole);
    built->central_body.ground = equatorial_radius;
    tb_define_constant_vector(builder, "_pole", of_date.matrix[2]);
    tb_define(builder, "_altitude", "sqrt(_r2)*(1-%s*(_r2+%s*%s^2)^-0.5)",
              tb_number(builder, equatorial_radius), tb_number(builder, stretch),
              tb_dot(builder, "_pole", "_r"));

    /* The event may be the ground itself, drawn as any sphere down to the polar radius. */
    built->extras.floor = built->base->event ? "_altitude+22" : "_altitude";
    built->extras.floor_cause = "The spacecraft has fallen to the ground";
    built->extras.floor_mend = "End before then, or make the event `altitude`. If that is "
                               "unexpected, check that the state is in km and km/s.";
}

static void describe_field(tb_orbit_problem *built, const tb_harmonics *series)
{
    const tb_orbit *orbit = &built->orbit;
    const tb_gravity_field *field = orbit->field;
    tb_central_body *body = &built->central_body;
    body->field = series;
    if (orbit->degree > 1) {
        body->oblateness = -sqrt(5) * field->harmonics[3].c * field->radius * field->radius;
    }
    if (orbit->order > 0) {
        body->spin = orbit->body == TB_EARTH
                         ? earth_spin
                         : tb_builder_offer(&built->builder, "spin", 0) * M_PI / 180;
    }
}

/* All that depends on position and time alone is one native sum, in the body's axes if it has a
 * field. Returns the signed text of that acceleration. */
static const char *write_attraction(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_orbit *orbit = &built->orbit;
    const bool earth = orbit->body == TB_EARTH;
    const char *axes = NULL;
    if (orbit->degree > 0) {
        axes =
            tb_orbit_axes(built, "_body_axes", earth ? TB_ITRF : TB_BODY, NAN, tb_integrated).name;
        describe_field(built, tb_add_harmonics(builder, orbit));
    }
    const char *sun = earth && orbit->sun ? tb_add_third_body(builder, true, axes) : "";
    const char *moon = earth && orbit->moon ? tb_add_third_body(builder, false, axes) : "";
    if (builder->term_count == 0) {
        return "";
    }
    if (axes) {
        tb_define_turned(builder, "_body_r", axes, false, "_r");
        tb_define_native(builder, "_body_attraction", "_body_r", 3);
        tb_define_turned(builder, "_attraction", axes, true, "_body_attraction");
    } else {
        tb_define_native(builder, "_attraction", "_r", 3);
    }
    return tb_text(builder, "+_attraction_#%s%s", sun, moon);
}

/* Returns the signed text of their sum. */
static const char *write_earths_forces(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_orbit *orbit = &built->orbit;
    write_altitude(built);
    built->sky.sun = orbit->sun || orbit->radiation;
    built->sky.moon = orbit->moon;
    if (orbit->drag) {
        tb_write_drag(builder, "_drag");
    }
    if (orbit->radiation) {
        tb_write_radiation(builder, "_radiation");
    }
    return tb_text(builder, "%s%s", orbit->drag ? "+_drag_#" : "",
                   orbit->radiation ? "+_radiation_#" : "");
}

void tb_orbit_write_motion(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_orbit *orbit = &built->orbit;
    if ((orbit->drag || orbit->radiation) &&
        !(tb_builder_require(builder, "mass",
                             "the spacecraft's mass in kg, for drag and radiation") > 0)) {
        tb_builder_refuse(builder, "/parameters/mass", "The mass must be positive, in kg.");
    }
    for (size_t k = 0; k < orbit->manoeuvre_count; k++) {
        const tb_frame frame = orbit->manoeuvres[k].frame;
        if ((frame == TB_JOB_FRAME ? orbit->frame : frame) == TB_ITRF) {
            tb_orbit_axes(built, NULL, TB_ITRF, NAN, tb_integrated);
        }
    }
    tb_write_manoeuvres(builder, orbit, built->base->start, built->sky.from < built->base->start);
    tb_define(builder, "_r2", "%s", tb_dot(builder, "_r", "_r"));
    built->central_body =
        (tb_central_body){.mu = tb_builder_offer(builder, "mu", 0), .pole = {0, 0, 1}};
    const char *attraction = write_attraction(built);
    const char *others = orbit->body == TB_EARTH ? write_earths_forces(built) : "";
    tb_define_vector(builder, "_acceleration", "-mu*_r2^-1.5*_r_#+(_thrust_#%s%s)", attraction,
                     others);
    built->problem.dynamics.equations =
        tb_components(builder, (tb_kinematics){"_v", "_acceleration"});
}
