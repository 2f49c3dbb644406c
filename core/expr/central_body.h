/* What an integrator may know of dynamics that are an orbit: six states, of which the last three
 * are the rates of the first three, and an acceleration that is mostly that of an oblate body.
 * It guides iterations and steps. The tape alone says what the motion is. */
#pragma once

#include "poly/harmonics.h"

typedef struct {
    double mu;
    double oblateness;         /* J2 times the square of the radius */
    double pole[3];            /* a unit vector */
    double spin;               /* radians per unit of time */
    double ground;             /* a distance that the impact surface stays within */
    const tb_harmonics *field; /* or NULL */
} tb_central_body;
