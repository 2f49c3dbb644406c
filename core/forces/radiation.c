/* Solar radiation pressure on a sphere, with the conical shadow of a spherical Earth. */
#include "forces/forces.h"

#define EARTH_RADIUS "6378.137"
#define SUN_RADIUS "695700"
#define ASTRONOMICAL_UNIT "149597870.7"
#define LIGHT_SPEED "299792458" /* m/s */

/* With a and b the Sun's and the Earth's apparent radii, and c the angle between their centres,
 * _phase runs from -1 at the umbra's edge, c = b - a, to 1 at the penumbra's, c = b + a. */
static void write_shadow(tb_script *script)
{
    tb_define(script, "_sin_a", SUN_RADIUS "*_away2^-0.5");
    tb_define(script, "_sin_b", EARTH_RADIUS "*_r2^-0.5");
    /* The floor under cos b keeps it smooth at the ground, and is lost above the atmosphere. */
    tb_define(script, "_cos_b", "((1-" EARTH_RADIUS "^2/_r2)^2+1e-6)^0.25");
    tb_define(script, "_cos_c", "%s*_r2^-0.5*_away2^-0.5", tb_dot(script, "_r", "_away"));
    tb_define(script, "_phase", "(sqrt(1-_sin_a^2)*_cos_b-_cos_c)/_sin_a/_sin_b");
    tb_script_switch(script, (tb_switch){"_out_of_umbra", "_phase+1", NULL, NULL});
    tb_script_switch(script, (tb_switch){"_in_full_sun", "_phase-1", NULL, NULL});

    /* The visible part of the disc has branch points at both edges, where no Taylor map exists. So
     * it is a polynomial: a fit to a straight limb, and a term for the limb's curvature. */
    tb_define(script, "_in_penumbra", "_out_of_umbra-_in_full_sun");
    tb_define(script, "_u", "_in_penumbra*_phase");
    tb_define(script, "_sunlight",
              "_in_full_sun+_in_penumbra*(1+_u)/"
              "2+(_in_penumbra-_u^2)*(_u*(0.13805+_u^2*(0.01486+0.04875*_u^2))+4/"
              "(3*pi)*_sin_a*_cos_b/_sin_b*(1-0.66*_u^2))");
}

void tb_write_radiation(tb_script *script, const char *out)
{
    tb_script_require(script, "radiation_area", "the area facing the Sun in m^2, for radiation");
    tb_script_require(script, "cr", "the radiation coefficient, from 1 for a black body to 2");
    tb_script_offer(script, "solar_flux", 1361);
    tb_define_vector(script, "_away", "_r_#-_sun_#");
    tb_define(script, "_away2", "%s", tb_dot(script, "_away", "_away"));
    write_shadow(script);
    tb_define(script, "_pressure",
              "cr*radiation_area*solar_flux/_mass/" LIGHT_SPEED "/1000*" ASTRONOMICAL_UNIT
              "^2*_away2^-1.5*_sunlight");
    tb_define_vector(script, out, "_pressure*_away_#");
}
