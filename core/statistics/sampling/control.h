/* Control variates: cheap stand-ins for the real trajectories, made from one map. One is the map
 * itself. For an orbit, another is the same map in equinoctial elements, converted back exactly. */
#pragma once

#include "integrate/expansion/expansion.h"
#include "statistics/sampling/equinoctial.h"

typedef struct {
    tb_control_variate kind;
    unsigned degree; /* at which the map is cut off */
} tb_control_choice;

/* For a system whose six states may be an orbit about a body of gravity `mu`. */
typedef struct {
    tb_shape shape; /* as tb_equinoctial_compile makes it */
    tb_binding mu;
} tb_element_readout;

/* One thread's workspace. */
typedef struct {
    const tb_expansion *expansion;
    const tb_element_readout *readout;
    tb_element_map *elements; /* [point]; `rows` is NULL where there are none */
    const double **anchors;   /* [point] */
    double *times;            /* [point] */
    const tb_lanes *deviation;
    tb_lanes *monomials;
    tb_lanes *values; /* [slot of the outputs' tape] */
} tb_control;

double tb_control_bytes(const tb_system *system, const tb_element_readout *readout, unsigned order);
/* Both are borrowed. With a readout, the expansion must have kept its states. False without memory.
 */
bool tb_control_init(tb_control *control, tb_arena *arena, const tb_expansion *expansion,
                     const tb_element_readout *readout);

/* Roughly the vector multiply-adds in finding a batch's outputs from its states. */
double tb_readout_work(const tb_system *system);
/* And in placing one batch and reading one point. */
double tb_control_work(const tb_control *control, tb_control_choice choice);

/* Moves to deviation[variable], which is borrowed until the next move. */
void tb_control_place(tb_control *control, const tb_lanes *deviation);
/* Fills outputs[output] at a point. Where the control has no value, they are not finite. */
void tb_control_read(tb_lanes *outputs, tb_control *control, size_t point,
                     tb_control_choice choice);
