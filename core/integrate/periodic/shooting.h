/* Multiple shooting: each arc starts from its own node, so none amplifies errors much. */
#pragma once

#include "integrate/flow/flow.h"
#include "integrate/periodic/periodic.h"

enum { TB_ARCS = 16 };

typedef struct {
    const tb_orbit_guess *guess;
    size_t n;
    bool autonomous;
    double times[TB_ARCS + 1];

    double *nodes;       /* [arc][state] */
    double *scale;       /* [state]: its size on the orbit, which is its unit in the next two */
    double *gaps;        /* [arc][state]: the arc's end less the next node */
    double *transitions; /* [arc][state at the end][state at the node] */

    tb_algebra algebra;
    tb_flow *flow;
    tb_seed seed;
    double *start;      /* the seed's values */
    double *returns;    /* [arc + 1][state]: the guess integrated backward */
    tb_tracker counter; /* counts the flow's steps, and polls the guess's tracker */
    size_t steps, arc_steps, most_arc_steps;
    bool exhausted; /* the last arc failed for taking too many steps */
} tb_shooting;

double tb_shooting_bytes(const tb_shape *dynamics);
/* False without memory. The guess is borrowed, and the result must not be moved. */
bool tb_shooting_init(tb_shooting *shooting, tb_arena *arena, const tb_orbit_guess *guess);

/* Places the nodes along the guess's trajectory, and sets the scales.
 * Here and below, false means that an arc failed or the run was stopped. */
bool tb_shooting_place_nodes(tb_shooting *shooting);
/* Sets the gaps and the transitions from the nodes. */
bool tb_shooting_integrate(tb_shooting *shooting);
/* The largest scaled change of a state over one whole period; infinite if an arc fails. */
double tb_shooting_closure(tb_shooting *shooting, const double *state);
/* The largest scaled difference of two states. */
double tb_shooting_distance(const tb_shooting *shooting, const double *a, const double *b);
