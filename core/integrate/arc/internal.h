/* What prediction.c, orbit_arc.c and step_error.c share. */
#pragma once

#include "integrate/arc/orbit_arc.h"

#include <float.h>
#include <math.h>

/* Of a function's peak: what rounding leaves in its last Legendre coefficients. */
static const double tb_tail_rounding = 256 * DBL_EPSILON;

static inline double tb_square_of(const double *vector)
{
    return vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2];
}

static inline double tb_square_at(const tb_lanes *vector, int lane)
{
    return tb_square_of((double[]){vector[0].at[lane], vector[1].at[lane], vector[2].at[lane]});
}

/* The square of a circular orbit's angular rate, at that square of the distance. */
static inline double tb_arc_circular_rate2(const tb_orbit_arc *arc, double square)
{
    return arc->tape->central_body->mu / (square * sqrt(square));
}

static inline unsigned tb_arc_whole_degree(const tb_orbit_arc *arc)
{
    const tb_harmonics *field = arc->tape->central_body->field;
    return field ? field->range.high_degree : 0;
}

/* Picard iteration under the perturbation as it stands. False if it does not converge. */
bool tb_arc_picard(tb_orbit_arc *arc, double least_change);
/* Fills value[slot] for time, at that rule's nodes, and for all that depends on it alone. */
void tb_arc_place_in_time(const tb_orbit_arc *arc, tb_lanes *value, const tb_rule *rule);
/* At the states in value[slot], with the field cut after that degree. */
void tb_arc_evaluate_forces(tb_orbit_arc *arc, tb_lanes *acceleration, tb_lanes *value,
                            unsigned field_degree);
/* What the velocity's errors are measured against, and the relative error that rounding leaves. */
double tb_arc_speed(const tb_orbit_arc *arc);
double tb_arc_rounding(const tb_orbit_arc *arc);
/* The largest peak and tail of a vector's components. */
tb_spectrum tb_arc_spectrum(const tb_orbit_arc *arc, const tb_lanes *vector);
/* The change in the six states over the step, by that rule. */
void tb_arc_change(double *change, const tb_orbit_arc *arc, const tb_rule *rule,
                   const tb_lanes *acceleration);
/* The relative error of that change, or 0 if it is estimated to be small. Sets end_acceleration. */
double tb_arc_error(tb_orbit_arc *arc, const double *change, double backstep);
