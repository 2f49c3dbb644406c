/* An event locator: one real trajectory, integrated ahead of the flow to find its switches, its
 * impact and its event. */
#pragma once

#include "integrate/ensemble/roots.h"
#include "integrate/ensemble/trajectory.h"
#include "jet/jet.h"

typedef struct {
    /* An orbit is integrated by collocation, and anything else in the stepper's first lane. */
    tb_stepper stepper;
    tb_lanes *inputs;
    tb_trajectory *trajectory;

    const tb_ode *ode;
    tb_tracker *tracker;
    /* `found` is told of the event's roots. For an orbit it may be NULL. */
    tb_root_finder event;

    double start, end, steps;
    tb_step_outcome outcome; /* of the last step */
    uint32_t switched;       /* the switch that it ended on, or TB_ABSENT */
} tb_event_locator;

/* False without memory. */
bool tb_locator_init(tb_event_locator *locator, tb_arena *arena, const tb_ode *ode,
                     const tb_kernels *kernels, double tolerance, tb_tracker *tracker);
void tb_locator_start(tb_event_locator *locator, const tb_seed *seed, double end);

/* False once it has reached the end, or cannot go on. */
bool tb_locator_can_step(const tb_event_locator *locator);
/* Fails with TB_NOT_CONVERGED or TB_STOPPED. */
tb_status tb_locator_step(tb_event_locator *locator, tb_error *error);
/* TB_SINGULAR if the trajectory has met a singularity or the impact surface. */
tb_status tb_locator_status(const tb_event_locator *locator, tb_error *error);

/* Integrates on to the next switch, and gives its number, or TB_ABSENT at the end. */
tb_status tb_locator_next_switch(tb_event_locator *locator, uint32_t *switched, tb_error *error);

double tb_locator_time(const tb_event_locator *locator);
/* Of an orbit. */
double tb_locator_mode(const tb_event_locator *locator, uint32_t switched);
