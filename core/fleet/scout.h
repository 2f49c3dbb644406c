/* A scout: one real trajectory, flown ahead of the flow to find where it switches. */
#ifndef TB_FLEET_SCOUT_H
#define TB_FLEET_SCOUT_H

#include "fleet/stepper.h"
#include "jet/jet.h"

typedef struct {
    tb_stepper stepper;
    tb_lanes *inputs;
    tb_watch *watch;
} tb_scout;

/* False without memory. */
bool tb_scout_init(tb_scout *scout, tb_arena *arena, const tb_flight *flight,
                   const tb_kernels *kernels, double tolerance, tb_watch *watch);
void tb_scout_start(tb_scout *scout, const tb_seed *seed, double end);

/* Ends the step that tb_stepper_expand prepared. Fails with TB_NOT_CONVERGED or TB_STOPPED. */
tb_status tb_scout_advance(tb_scout *scout, tb_error *error);
/* TB_SINGULAR if the trajectory has met a singularity or the floor. */
tb_status tb_scout_status(const tb_scout *scout, tb_error *error);

/* Flies on to the next switch, and gives its number, or TB_ABSENT at the end. */
tb_status tb_scout_next_turn(tb_scout *scout, uint32_t *turn, tb_error *error);

static inline double tb_scout_time(const tb_scout *scout)
{
    return scout->stepper.time.at[0];
}

static inline double tb_scout_mode(const tb_scout *scout, uint32_t turn)
{
    return tb_stepper_series(&scout->stepper, scout->stepper.flight->first_mode + turn)->at[0];
}

#endif
