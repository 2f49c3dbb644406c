/* The states' map along a whole trajectory: the flow, taken through the initial map and across
 * every switch.
 *
 * At a switch the map is projected onto the surface under the old dynamics, jumps, and is projected
 * back to a common time under the new. So each trajectory changes at its own time. */
#pragma once

#include "integrate/ensemble/event_locator.h"
#include "integrate/flow/crossing.h"
#include "integrate/flow/flow.h"
#include "jet/readout.h"
#include "system/system.h"

typedef struct {
    const tb_system *system;
    const tb_algebra *algebra;
    tb_flow *flow;
    tb_crossing crossing;
    tb_event_locator *locator;
    tb_seed seed;      /* with the modes as they now stand */
    double *values;    /* the seed's */
    double *jumped;    /* a map */
    uint32_t switched; /* the switch that the locator waits at, or TB_ABSENT */
} tb_propagator;

double tb_propagator_bytes(const tb_system *system, unsigned order);
/* False without memory. */
bool tb_propagator_init(tb_propagator *propagator, tb_arena *arena, const tb_system *system,
                        const tb_algebra *algebra);

/* Starts from the seed, toward `end`. */
tb_status tb_propagator_start(tb_propagator *propagator, const tb_seed *seed, double end,
                              tb_error *error);
/* Goes on to a time no further than the end. The map is then that of its flow. */
tb_status tb_propagator_advance(tb_propagator *propagator, double time, tb_error *error);
