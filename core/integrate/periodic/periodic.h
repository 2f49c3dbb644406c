/* Periodic orbits: differential correction at a fixed period, and their stability. */
#pragma once

#include "jet/jet.h"

typedef struct {
    const tb_shape *dynamics; /* as a flow takes it, with no inputs but the states and time */
    const double *guess;      /* [state] */
    double start, period, tolerance;
    const tb_kernels *kernels;
    tb_tracker *tracker;
} tb_orbit_guess;

double tb_periodic_bytes(const tb_shape *dynamics);

/* Fills `orbit`, whose arrays go in `arena`, with the periodic orbit nearest the guess.
 * Fails with TB_NOT_CONVERGED, TB_NO_MEMORY or TB_STOPPED. */
tb_status tb_periodic_correct(tb_periodic *orbit, tb_arena *arena, const tb_orbit_guess *guess,
                              tb_error *error);
