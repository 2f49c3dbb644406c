/* The Taylor map of a flow, advanced step by step. docs/method.md derives the scheme.
 *
 * The tape's inputs are the states (moving), then time (fixed), then any parameters that vary
 * (affine) and modes (fixed). Its roots are the states' time derivatives. */
#pragma once

#include "jet/jet.h"

typedef struct tb_flow tb_flow;

double tb_flow_bytes(const tb_shape *shape, size_t variables, unsigned order);
/* Roughly the vector multiply-adds in one step. */
double tb_flow_step_work(const tb_shape *shape, size_t variables, unsigned order);
/* NULL without memory. `tolerance` is the relative error allowed in one step, in every degree. */
tb_flow *tb_flow_create(tb_arena *arena, const tb_shape *shape, const tb_algebra *algebra,
                        double tolerance);

/* Starts, or starts again, from the seed, which is borrowed and gives the time too. */
void tb_flow_start(tb_flow *flow, const tb_seed *seed);
/* Goes on from another map, laid out as tb_flow_map, and from the seed's other values as they now
 * stand. Its time must be constant. */
void tb_flow_resume(tb_flow *flow, const double *map);
/* Until the next start, an orbit's flow calls back once, before its first step that may touch the
 * impact surface. A failure ends the advance. */
typedef tb_status tb_flow_callback(void *user, tb_error *error);
void tb_flow_on_low_altitude(tb_flow *flow, tb_flow_callback *callback, void *user);

/* Steps to exactly that time, forward or backward, reporting to the algebra's tracker.
 * Fails with TB_SINGULAR, TB_NOT_CONVERGED or TB_STOPPED. */
tb_status tb_flow_advance(tb_flow *flow, double time, tb_error *error);

/* The map now, as [row][monomial]: a row for each state, and then one for time. */
const double *tb_flow_map(const tb_flow *flow);
/* For each row, the size that its nominal has had over the last few steps. */
const double *tb_flow_sizes(const tb_flow *flow);
/* How many steps it has tried since it was made. */
double tb_flow_steps(const tb_flow *flow);
/* How many of those it had to take again, shorter. */
double tb_flow_rejected(const tb_flow *flow);
/* The largest relative error of a step's nominal that was let pass as rounding in the equations,
 * which no shorter step would cure. */
double tb_flow_rounding(const tb_flow *flow);
