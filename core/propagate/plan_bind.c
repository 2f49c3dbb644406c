#include "propagate/plan.h"

#include "base/error.h"
#include "base/numeric.h"
#include "expr/parse.h"

#include <string.h>

enum { MOST_VARIABLES = 2048 };

static size_t anchor_count(const tb_plan *plan)
{
    return plan->extras.anchors ? plan->problem.dynamics.state_count : 0;
}

/* The symbols from t on, and the ephemeris. */
static tb_status declare_extras(tb_plan *plan, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &plan->extras;
    tb_scope *scope = &plan->scope;
    TB_TRY(tb_scope_declare_time(scope, error));
    for (size_t k = 0; k < extras->switch_count; k++) {
        TB_TRY(tb_scope_declare(scope, extras->switches[k].name, error));
    }
    for (size_t i = 0; i < anchor_count(plan); i++) {
        TB_TRY(tb_scope_declare(scope, extras->anchors[i], error));
    }
    plan->delay_symbol = scope->count;
    TB_TRY(tb_scope_declare_natives(scope, extras->natives, extras->native_count, error));
    tb_node component = {.kind = TB_NODE_EPHEMERIS};
    TB_TRY(tb_scope_find(scope, &component.a, "t", error));
    for (size_t i = 0; extras->ephemeris && i < extras->ephemeris->count; i++) {
        uint32_t node = 0;
        component.number = (double)i;
        TB_TRY(tb_graph_add(&scope->graph, &node, component, error));
        TB_TRY(tb_scope_bind(scope, extras->ephemeris->names[i], node, error));
    }
    return TB_OK;
}

static tb_status declare_names(tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    const tb_dynamics *dynamics = &problem->dynamics;
    const size_t count = dynamics->state_count + problem->parameter_count;
    tb_scope *scope = &plan->scope;
    const struct tb_dynamics_extras *extras = &plan->extras;
    const size_t further = extras->switch_count + anchor_count(plan) + extras->view_count +
                           extras->definition_count + 3 * extras->native_count +
                           (extras->ephemeris ? extras->ephemeris->count : 0);
    TB_TRY(tb_scope_init(scope, &plan->arena, count + 1 + dynamics->definition_count + further,
                         error));
    double *values = TB_NEW(&plan->arena, double, count);
    if (!values) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < dynamics->state_count; i++) {
        TB_TRY_AT(tb_scope_declare(scope, dynamics->states[i], error), error,
                  "/dynamics/states/%zu", i);
        values[i] = problem->state[i];
    }
    for (size_t i = 0; i < problem->parameter_count; i++) {
        const tb_parameter *parameter = &problem->parameters[i];
        /* Only a well-formed name can stand in a place. */
        TB_TRY_AT(tb_check_name(parameter->name, error), error, "/parameters");
        TB_TRY_AT(tb_scope_declare(scope, parameter->name, error), error, "/parameters/%s",
                  parameter->name);
        values[dynamics->state_count + i] = parameter->value;
    }
    plan->quantities = (tb_quantities){scope->names, values, count};
    TB_TRY(declare_extras(plan, error));
    TB_TRY_AT(tb_scope_define(scope, dynamics->definitions, dynamics->definition_count, error),
              error, "/dynamics/define");
    return TB_OK;
}

static tb_status mark_expansion(tb_plan *plan, bool *varies, const char *name, tb_error *error)
{
    uint32_t node = 0;
    TB_TRY(tb_scope_find(&plan->scope, &node, name, error));
    const uint32_t quantity = tb_index_find(&plan->scope.by_name, name, strlen(name));
    if (quantity >= plan->quantities.count) {
        return TB_FAIL(error, TB_INVALID,
                       "The map can be expanded in states and parameters, but "
                       "'%s' is neither. Leave it out.",
                       name);
    }
    varies[quantity] = true;
    return TB_OK;
}

static tb_status choose_variables(tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    bool *varies = TB_NEW(&plan->arena, bool, plan->quantities.count);
    plan->variable_quantity = TB_NEW(&plan->arena, size_t, plan->quantities.count);
    if (!plan->variable_quantity) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < plan->inputs.uncertain_count; i++) {
        varies[plan->inputs.uncertain[i]] = true;
    }
    for (size_t i = 0; i < problem->expand_in_count; i++) {
        TB_TRY_AT(mark_expansion(plan, varies, problem->expand_in[i], error), error,
                  "/expand_in/%zu", i);
    }
    for (size_t q = 0; q < plan->quantities.count; q++) {
        if (varies[q]) {
            plan->variable_quantity[plan->variable_count++] = q;
        }
    }
    if (plan->variable_count > MOST_VARIABLES) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "The map would have %zu variables, and the most is %d. "
                       "Make fewer quantities uncertain.",
                       plan->variable_count, MOST_VARIABLES);
    }
    return TB_OK;
}

/* A power of two, so that converting the map to the caller's units is exact; and bounded, so that
 * its twelfth power is in range. A variable with no spread takes its size from its value. */
