#include "system/compiler.h"

#include "base/error.h"

#include "expr/parse.h"

#include <string.h>

static size_t anchor_count(const tb_compiler *c)
{
    return c->extras.anchors ? c->problem->dynamics.state_count : 0;
}

/* The symbols from t on, and the ephemeris's names. */
static tb_status declare_extras(tb_compiler *c, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &c->extras;
    tb_scope *scope = &c->system->scope;
    TB_TRY(tb_scope_declare_time(scope, error));
    for (size_t k = 0; k < extras->switch_count; k++) {
        TB_TRY(tb_scope_declare(scope, extras->switches[k].name, error));
    }
    for (size_t i = 0; i < anchor_count(c); i++) {
        TB_TRY(tb_scope_declare(scope, extras->anchors[i], error));
    }
    c->delay_symbol = scope->count;
    TB_TRY(tb_scope_declare_natives(scope, extras->natives, extras->native_count, error));
    tb_node fitted = {.kind = TB_NODE_EPHEMERIS};
    TB_TRY(tb_scope_find(scope, &fitted.a, "t", error));
    for (size_t i = 0; extras->ephemeris && i < extras->ephemeris->count; i++) {
        uint32_t node = 0;
        fitted.number = (double)i;
        TB_TRY(tb_graph_add(&scope->graph, &node, fitted, error));
        TB_TRY(tb_scope_bind(scope, extras->ephemeris->names[i], node, error));
    }
    return TB_OK;
}

static tb_status declare_names(tb_compiler *c, tb_error *error)
{
    const tb_problem *problem = c->problem;
    const tb_dynamics *dynamics = &problem->dynamics;
    const size_t count = dynamics->state_count + problem->parameter_count;
    tb_scope *scope = &c->system->scope;
    const struct tb_dynamics_extras *extras = &c->extras;
    const size_t further = extras->switch_count + anchor_count(c) + extras->view_count +
                           extras->definition_count + 3 * extras->native_count +
                           (extras->ephemeris ? extras->ephemeris->count : 0);
    TB_TRY(tb_scope_init(scope, c->arena, count + 1 + dynamics->definition_count + further, error));
    double *values = TB_NEW(c->arena, double, count);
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
    c->system->quantities = (tb_quantities){scope->names, values, count};
    TB_TRY(declare_extras(c, error));
    TB_TRY_AT(tb_scope_define(scope, dynamics->definitions, dynamics->definition_count, error),
              error, "/dynamics/define");
    return TB_OK;
}

static tb_status mark_expansion(tb_compiler *c, bool *varies, const char *name, tb_error *error)
{
    uint32_t node = 0;
    TB_TRY(tb_scope_find(&c->system->scope, &node, name, error));
    const uint32_t quantity = tb_index_find(&c->system->scope.by_name, name, strlen(name));
    if (quantity >= c->system->quantities.count) {
        return TB_FAIL(error, TB_INVALID,
                       "The map can be expanded in states and parameters, but "
                       "'%s' is neither. Leave it out.",
                       name);
    }
    varies[quantity] = true;
    return TB_OK;
}

static tb_status choose_variables(tb_compiler *c, tb_variables *variables, tb_error *error)
{
    const tb_problem *problem = c->problem;
    const tb_quantities *quantities = &c->system->quantities;
    TB_TRY(tb_inputs_build(&variables->inputs, c->arena, problem->sources, problem->source_count,
                           quantities, problem->order * problem->moments, error));
    bool *expanded = TB_NEW(c->arena, bool, quantities->count);
    if (!expanded) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < problem->expand_in_count; i++) {
        TB_TRY_AT(mark_expansion(c, expanded, problem->expand_in[i], error), error,
                  "/expand_in/%zu", i);
    }
    return tb_variables_choose(variables, c->arena, quantities, expanded, error);
}

/* A parameter that does not vary is bound to its value, and folds into the tapes. */
static tb_status bind_inputs(tb_compiler *c, const tb_variables *variables, tb_error *error)
{
    const size_t states = c->problem->dynamics.state_count;
    const size_t quantities = c->system->quantities.count;
    const size_t symbols = (size_t)c->delay_symbol + 1;
    tb_binding *bindings = TB_NEW(c->arena, tb_binding, symbols);
    double *value = TB_NEW(c->arena, double, symbols);
    double *unit = TB_NEW(c->arena, double, symbols);
    uint32_t *variable = TB_NEW(c->arena, uint32_t, symbols);
    c->motion = TB_NEW(c->arena, tb_motion, symbols);
    if (!c->motion) {
        return TB_FAIL_MEMORY(error);
    }
    bindings[quantities].slot = (uint32_t)states;
    value[states] = c->problem->start;
    variable[states] = TB_ABSENT;
    c->motion[states] = TB_FIXED;

    uint32_t count = (uint32_t)states + 1;
    for (uint32_t q = 0, v = 0; q < quantities; q++) {
        const bool varies = v < variables->count && variables->quantity[v] == q;
        const uint32_t slot = q < states ? q : varies ? count++ : TB_ABSENT;
        bindings[q] = (tb_binding){slot, variables->inputs.mean[q]};
        if (slot != TB_ABSENT) {
            c->motion[slot] = q < states ? TB_MOVING : TB_AFFINE;
            value[slot] = variables->inputs.mean[q];
            unit[slot] = varies ? variables->unit[v] : 0;
            variable[slot] = varies ? v++ : TB_ABSENT;
        }
    }
    c->system->ode.states = (uint32_t)states;
    c->system->ode.switch_count = (uint32_t)c->extras.switch_count;
    c->system->ode.first_mode = count;
    c->system->first_anchor = count + c->system->ode.switch_count;
    /* The last symbol, and the input after the others, are a crossing's delay. */
    for (size_t symbol = quantities + 1; symbol <= c->delay_symbol; symbol++, count++) {
        bindings[symbol].slot = count;
        variable[count] = TB_ABSENT;
        c->motion[count] = symbol < c->delay_symbol ? TB_FIXED : TB_MOVING;
    }
    const struct tb_dynamics_extras *extras = c->problem->dynamics.extras;
    c->source = (tb_tape_source){.graph = &c->system->scope.graph,
                                 .bindings = bindings,
                                 .input_count = count - 1,
                                 .ephemeris = c->extras.ephemeris,
                                 .natives = c->extras.natives,
                                 .central_body = extras ? &extras->central_body : NULL};
    c->system->seed = (tb_seed){value, variable, unit};
    c->system->bindings = bindings;
    c->system->input_count = count - 1;
    c->system->variable_count = variables->count;
    return TB_OK;
}

tb_status tb_system_compile(tb_system *system, tb_variables *variables, tb_arena *arena,
                            const tb_problem *problem, tb_error *error)
{
    tb_compiler c = {.system = system, .arena = arena, .problem = problem};
    if (problem->dynamics.extras) {
        c.extras = *problem->dynamics.extras;
    }
    const tb_event *event = problem->event;
    system->point_count = !event                      ? problem->time_count
                          : event->crossing_count > 0 ? event->crossing_count
                                                      : 1;
    system->start = problem->start;
    system->tolerance = problem->tolerance;
    system->has_anchors = c.extras.anchors != NULL;
    TB_TRY(declare_names(&c, error));
    TB_TRY(choose_variables(&c, variables, error));
    TB_TRY(bind_inputs(&c, variables, error));
    TB_TRY(tb_compile_dynamics(&c, error));
    return tb_compile_outputs(&c, error);
}
