/* Monte Carlo on the real dynamics, as a check of the propagated moments. */
#pragma once

#include "adapt/request.h"
#include "integrate/ensemble/ensemble.h"

/* What a run needs, its results included. The sample count does not enter. */
double tb_verify_bytes(const tb_moment_request *request);

typedef struct {
    const tb_moment_request *request; /* whose inputs can be drawn */
    tb_verify size;                   /* of two samples or more */
    const tb_ensemble_setup *setup;
    const tb_spare_threads *spare;
    tb_tracker *tracker;
} tb_verification;

/* Gives each point, whose moments are complete, its monte_carlo, in `arena`. */
tb_status tb_verify_points(tb_point *points, tb_arena *arena, const tb_verification *task,
                           tb_error *error);
