/* Solar radiation pressure on a sphere, with the conical shadow of a spherical centre. */
#include "astro/forces/force.h"

#include <math.h>

#define ASTRONOMICAL_UNIT "149597870.7" /* km, by IAU 2012 Resolution B2 */
#define LIGHT_SPEED "299792458"         /* m/s, by the SI */

static const tb_parameter_info parameters[] = {
    {"radiation_area", NAN, "the area facing the Sun in m^2, for radiation", true},
    {"cr", NAN, "the radiation coefficient, from 1 for a black body to 2", true},
    /* The nominal irradiance of IAU 2015 Resolution B3. */
    {"solar_flux", 1361, "the Sun's power at 1 au in W/m^2", true},
    {0},
};

/* With a and b the Sun's and the body's apparent radii, and c the angle between their centres,
 * _phase runs from -1 at the umbra's edge, c = |b - a|, to 1 at the penumbra's, c = b + a. */
static void write_shadow(tb_builder *builder, const char *radius)
{
    tb_define(builder, "_sin_a", "%s*_away2^-0.5", tb_number(builder, tb_sun.radius));
    tb_define(builder, "_sin_b", "%s*_r2^-0.5", radius);
    /* The floor under cos b keeps it smooth at the ground, and is lost above the atmosphere. */
    tb_define(builder, "_cos_b", "((1-%s^2/_r2)^2+1e-6*_sin_b^4)^0.25", radius);
    tb_define(builder, "_cos_c", "%s*_r2^-0.5*_away2^-0.5", tb_dot(builder, "_r", "_away"));
    tb_define(builder, "_phase", "(sqrt(1-_sin_a^2)*_cos_b-_cos_c)/_sin_a/_sin_b");
    tb_builder_switch(builder, (tb_switch){"_out_of_umbra", "_phase+1", NULL, NULL});
    tb_builder_switch(builder, (tb_switch){"_in_full_sun", "_phase-1", NULL, NULL});

    /* Far away (1.4 million km from the Earth) the body's disc is the smaller, and the "umbra"
     * leaves a ring. */
    tb_builder_switch(builder, (tb_switch){"_annular", "_sin_a-_sin_b", NULL, NULL});
    tb_define(builder, "_sun_to_body", "_sin_a/_sin_b");
    tb_define(builder, "_disc_ratio", "_cos_b*((1-_annular)*_sun_to_body+_annular/_sun_to_body)");

    /* The free part of the smaller disc has branch points at both edges, where no Taylor map
     * exists. So it is a least-squares polynomial: a straight limb, and two terms for the limb's
     * curvature. */
    tb_define(builder, "_in_penumbra", "_out_of_umbra-_in_full_sun");
    tb_define(builder, "_u", "_in_penumbra*_phase");
    tb_define(builder, "_limb0", "0.13805*_u+0.01486*_u^3+0.04875*_u^5");
    tb_define(builder, "_limb1", "0.4417-0.1102*_u-0.174*_u^2+0.2428*_u^3-0.3629*_u^4");
    tb_define(builder, "_limb2", "-0.117-0.2333*_u+0.3161*_u^2-0.5217*_u^3+0.6124*_u^4");
    tb_define(builder, "_free",
              "_in_full_sun+_in_penumbra*(1+_u)/2"
              "+(_in_penumbra-_u^2)*(_limb0+_disc_ratio*(_limb1+_disc_ratio*_limb2))");
    tb_define(builder, "_sunlight", "_free+_annular*(1-_free)*(1-_sun_to_body^-2)");
}

static void write_radiation(tb_environment *environment, const char *out)
{
    tb_builder *builder = environment->builder;
    const tb_body_model *centre = environment->centre;
    tb_define_vector(builder, "_away", "_r_#-%s_#", tb_environment_position(environment, &tb_sun));
    tb_define(builder, "_away2", "%s", tb_dot(builder, "_away", "_away"));
    if (centre != &tb_sun && centre->radius > 0) {
        write_shadow(builder, tb_number(builder, centre->radius));
    } else {
        tb_define(builder, "_sunlight", "1");
    }
    tb_define(builder, "_pressure",
              "cr*radiation_area*solar_flux/_mass/" LIGHT_SPEED "/1000*" ASTRONOMICAL_UNIT
              "^2*_away2^-1.5*_sunlight");
    tb_define_vector(builder, out, "_pressure*_away_#");
}

const tb_force tb_radiation = {
    .info = {.name = "radiation", .alias = "srp", .uses_mass = true, .parameters = parameters},
    .write = write_radiation,
};
