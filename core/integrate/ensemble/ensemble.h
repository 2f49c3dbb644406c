/* An ensemble: TB_LANES real trajectories integrated together along a schedule, each to its own
 * crossings. One ensemble serves one thread, for any number of integrations. */
#pragma once

#include "integrate/ensemble/schedule.h"
#include "system/system.h"

/* All pointers are borrowed, and only read. */
typedef struct {
    const tb_system *system;
    const tb_tape *outputs; /* the system's, or others on the same inputs */
    const tb_seed *seed;
    tb_schedule schedule;
    const tb_kernels *kernels;
    double tolerance;
    bool lockstep; /* as in tb_stepper; neighbouring orbits take nearly the same steps anyway */
    tb_lane_set skipped; /* lanes that are not integrated, and count as failed */
} tb_ensemble_setup;

/* At the system's own tolerance. The schedule's `until` bounds the search for the nominal's
 * crossing, but a map knows no such bound, so here it lies twice as far. */
tb_ensemble_setup tb_ensemble_setup_of(const tb_system *system, const tb_seed *seed,
                                       const tb_schedule *schedule, const tb_kernels *kernels);

typedef struct tb_ensemble tb_ensemble;

double tb_ensemble_bytes(const tb_system *system, size_t points);
/* NULL without memory. */
tb_ensemble *tb_ensemble_create(tb_arena *arena, const tb_ensemble_setup *setup);
/* The same for the first `lanes` alone: each further lane of an orbit costs a trajectory. */
tb_ensemble *tb_ensemble_create_narrow(tb_arena *arena, const tb_ensemble_setup *setup,
                                       size_t lanes);
/* The same for one point alone, which it numbers 0. */
tb_ensemble *tb_ensemble_create_for_point(tb_arena *arena, const tb_ensemble_setup *setup,
                                          size_t point, size_t lanes);

/* Integrates from the seed plus deviation[variable], which is in the seed's units. A lane's result
 * depends on no other lane, unless in lockstep. False if the tracker stopped the run. */
bool tb_ensemble_integrate(tb_ensemble *ensemble, const tb_lanes *deviation, tb_tracker *tracker);

/* Roughly the vector multiply-adds of the last integration, or the one under way, as
 * tb_flow_step_work counts them. */
double tb_ensemble_work(const tb_ensemble *ensemble);

/* Every lane is in exactly one of the sets. */
typedef struct {
    tb_lane_set arrived;
    tb_lane_set missed; /* had no crossing that continues the nominal's */
    tb_lane_set failed; /* met a singularity, or has an output that is not finite */
} tb_arrivals;

/* Fills outputs[output] at one point of the last integration; NaN in lanes that did not arrive. */
tb_arrivals tb_ensemble_read(tb_ensemble *ensemble, tb_lanes *outputs, size_t point);

/* When a lane reached a point of the last integration; NaN if it did not. */
double tb_ensemble_time(const tb_ensemble *ensemble, size_t point, int lane);
