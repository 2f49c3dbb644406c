/* A fleet: TB_LANES real trajectories flown together along a course, each to its own crossings.
 * One fleet serves one thread, for any number of flights. */
#ifndef TB_ENSEMBLE_FLEET_H
#define TB_ENSEMBLE_FLEET_H

#include "integrate/ensemble/course.h"
#include "integrate/ensemble/stepper.h"

/* All pointers are borrowed, and only read. */
typedef struct {
    const tb_flight *flight;
    const tb_tape *outputs; /* on the same inputs */
    const tb_seed *seed;
    size_t states, variables;
    uint32_t first_anchor; /* among the inputs, if the stops have anchors */
    const tb_course *course;
    const tb_kernels *kernels;
    double tolerance;
    bool lockstep; /* as in tb_stepper; neighbouring orbits take nearly the same steps anyway */
    tb_lane_set skipped; /* lanes that are not flown, and count as failed */
} tb_voyage;

/* For `skipped`, where one trajectory is wanted: each further lane of an orbit costs as much. */
static const tb_lane_set tb_all_but_first_lane = TB_ALL_LANES & ~1U;

typedef struct tb_fleet tb_fleet;

double tb_fleet_bytes(const tb_flight *flight, const tb_tape *outputs, size_t points);
/* NULL without memory. */
tb_fleet *tb_fleet_create(tb_arena *arena, const tb_voyage *voyage);

/* Flies from the seed plus deviation[variable], which is in the seed's units. A lane's result
 * depends on no other lane, unless in lockstep. False if the watch stopped the run. */
bool tb_fleet_fly(tb_fleet *fleet, const tb_lanes *deviation, tb_watch *watch);

/* Roughly the vector multiply-adds of all its flights so far, as tb_flow_step_work counts them. */
double tb_fleet_work(const tb_fleet *fleet);

/* Every lane is in exactly one of the sets. */
typedef struct {
    tb_lane_set arrived;
    tb_lane_set missed; /* had no crossing that continues the nominal's */
    tb_lane_set failed; /* met a singularity, or has an output that is not finite */
} tb_arrivals;

/* Fills outputs[output] at one point of the last flight. Only the lanes that arrived mean anything.
 */
tb_arrivals tb_fleet_read(tb_fleet *fleet, tb_lanes *outputs, size_t point);

/* When a lane reached a point of the last flight; NaN if it did not. */
double tb_fleet_time(const tb_fleet *fleet, size_t point, int lane);

#endif
