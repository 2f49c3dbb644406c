#include "astro/forces/forces.h"

/* DE440 (Park and others, Astronomical Journal 161, 2021), in km^3/s^2. */
static const double sun_mu = 132712440041.279419;
static const double moon_mu = 4902.800118;

const char *tb_add_third_body(tb_script *script, bool sun, const char *axes)
{
    const char *body = sun ? "_sun" : "_moon";
    const char *mu = sun ? "mu_sun" : "mu_moon";
    const char *origin = axes ? tb_text(script, "%s_turned", body) : body;
    tb_script_offer(script, mu, sun ? sun_mu : moon_mu);
    if (axes) {
        tb_define_turned(script, origin, axes, false, body);
    }
    struct tb_native_text term = {.function.kind = TB_NATIVE_POINT_MASS, .factor = mu};
    for (int i = 0; i < 3; i++) {
        term.origin[i] = tb_text(script, "%s_%c", origin, tb_axis[i]);
    }
    tb_script_add_term(script, term);
    return tb_text(script, "-%s*%s^-1.5*%s_#", mu, tb_dot(script, body, body), body);
}
