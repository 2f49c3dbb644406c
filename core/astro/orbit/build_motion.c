#include "astro/orbit/build.h"

#include <math.h>
#include <string.h>

/* Height above the ellipsoid along the radius, which on the Earth is within metres of the geodetic
 * height. */
static void write_ground(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_body_model *centre = built->environment.centre;
    const double stretch = 1 / ((1 - centre->flattening) * (1 - centre->flattening)) - 1;
    tb_define_constant_vector(builder, "_pole", built->environment.rotation.pole);
    tb_define(builder, "_altitude", "sqrt(_r2)*(1-%s*(_r2+%s*%s^2)^-0.5)",
              tb_number(builder, centre->radius), tb_number(builder, stretch),
              tb_dot(builder, "_pole", "_r"));

    /* The event may be the ground itself, drawn as any sphere down to the polar radius. */
    const int depth = (int)(centre->radius * centre->flattening) + 1;
    built->extras.impact =
        built->base->event ? tb_text(builder, "_altitude+%d", depth) : "_altitude";
    built->extras.impact_cause = "The spacecraft has fallen to the ground";
    built->extras.impact_remedy = "End before then, or make the event `altitude`. If that is "
                                  "unexpected, check that the state is in km and km/s.";
}

/* It comes before the manoeuvres, which change it. */
static void require_mass(tb_environment *environment)
{
    tb_builder *builder = environment->builder;
    const tb_force *force = NULL;
    for (size_t row = 0; (force = tb_next_force(environment, &row));) {
        const tb_parameter_info mass = {
            "mass", NAN, tb_text(builder, "the spacecraft's mass in kg, for %s", force->info.name),
            false};
        if (force->info.uses_mass && !(tb_builder_declare(builder, &mass) > 0)) {
            tb_builder_refuse(builder, "/parameters/mass", "The mass must be positive, in kg.");
        }
    }
}

/* Returns the signed text of their sum. */
static const char *write_forces(tb_environment *environment)
{
    tb_builder *builder = environment->builder;
    const char *sum = "";
    const tb_force *force = NULL;
    for (size_t row = 0; (force = tb_next_force(environment, &row));) {
        for (const tb_parameter_info *p = force->info.parameters; p && p->name; p++) {
            tb_builder_declare(builder, p);
        }
        const char *name = tb_text(builder, "_%s", force->info.name);
        force->write(environment, name);
        sum = tb_text(builder, "%s+%s_#", sum, name);
    }
    return sum;
}

void tb_orbit_write_motion(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    tb_environment *environment = &built->environment;
    tb_central_body *body = &built->extras.central_body;
    *body = (tb_central_body){.mu = tb_builder_offer(builder, "mu", 0),
                              .oblateness = tb_oblateness(&built->orbit),
                              .spin = built->orbit.order > 0 ? environment->rotation.rate : 0,
                              .ground = environment->centre->radius};
    memcpy(body->pole, environment->rotation.pole, sizeof body->pole);
    require_mass(environment);
    tb_write_manoeuvres(environment, built->base->start);
    tb_define(builder, "_r2", "%s", tb_dot(builder, "_r", "_r"));
    const char *gravity = tb_write_gravity(environment, &body->field);
    if (body->ground > 0) {
        write_ground(built);
    }
    tb_define_vector(builder, "_acceleration", "-mu*_r2^-1.5*_r_#+(_thrust_#%s%s)", gravity,
                     write_forces(environment));
    built->problem.dynamics.equations =
        tb_components(builder, (tb_kinematics){"_v", "_acceleration"});
}
