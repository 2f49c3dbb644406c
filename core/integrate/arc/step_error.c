/* The error of a solved arc: estimated from the values in hand, or measured. */
#include "integrate/arc/internal.h"

#include "base/numeric.h"

enum { MOST_UNMEASURED = 11 }; /* steps in a row */

/* Of the tolerance: an error estimated to be below this is not measured. */
static const double trusted_share = 0.25;

/* The forces are evaluated again between the nodes and on the ends. The two integrals differ by
 * about the real error, whether that is the quadrature's or the iteration's. */
static double measure_error(tb_orbit_arc *arc, const double *change)
{
    const tb_kernels *kernels = arc->kernels;
    tb_lanes rate[TB_ORBIT_STATES];
    kernels->series->scale(rate, arc->h, arc->value + 3, 3);
    kernels->series->scale(rate + 3, arc->h, arc->acceleration, 3);
    kernels->collocation->integrate(arc->scratch, &tb_lobatto, arc->start, rate, TB_ORBIT_STATES);
    tb_arc_place_in_time(arc, arc->scratch, &tb_lobatto);
    tb_arc_evaluate_forces(arc, rate, arc->scratch, tb_arc_whole_degree(arc));
    double gap[TB_ORBIT_STATES];
    tb_arc_change(gap, arc, &tb_lobatto, rate);
    for (int i = 0; i < TB_ORBIT_STATES; i++) {
        gap[i] -= change[i];
    }
    for (int i = 0; i < 3; i++) {
        arc->end_acceleration[i] = rate[i].at[TB_LANES - 1];
    }
    const double error = sqrt(tb_square_of(gap) / tb_square_of(arc->start) +
                              tb_square_of(gap + 3) / (tb_arc_speed(arc) * tb_arc_speed(arc)));
    return tb_max(0, error - tb_arc_rounding(arc)); /* which keeps a NaN */
}

/* Legendre coefficients that fall as they began reach this by the degree that Gauss nodes miss. */
static double extrapolate(double tail, double peak)
{
    return tail > 0 ? tail * tail / peak : 0;
}

/* A relative error that the step is unlikely to exceed, from the values in hand. The prediction
 * has already made sure of the point mass, and of as much roughness as the field explains. */
static double estimate_error(const tb_orbit_arc *arc, double backstep)
{
    double roughness[TB_MAX_ORDER + 1] = {0};
    if (arc->near_circular) {
        tb_field_spectrum_roughness(roughness, &arc->spectrum, arc->distance, arc->sweep);
    }
    const double pull = arc->tape->central_body->mu / (arc->distance * arc->distance);
    const tb_spectrum perturbation = tb_arc_spectrum(arc, arc->perturbation);
    const tb_spectrum whole = tb_arc_spectrum(arc, arc->acceleration);
    const double unresolved = tb_max(whole.tail - tb_tail_rounding * whole.peak, 0);
    return (extrapolate(perturbation.tail - roughness[0] * pull, perturbation.peak) +
            extrapolate(arc->others.tail, arc->others.peak) + backstep * unresolved) *
           fabs(arc->h) / tb_arc_speed(arc);
}

/* Some steps are measured whatever the estimate, and all are once that has proved too little. */
double tb_arc_error(tb_orbit_arc *arc, const double *change, double backstep)
{
    const bool in_doubt = !(estimate_error(arc, backstep) <= trusted_share * arc->tolerance);
    if (in_doubt || arc->estimate_failed || ++arc->unmeasured > MOST_UNMEASURED) {
        const double error = measure_error(arc, change);
        arc->estimate_failed |= !in_doubt && error > arc->tolerance;
        arc->unmeasured = 0;
        return error;
    }
    arc->kernels->collocation->total(arc->end_acceleration, &tb_gauss_to_end, (double[3]){0},
                                     arc->acceleration, 3);
    return 0;
}
