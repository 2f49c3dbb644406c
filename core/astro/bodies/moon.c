#include "astro/bodies/body.h"

#include <erfa.h>
#include <erfam.h>

static void position(double r[3], tb_epoch tt)
{
    double state[2][3];
    eraMoon98(tt.day, tt.fraction, state);
    for (int i = 0; i < 3; i++) {
        r[i] = state[0][i] * ERFA_DAU / 1e3;
    }
}

const tb_body_model tb_moon = {
    .info.name = "moon",
    .mu = 4902.800118, /* DE440 */
    .position = position,
};
