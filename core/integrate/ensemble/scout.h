/* A scout: one real trajectory, flown ahead of the flow to find where it switches. */
#ifndef TB_ENSEMBLE_SCOUT_H
#define TB_ENSEMBLE_SCOUT_H

#include "integrate/ensemble/roots.h"
#include "integrate/ensemble/trajectory.h"
#include "jet/jet.h"

typedef struct {
    /* An orbit flies by collocation, and anything else in the stepper's first lane. */
    tb_stepper stepper;
    tb_lanes *inputs;
    tb_trajectory *trajectory;

    const tb_flight *flight;
    tb_watch *watch;
    /* If `found` is set, it is told of the roots of the flight's event. */
    tb_root_finder event;

    double start, end, steps;
    tb_step_outcome outcome; /* of the last step */
    uint32_t turn;           /* the switch that it ended on, or TB_ABSENT */
    unsigned idle;
} tb_scout;

double tb_scout_bytes(const tb_flight *flight);
/* False without memory. */
bool tb_scout_init(tb_scout *scout, tb_arena *arena, const tb_flight *flight,
                   const tb_kernels *kernels, double tolerance, tb_watch *watch);
void tb_scout_start(tb_scout *scout, const tb_seed *seed, double end);

/* False once it has reached the end, or cannot go on. */
bool tb_scout_can_step(const tb_scout *scout);
/* Fails with TB_NOT_CONVERGED or TB_STOPPED. */
tb_status tb_scout_step(tb_scout *scout, tb_error *error);
/* TB_SINGULAR if the trajectory has met a singularity or the floor. */
tb_status tb_scout_status(const tb_scout *scout, tb_error *error);

/* Flies on to the next switch, and gives its number, or TB_ABSENT at the end. */
tb_status tb_scout_next_turn(tb_scout *scout, uint32_t *turn, tb_error *error);

double tb_scout_time(const tb_scout *scout);
double tb_scout_mode(const tb_scout *scout, uint32_t turn);

#endif
