/* A schedule: where along a trajectory the points of a result lie. */
#pragma once

#include "jet/jet.h"
#include "system/ode.h"

typedef struct {
    size_t point; /* its place in the result */
    double time;  /* on the nominal trajectory */

    /* At a crossing. A neighbouring trajectory's crossing continues this one if it has the same
     * sign of rate and is the nearest such, within `window`, to time + delay . deviation. */
    int rate;
    double window; /* half the time to the nearest crossing like it; may be infinite */
    double *delay; /* [variable]: the linear part of the crossing time's map */

    double *anchor; /* [state] of the nominal, if the outputs have anchors */
} tb_schedule_entry;

typedef struct {
    /* First the `forward` entries at or after the start, by rising time; then the others, by
     * falling time. */
    tb_schedule_entry *entries;
    size_t count, forward;
    bool at_event;
    double until; /* with an event: where the search ends */
} tb_schedule;

/* False without memory. */
bool tb_schedule_at_times(tb_schedule *schedule, tb_arena *arena, const double *times, size_t count,
                          double start);

/* A copy with entries, and zero delays, of its own. False without memory. */
bool tb_schedule_copy(tb_schedule *copy, tb_arena *arena, const tb_schedule *schedule,
                      size_t variables);

const tb_schedule_entry *tb_schedule_find(const tb_schedule *schedule, size_t point);

/* What a search for crossings needs. */
typedef struct {
    const tb_ode *ode;
    const tb_event *event;
    const tb_kernels *kernels;
    tb_tracker *tracker;
} tb_event_search;

/* A schedule through the wanted crossings of the trajectory from `seed`, with no delays.
 * Fails with TB_EVENT_NOT_FOUND, TB_EVENT_TANGENT, or as tb_flow_advance does. */
tb_status tb_schedule_at_event(tb_schedule *schedule, tb_arena *arena,
                               const tb_event_search *search, const tb_seed *seed, tb_error *error);
