#include "astro/bodies/body.h"

#include <erfa.h>
#include <erfam.h>

static void position(double r[3], tb_epoch tt)
{
    double earth[2][3];
    double barycentric[2][3];
    eraEpv00(tt.day, tt.fraction, earth, barycentric);
    for (int i = 0; i < 3; i++) {
        r[i] = -earth[0][i] * ERFA_DAU / 1e3;
    }
}

const tb_body_model tb_sun = {
    .info.name = "sun",
    .mu = 132712440041.279419, /* DE440: Park and others, Astronomical Journal 161 (2021) */
    .position = position,
    .radius = 695700, /* nominal, by IAU 2015 Resolution B3 */
};
