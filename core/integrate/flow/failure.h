/* The ways in which following a trajectory fails, whichever integrator follows it. */
#ifndef TB_FLOW_FAILURE_H
#define TB_FLOW_FAILURE_H

#include "base/error.h"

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

#endif
