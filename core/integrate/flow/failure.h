/* The limits on steps, and the ways in which an integration fails, that the integrators share. */
#pragma once

#include "base/error.h"
#include "base/numeric.h"

#include <float.h>

/* A step this short has met a singularity: a share of the time elapsed, or a few roundings of t, or
 * at the start, where both may be 0, a far smaller share of the distance to go. */
static inline double tb_shortest_step(double t, double start, double distance)
{
    static const double of_elapsed = 1e-13, of_time = 16 * DBL_EPSILON, of_distance = 1e-40;
    return tb_max(tb_max(of_elapsed * fabs(t - start), of_time * fabs(t)), of_distance * distance);
}

/* How many equal steps cover the distance, rather than full ones and a stub. */
static inline double tb_equal_steps(double distance, double proposal)
{
    static const double overrun = 0.03; /* of a step: too little to take another for */
    return tb_max(ceil(distance / proposal - overrun), 1);
}

static inline tb_status tb_fail_singular(tb_error *error, double time)
{
    return TB_FAIL(error, TB_SINGULAR,
                   "The trajectory is singular at t = %.12g: a collision, a root or logarithm of "
                   "zero, a jump, or a value that is not finite. End before that time, or change "
                   "the state or the equations.",
                   time);
}

static inline tb_status tb_fail_stalled(tb_error *error, double time)
{
    return TB_FAIL(
        error, TB_NOT_CONVERGED,
        "The trajectory stalls at t = %.12g, where the dynamics switch back and forth "
        "without time passing. End before that time, or move the state off that surface.",
        time);
}

static inline tb_status tb_fail_overflow(tb_error *error, double time)
{
    return TB_FAIL(error, TB_SINGULAR,
                   "The moments or the map at t = %.12g overflow. Shorten the span, lower "
                   "`order` or `moments`, or use units in which the numbers are nearer 1.",
                   time);
}

/* TB_NOT_CONVERGED once the pace so far shows that the end is out of reach. */
tb_status tb_check_forecast(double steps, double start, double time, double end, tb_error *error);
