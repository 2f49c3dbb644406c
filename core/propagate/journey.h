/* The states' map along a whole trajectory: the flow, taken through the initial map and across
 * every switch.
 *
 * At a switch the map slides onto the surface under the old dynamics, jumps, and slides back to a
 * common time under the new. So each trajectory changes at its own time. */
#ifndef TB_PROPAGATE_JOURNEY_H
#define TB_PROPAGATE_JOURNEY_H

#include "integrate/ensemble/scout.h"
#include "integrate/flow/crossing.h"
#include "integrate/flow/flow.h"
#include "jet/readout.h"
#include "propagate/plan.h"

typedef struct {
    const tb_plan *plan;
    const tb_algebra *algebra;
    tb_flow *flow;
    tb_crossing crossing;
    tb_scout *scout;
    tb_seed seed;   /* with the modes as they now stand */
    double *values; /* the seed's */
    double *jumped; /* a map */
    uint32_t turn;  /* the switch that the scout waits at, or TB_ABSENT */
} tb_journey;

double tb_journey_bytes(const tb_plan *plan, unsigned order);
/* False without memory. */
bool tb_journey_init(tb_journey *journey, tb_arena *arena, const tb_plan *plan,
                     const tb_algebra *algebra);

/* Sets out from the seed, toward `end`. */
tb_status tb_journey_start(tb_journey *journey, const tb_seed *seed, double end, tb_error *error);
/* Goes on to a time no further than the end. The map is then that of journey->flow. */
tb_status tb_journey_advance(tb_journey *journey, double time, tb_error *error);

#endif
