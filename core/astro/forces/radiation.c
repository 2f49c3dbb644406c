/* Solar radiation pressure on a sphere, with the conical shadow of a spherical Earth. */
#include "astro/forces/forces.h"

#define EARTH_RADIUS "6378.137"
#define SUN_RADIUS "695700"
#define ASTRONOMICAL_UNIT "149597870.7"
#define LIGHT_SPEED "299792458" /* m/s */

/* With a and b the Sun's and the Earth's apparent radii, and c the angle between their centres,
 * _phase runs from -1 at the umbra's edge, c = |b - a|, to 1 at the penumbra's, c = b + a. */
static void write_shadow(tb_builder *builder)
{
    tb_define(builder, "_sin_a", SUN_RADIUS "*_away2^-0.5");
    tb_define(builder, "_sin_b", EARTH_RADIUS "*_r2^-0.5");
    /* The floor under cos b keeps it smooth at the ground, and is lost above the atmosphere. */
    tb_define(builder, "_cos_b", "((1-" EARTH_RADIUS "^2/_r2)^2+1e-6*_sin_b^4)^0.25");
    tb_define(builder, "_cos_c", "%s*_r2^-0.5*_away2^-0.5", tb_dot(builder, "_r", "_away"));
    tb_define(builder, "_phase", "(sqrt(1-_sin_a^2)*_cos_b-_cos_c)/_sin_a/_sin_b");
    tb_builder_switch(builder, (tb_switch){"_out_of_umbra", "_phase+1", NULL, NULL});
    tb_builder_switch(builder, (tb_switch){"_in_full_sun", "_phase-1", NULL, NULL});

    /* Beyond 1.4 million km the Earth's disc is the smaller, and the "umbra" leaves a ring. */
    tb_builder_switch(builder, (tb_switch){"_annular", "_sin_a-_sin_b", NULL, NULL});
    tb_define(builder, "_sun_to_earth", "_sin_a/_sin_b");
    tb_define(builder, "_disc_ratio", "_cos_b*((1-_annular)*_sun_to_earth+_annular/_sun_to_earth)");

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
    tb_define(builder, "_sunlight", "_free+_annular*(1-_free)*(1-_sun_to_earth^-2)");
}

void tb_write_radiation(tb_builder *builder, const char *out)
{
    tb_require_size(builder, "radiation_area", "the area facing the Sun in m^2, for radiation");
    tb_require_size(builder, "cr", "the radiation coefficient, from 1 for a black body to 2");
    tb_builder_offer(builder, "solar_flux", 1361);
    tb_require_size(builder, "solar_flux", "the Sun's power at 1 au in W/m^2");
    tb_define_vector(builder, "_away", "_r_#-_sun_#");
    tb_define(builder, "_away2", "%s", tb_dot(builder, "_away", "_away"));
    write_shadow(builder);
    tb_define(builder, "_pressure",
              "cr*radiation_area*solar_flux/_mass/" LIGHT_SPEED "/1000*" ASTRONOMICAL_UNIT
              "^2*_away2^-1.5*_sunlight");
    tb_define_vector(builder, out, "_pressure*_away_#");
}
