/* One real trajectory of an orbit, by collocation. Values inside a step are less accurate than
 * those at its end, so steps end on each time asked for, each switch and each root of the event.
 *
 * Every step moves time on or crosses a surface, and only so many crossings may fall on one time.
 */
#pragma once

#include "integrate/arc/orbit_arc.h"
#include "system/ode.h"

typedef enum {
    TB_MOVED,    /* and met nothing */
    TB_SWITCHED, /* the mode has changed, and any jump is done */
    TB_CROSSED,  /* the event's surface */
    /* The trajectory cannot go on after these. */
    TB_IMPACT,
    TB_BROKE_DOWN, /* at a singularity */
    TB_STALLED,
} tb_step_outcome;

typedef struct {
    const tb_ode *ode;
    tb_orbit_arc *arc;
    tb_lanes *probe; /* [slot of any of the tapes]: workspace */
    double *inputs;  /* [input of the tapes], as they now stand */

    double start, proposal;
    int event_side;
    double event_time; /* of the last crossing, or NaN */
    unsigned idle;     /* steps since time last moved */
    double steps;      /* since the start */

    /* Of the last step. */
    uint32_t switched; /* TB_SWITCHED: which switch */
    int event_rate;    /* TB_CROSSED: the sign of the expression's rate in physical time */
    double touch_time; /* where the event's expression lay flat at zero, or NaN */
} tb_trajectory;

double tb_trajectory_bytes(const tb_ode *ode);
/* For an orbit. NULL without memory. */
tb_trajectory *tb_trajectory_create(tb_arena *arena, const tb_ode *ode, const tb_kernels *kernels,
                                    double tolerance);

/* Starts from its `inputs`: applies the initial map, and sets the modes. TB_IMPACT if it starts
 * below the impact surface, and otherwise TB_MOVED. */
tb_step_outcome tb_trajectory_start(tb_trajectory *trajectory);
/* Takes one step toward `limit`, which is not its present time. A surface that falls on the limit,
 * to rounding, is left for the step after. */
tb_step_outcome tb_trajectory_step(tb_trajectory *trajectory, double limit);

static inline double tb_trajectory_time(const tb_trajectory *trajectory)
{
    return trajectory->inputs[TB_ORBIT_STATES];
}
