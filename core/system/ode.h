/* The differential equations of real trajectories. All tapes have the same inputs: the states,
 * time, and numbers that stay as they are, among them a mode (0 or 1) for each switch. */
#pragma once

#include "expr/tape.h"

#include <math.h>

typedef struct {
    /* Its roots: the states' rates; each switch's expression; the impact surface's; the event's. */
    tb_tape tape;
    uint32_t states, switch_count;
    bool has_impact, has_event;
    uint32_t first_mode;         /* among the inputs */
    const tb_tape *initial;      /* or NULL: the states at the start */
    const tb_tape *const *jumps; /* [switch][new mode], each NULL or the new states */
    const char *impact_cause, *impact_remedy;
} tb_ode;

/* Times closer than this are one time, as when a burn falls on an output. */
static inline double tb_time_rounding(double time)
{
    return 1e-14 * fabs(time);
}

static inline uint32_t tb_event_root(const tb_ode *ode)
{
    return ode->states + ode->switch_count + ode->has_impact;
}

/* An orbit is integrated by collocation, and anything else by Taylor series in time. Only an orbit
 * has switches, an impact surface, an initial map, an ephemeris or native sums. */
static inline bool tb_ode_is_orbit(const tb_ode *ode)
{
    return ode->tape.central_body != NULL;
}