static double unit_for(double spread, double value)
{
    const double natural = spread > 0 ? spread : value != 0 ? 1e-3 * fabs(value) : 1e-3;
    return tb_power_of_two(tb_clamp(natural, 0x1p-64, 0x1p64));
}

double *tb_plan_loading(const tb_plan *plan, tb_arena *arena, const tb_inputs *inputs)
{
    const size_t width = inputs->input_count;
    double *loading = TB_NEW(arena, double, plan->variable_count *width);
    for (size_t v = 0, u = 0; loading && u < inputs->uncertain_count; v++) {
        if (inputs->uncertain[u] == plan->variable_quantity[v]) {
            for (size_t j = 0; j < width; j++) {
                loading[v * width + j] = inputs->loading[u * width + j] / plan->unit[v];
            }
            u++;
        }
    }
    return loading;
}

void tb_plan_deviate(tb_lanes *deviation, const tb_plan *plan, const tb_lanes *z,
                     const tb_kernels *kernels)
{
    const tb_measure whole = {.inputs = &plan->inputs, .loading = plan->loading};
    tb_measure_deviate(deviation, &whole, plan->variable_count, z, kernels);
}

static tb_status scale_variables(tb_plan *plan, tb_error *error)
{
    const tb_inputs *inputs = &plan->inputs;
    plan->unit = TB_NEW(&plan->arena, double, plan->variable_count);
    for (size_t v = 0, u = 0; plan->unit && v < plan->variable_count; v++) {
        const size_t quantity = plan->variable_quantity[v];
        double spread = 0;
        if (u < inputs->uncertain_count && inputs->uncertain[u] == quantity) {
            spread = tb_largest(inputs->loading + u++ * inputs->input_count, inputs->input_count);
        }
        plan->unit[v] = unit_for(spread, inputs->mean[quantity]);
    }
    plan->loading = plan->unit ? tb_plan_loading(plan, &plan->arena, inputs) : NULL;
    return plan->loading ? TB_OK : TB_FAIL_MEMORY(error);
}

/* A parameter that does not vary is bound to its value, and folds into the tapes. */
static tb_status bind_inputs(tb_plan *plan, tb_error *error)
{
    const size_t states = plan->problem.dynamics.state_count;
    const size_t quantities = plan->quantities.count;
    tb_binding *bindings = TB_NEW(&plan->arena, tb_binding, (size_t)plan->delay_symbol + 1);
    double *value = TB_NEW(&plan->arena, double, (size_t)plan->delay_symbol + 1);
    double *unit = TB_NEW(&plan->arena, double, (size_t)plan->delay_symbol + 1);
    uint32_t *variable = TB_NEW(&plan->arena, uint32_t, (size_t)plan->delay_symbol + 1);
    plan->motion = TB_NEW(&plan->arena, tb_motion, (size_t)plan->delay_symbol + 1);
    if (!plan->motion) {
        return TB_FAIL_MEMORY(error);
    }
    bindings[quantities].slot = (uint32_t)states;
    value[states] = plan->problem.start;
    variable[states] = TB_ABSENT;
    plan->motion[states] = TB_FIXED;

    uint32_t count = (uint32_t)states + 1;
    for (uint32_t q = 0, v = 0; q < quantities; q++) {
        const bool varies = v < plan->variable_count && plan->variable_quantity[v] == q;
        const uint32_t slot = q < states ? q : varies ? count++ : TB_ABSENT;
        bindings[q] = (tb_binding){slot, plan->inputs.mean[q]};
        if (slot != TB_ABSENT) {
            plan->motion[slot] = q < states ? TB_MOVING : TB_AFFINE;
            value[slot] = plan->inputs.mean[q];
            unit[slot] = varies ? plan->unit[v] : 0;
            variable[slot] = varies ? v++ : TB_ABSENT;
        }
    }
    plan->flight.states = (uint32_t)states;
    plan->flight.switch_count = (uint32_t)plan->extras.switch_count;
    plan->flight.first_mode = count;
    plan->first_anchor = count + plan->flight.switch_count;
    /* The last symbol, and the input after the others, are a crossing's delay. */
    for (size_t symbol = quantities + 1; symbol <= plan->delay_symbol; symbol++, count++) {
        bindings[symbol].slot = count;
        variable[count] = TB_ABSENT;
        plan->motion[count] = symbol < plan->delay_symbol ? TB_FIXED : TB_MOVING;
    }
    plan->source = (tb_tape_source){.graph = &plan->scope.graph,
                                    .bindings = bindings,
                                    .input_count = count - 1,
                                    .ephemeris = plan->extras.ephemeris,
                                    .natives = plan->extras.natives,
                                    .central_body = plan->extras.central_body};
    plan->seed = (tb_seed){value, variable, unit};
    return TB_OK;
}

tb_status tb_plan_bind(tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    TB_TRY(declare_names(plan, error));
    TB_TRY(tb_inputs_build(&plan->inputs, &plan->arena, problem->sources, problem->source_count,
                           &plan->quantities, problem->order * problem->moments, error));
    TB_TRY(choose_variables(plan, error));
    TB_TRY(scale_variables(plan, error));
    return bind_inputs(plan, error);
}
