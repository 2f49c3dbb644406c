/* A course: where along a trajectory the points of a result lie. */
#ifndef TB_ENSEMBLE_COURSE_H
#define TB_ENSEMBLE_COURSE_H

#include "integrate/ensemble/flight.h"
#include "jet/jet.h"

typedef struct {
    size_t point; /* its place in the result */
    double time;  /* on the nominal trajectory */

    /* At a crossing. A neighbouring trajectory's crossing continues this one if it has the same
     * sign of rate and is the nearest such, within `window`, to time + delay . deviation. */
    int rate;
    double window; /* half the time to the nearest crossing like it; may be infinite */
    double *delay; /* [variable]: the linear part of the crossing time's map */

    double *anchor; /* [state] of the nominal, if the outputs have anchors */
} tb_stop;

typedef struct {
    /* First the `forward` stops at or after the start, by rising time; then the others, by
     * falling time. */
    tb_stop *stops;
    size_t count, forward;
    bool at_event;
    double until; /* with an event: where the search ends */
} tb_course;

/* A course through problem->times. False without memory. */
bool tb_course_at_times(tb_course *course, tb_arena *arena, const tb_problem *problem);

/* A copy with stops, and zero delays, of its own. False without memory. */
bool tb_course_copy(tb_course *copy, tb_arena *arena, const tb_course *course, size_t variables);

/* What a search for crossings needs. */
typedef struct {
    const tb_flight *flight;
    const tb_event *event;
    const tb_kernels *kernels;
    tb_watch *watch;
} tb_event_search;

/* A course through the wanted crossings of the trajectory from `seed`, with no delays.
 * Fails with TB_EVENT_NOT_FOUND, TB_EVENT_TANGENT, or as tb_flow_advance does. */
tb_status tb_course_at_event(tb_course *course, tb_arena *arena, const tb_event_search *search,
                             const tb_seed *seed, tb_error *error);

#endif
