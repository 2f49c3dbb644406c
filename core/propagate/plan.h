/* The inside of a plan: a problem checked, its names resolved and its expressions compiled. */
#ifndef TB_PROPAGATE_PLAN_H
#define TB_PROPAGATE_PLAN_H

#include "distributions/inputs.h"
#include "expr/scope.h"
#include "integrate/ensemble/flight.h"
#include "jet/jet.h"
#include "moments/central.h"
#include "system/extras.h"

struct tb_plan {
    tb_arena arena;
    tb_problem problem;               /* with its defaults filled in */
    struct tb_dynamics_extras extras; /* zero if there are none */

    /* Quantities are the states and then the parameters, and are the scope's first symbols. */
    tb_scope scope;
    tb_quantities quantities;
    tb_inputs inputs;

    /* The map's variables: the quantities that are uncertain or in expand_in, in rising order.
     * Inside the library a variable counts in `unit`s, near its spread, to keep numbers in range.
     */
    size_t variable_count;
    size_t *variable_quantity;
    double *unit;
    double *loading; /* [variable][standard input], in those units */

    /* The inputs of every tape: the states, time, the parameters that are variables, the switches'
     * modes and the anchors. */
    tb_tape_source source;
    tb_motion *motion;
    tb_seed seed;
    tb_shape dynamics, outputs;
    uint32_t first_anchor, delay_symbol;
    uint32_t *roots; /* the nodes of the flight's roots, while compiling */
    tb_flight flight;
    const tb_shape *initial, **jumps; /* as in the flight */
    tb_shape crossing; /* with an event or a switch; it has one more input, the delay */
    tb_shape closure;  /* with a period: the dynamics with every parameter at its given value */

    const char **output_names;
    size_t output_count, point_count;
    double period_end; /* the one time of a periodic problem that gives none */
    size_t memory_bytes;
    struct tb_condition *conditions; /* [problem.condition_count] */

    /* With an accuracy, problem.order is the first to be tried, and these bound what follows. */
    unsigned highest_order, split_order;
    size_t most_pieces;
    bool may_sample; /* real trajectories may answer in place of maps */

    /* Whether samples may try the states as an orbit about a body of gravity `mu`. */
    bool has_elements;
    tb_shape elements; /* as tb_equinoctial_compile makes it */
    tb_binding mu;
};

/* The stages of tb_plan_create, in order. */

/* Checks the numbers that steer a run, and fills in their defaults. */
tb_status tb_plan_check_settings(tb_plan *plan, tb_error *error);
/* Declares the names, reduces the sources, and chooses the variables and the tapes' inputs. */
tb_status tb_plan_bind(tb_plan *plan, tb_error *error);
/* Parses and lowers the equations, and all of the extras but their views. */
tb_status tb_plan_compile_dynamics(tb_plan *plan, tb_error *error);
/* Then the event and the outputs, in the names that users see. */
tb_status tb_plan_compile(tb_plan *plan, tb_error *error);
/* Decides whether samples may answer, and prepares for them. */
tb_status tb_plan_check_method(tb_plan *plan, tb_error *error);
/* Estimates the memory of a run, refuses one above the limit, and fits refinement within it. */
tb_status tb_plan_check_size(tb_plan *plan, size_t memory_limit, tb_error *error);

/* For tb_plan_compile, once the event's root is in place: the flight's and the crossing's tapes. */
tb_status tb_plan_compile_surfaces(tb_plan *plan, tb_error *error);
/* Lowers nodes on the plan's inputs. Time moves wherever each trajectory has its own. */
tb_status tb_plan_shape(tb_plan *plan, tb_shape *shape, const uint32_t *roots, uint32_t count,
                        bool time_moves, tb_error *error);

/* The loading of `inputs`, which are the plan's or a part of them, as [variable][input] in the
 * variables' units. NULL without memory. */
double *tb_plan_loading(const tb_plan *plan, tb_arena *arena, const tb_inputs *inputs);

/* Fills deviation[variable] from z[input] of the plan's own inputs. */
void tb_plan_deviate(tb_lanes *deviation, const tb_plan *plan, const tb_lanes *z,
                     const tb_kernels *kernels);

#endif
