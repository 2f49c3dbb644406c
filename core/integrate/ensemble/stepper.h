/* A Taylor-series integrator with one real trajectory in each lane.
 *
 * It shares nothing but the tape with the flow, so each checks the other. An event's
 * expression is resolved as accurately as the states. */
#pragma once

#include "kernels/kernels.h"

typedef struct {
    const tb_kernels *kernels;
    tb_taylor taylor;
    double tolerance;
    bool lockstep;      /* all lanes take the same steps, so that their errors cancel */
    uint32_t *branches; /* slots whose series can run on past a branch point */
    size_t branch_count;
    tb_lanes *probe; /* [slot]: workspace */

    tb_lane_set active; /* the caller may clear lanes that it has finished with */
    tb_lane_set failed; /* met a singularity */
    double start, end;
    size_t steps;

    /* The step in hand: the series are in powers of (t - time) / scale, and hold up to `reach`. */
    tb_lanes time, scale, reach, next_time;
} tb_stepper;

double tb_stepper_bytes(const tb_tape *tape);
/* For the tape of a tb_ode that is not an orbit. False without memory. */
bool tb_stepper_init(tb_stepper *stepper, tb_arena *arena, const tb_tape *tape, size_t states,
                     const tb_kernels *kernels, double tolerance);

/* Starts the lanes from inputs[tape input], whose time must be the same in all, toward `end`. */
void tb_stepper_start(tb_stepper *stepper, const tb_lanes *inputs, tb_lane_set lanes, double end);
/* Prepares the next step. False once no lane is active. */
bool tb_stepper_expand(tb_stepper *stepper);
/* Moves to the step's end. Lanes that reach `end` are no longer active. */
void tb_stepper_advance(tb_stepper *stepper);

/* The states at a point of the step, given for each lane from 0 to its reach. */
void tb_stepper_states(const tb_stepper *stepper, tb_lanes *states, const tb_lanes *at);

/* The same in one lane, for one slot that has a whole series: see recurrences.h. */
double tb_stepper_lane(const tb_stepper *stepper, size_t slot, int lane, double at);

static inline tb_lanes *tb_stepper_series(const tb_stepper *stepper, size_t slot)
{
    return stepper->taylor.series + slot * stepper->taylor.stride;
}
