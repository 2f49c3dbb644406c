#include "forces/forces.h"

/* DE440 (Park and others, Astronomical Journal 161, 2021), in km^3/s^2. */
static const double sun_mu = 132712440041.279419;
static const double moon_mu = 4902.800118;

void tb_write_third_body(tb_script *script, const char *out, bool sun)
{
    const char *body = sun ? "_sun" : "_moon";
    const char *mu = sun ? "mu_sun" : "mu_moon";
    const char *toward = tb_text(script, "%s_toward", out);
    tb_script_offer(script, mu, sun ? sun_mu : moon_mu);
    tb_define_vector(script, toward, "%s_#-_r_#", body);
    tb_define_vector(script, out, "%s*(%s_#*%s^-1.5-%s_#*%s^-1.5)", mu, toward,
                     tb_dot(script, toward, toward), body, tb_dot(script, body, body));
}
