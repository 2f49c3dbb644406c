/* A system: a problem's dynamics, switches, event and outputs, compiled to tapes. */
#pragma once

#include "expr/scope.h"
#include "jet/jet.h"
#include "system/ode.h"
#include "system/variables.h"

/* Every tape has the same inputs: the states, time, the parameters that are variables, the
 * switches' modes and the anchors. Only read once made. */
typedef struct {
    /* Quantities are the states and then the parameters, and are the scope's first symbols. */
    tb_scope scope;
    tb_quantities quantities;
    const tb_binding *bindings; /* [symbol] */

    uint32_t input_count, first_anchor;
    bool has_anchors;
    tb_seed seed; /* at the mean, with room for one more input */
    double start, tolerance;

    tb_ode ode; /* for real trajectories; the shapes are for maps */
    tb_shape dynamics, outputs;
    const tb_shape *initial, **jumps; /* as in the ODE */
    tb_shape crossing; /* with an event or a switch; it has one more input, the delay */
    tb_shape closure;  /* with a period: the dynamics with every parameter at its given value */

    const char **output_names;
    size_t variable_count, output_count, point_count;
} tb_system;

/* Fills zeroed `system` and `variables`, which live in `arena` and borrow the problem. Its numbers
 * must have been checked, and its defaults filled in. */
tb_status tb_system_compile(tb_system *system, tb_variables *variables, tb_arena *arena,
                            const tb_problem *problem, tb_error *error);
