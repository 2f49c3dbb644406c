/* A rough arc under the point mass and J2, and the longest step that it allows. */
#include "integrate/arc/internal.h"

#include "base/numeric.h"

#include <string.h>

/* Radians about the centre in one step. Beyond this, Picard's iterates first grow large. */
static const double longest_turn = 2.6;
/* Below this turn, the perturbation at the last step's end is a better guess than none. */
static const double short_turn = 0.2;
/* Of the distance: the change at which a prediction has converged. */
static const double rough_change = 1e-8;
/* The least distance is taken from a few nodes, and periapsis may lie this share below them. */
static const double periapsis_margin = 0.04;
/* Of the distance. On an arc that rises by more, the field's waves also swell and fade, and their
 * spectrum no longer bounds the error. */
static const double circular_rise = 0.03;
/* Under gravity a step's error is below this times the square of the acceleration's last Legendre
 * coefficients, which grow as the 14th power of the step. */
static const double error_of_tail = 0.1, tail_exponent = 14;

double tb_orbit_arc_first_step(const tb_orbit_arc *arc, const double *states)
{
    const double square = tb_square_of(states);
    return 1 / sqrt(tb_max(tb_square_of(states + 3) / square, tb_arc_circular_rate2(arc, square)));
}

/* The first terms of Lagrange's f and g on a circle. */
static void guess(tb_orbit_arc *arc)
{
    const double turn2 = tb_arc_circular_rate2(arc, tb_square_of(arc->start)) * arc->h * arc->h;
    tb_lanes f, g;
    for (int l = 0; l < TB_LANES; l++) {
        const double x = turn2 * tb_gauss.time.at[l] * tb_gauss.time.at[l];
        f.at[l] = 1 - x * (1.0 / 2 - x * (1.0 / 24 - x * (1.0 / 720 - x * (1.0 / 40320))));
        g.at[l] = arc->h * tb_gauss.time.at[l] *
                  (1 - x * (1.0 / 6 - x * (1.0 / 120 - x * (1.0 / 5040 - x * (1.0 / 362880)))));
    }
    const tb_lanes basis[] = {f, g};
    arc->guessed_well = turn2 < short_turn * short_turn;
    for (int i = 0; i < 3; i++) {
        arc->kernels->series->mix(&arc->value[i], (double[]){arc->start[i], arc->start[3 + i]},
                                  basis, 2);
        tb_lanes_fill(&arc->perturbation[i], arc->guessed_well ? arc->last_perturbation[i] : 0);
    }
    arc->kernels->orbit->attract(arc->central, arc->tape->central_body, arc->value);
}

static double room_for_growth(tb_orbit_arc *arc)
{
    double least_square = INFINITY, most_square = 0, rate2 = 0;
    for (int l = 0; l < TB_LANES; l += 3) {
        const double square = tb_square_at(arc->value, l);
        least_square = tb_min(square, least_square);
        most_square = tb_max(square, most_square);
        rate2 = tb_max(tb_square_at(arc->value + 3, l) / square, rate2);
    }
    const double length = fabs(arc->h);
    const double turn = length * sqrt(tb_max(rate2, tb_arc_circular_rate2(arc, least_square)));
    arc->distance = sqrt(least_square);
    arc->near_circular = sqrt(most_square) < (1 + circular_rise) * arc->distance;
    arc->sweep = length * (sqrt(rate2) + fabs(arc->tape->central_body->spin));

    tb_spectrum spectra[3];
    arc->kernels->collocation->spectrum(spectra, arc->central, 3);
    const double tail = (spectra[0].tail + spectra[1].tail + spectra[2].tail) /
                        (spectra[0].peak + spectra[1].peak + spectra[2].peak);
    const double by_tail = tail > tb_tail_rounding
                               ? pow(sqrt(arc->tolerance / error_of_tail) / tail, 1 / tail_exponent)
                               : INFINITY;
    const double by_field =
        tb_field_spectrum_longest_sweep(&arc->spectrum, arc->distance) / arc->sweep;
    return tb_min(by_tail, tb_min(by_field, longest_turn / turn));
}

double tb_orbit_arc_predict(tb_orbit_arc *arc, const double *start, double h)
{
    memcpy(arc->start, start, sizeof arc->start);
    arc->h = h;
    guess(arc);
    return tb_arc_picard(arc, rough_change * sqrt(tb_square_of(start))) ? room_for_growth(arc) : 0;
}

bool tb_orbit_arc_is_low(const tb_orbit_arc *arc)
{
    return arc->distance < (1 + periapsis_margin) * arc->tape->central_body->ground;
}

bool tb_orbit_arc_trim(tb_orbit_arc *arc, double h)
{
    arc->h = h;
    arc->guessed_well = true;
    return tb_arc_picard(arc, rough_change * arc->distance);
}
