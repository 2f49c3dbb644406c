#include "astro/forces/forces.h"

/* DE440 (Park and others, Astronomical Journal 161, 2021), in km^3/s^2. */
static const double sun_mu = 132712440041.279419;
static const double moon_mu = 4902.800118;

const char *tb_add_third_body(tb_builder *builder, bool sun, const char *axes)
{
    const char *body = sun ? "_sun" : "_moon";
    const char *mu = sun ? "mu_sun" : "mu_moon";
    const char *origin = axes ? tb_text(builder, "%s_turned", body) : body;
    tb_builder_offer(builder, mu, sun ? sun_mu : moon_mu);
    if (axes) {
        tb_define_turned(builder, origin, axes, false, body);
    }
    struct tb_native_text term = {.function.kind = TB_NATIVE_POINT_MASS, .factor = mu};
    for (int i = 0; i < 3; i++) {
        term.origin[i] = tb_text(builder, "%s_%c", origin, tb_axis[i]);
    }
    tb_builder_add_term(builder, term);
    return tb_text(builder, "-%s*%s^-1.5*%s_#", mu, tb_dot(builder, body, body), body);
}
