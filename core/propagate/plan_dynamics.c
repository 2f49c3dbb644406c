/* Compiles the equations, with a model's extras, into the tapes of the flow and the fleet. */
#include "propagate/plan.h"

#include "base/error.h"

static tb_status parse_all(tb_plan *plan, uint32_t *roots, const char *const *texts,
                           tb_error *error)
{
    for (size_t i = 0; i < plan->flight.states; i++) {
        TB_TRY_AT(tb_scope_parse(&plan->scope, &roots[i], texts[i], error), error,
                  "/dynamics/equations/%zu", i);
    }
    return TB_OK;
}

/* A map from states to states, or NULL for no texts. */
static tb_status compile_jump(tb_plan *plan, const tb_shape **out, const char *const *texts,
                              tb_error *error)
{
    if (!texts) {
        return TB_OK;
    }
    tb_shape *shape = TB_NEW(&plan->arena, tb_shape, 1);
    uint32_t *roots = TB_NEW(&plan->arena, uint32_t, plan->flight.states);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    *out = shape;
    TB_TRY(parse_all(plan, roots, texts, error));
    return tb_plan_shape(plan, shape, roots, plan->flight.states, true, error);
}

static tb_status compile_jumps(tb_plan *plan, tb_error *error)
{
    tb_flight *flight = &plan->flight;
    const size_t count = 2 * (size_t)flight->switch_count;
    const tb_tape **tapes = TB_NEW(&plan->arena, const tb_tape *, count);
    plan->jumps = TB_NEW(&plan->arena, const tb_shape *, count);
    if (!plan->jumps) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < count; j++) {
        const tb_switch *change = &plan->extras.switches[j / 2];
        TB_TRY(
            compile_jump(plan, &plan->jumps[j], j % 2 ? change->on_rise : change->on_fall, error));
        tapes[j] = plan->jumps[j] ? &plan->jumps[j]->tape : NULL;
    }
    flight->jumps = tapes;
    TB_TRY(compile_jump(plan, &plan->initial, plan->extras.initial, error));
    flight->initial = plan->initial ? &plan->initial->tape : NULL;
    return TB_OK;
}

static tb_status compile_closure(tb_plan *plan, tb_error *error)
{
    const uint32_t states = plan->flight.states;
    const size_t symbols = plan->quantities.count + 1;
    if (plan->initial || plan->flight.switch_count > 0) {
        return TB_REFUSE(
            error, "/periodic",
            "An orbit can be corrected only from a Cartesian state in the frame of "
            "the integration, and without shadows or manoeuvres. Leave those out, or `periodic`.");
    }
    tb_binding *bindings =
        tb_arena_copy(&plan->arena, plan->source.bindings, symbols, symbols, sizeof *bindings);
    if (!bindings) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t q = states; q < plan->quantities.count; q++) {
        bindings[q] = (tb_binding){TB_ABSENT, plan->quantities.values[q]};
    }
    tb_tape_source source = plan->source;
    source.bindings = bindings;
    source.input_count = states + 1;
    return tb_shape_build(&plan->closure, &plan->arena, &source, plan->motion, plan->roots, states,
                          error);
}

tb_status tb_plan_shape(tb_plan *plan, tb_shape *shape, const uint32_t *roots, uint32_t count,
                        bool time_moves, tb_error *error)
{
    tb_tape_source source = plan->source;
    source.time_moves = time_moves;
    source.input_count += shape == &plan->crossing;
    plan->motion[plan->flight.states] = time_moves ? TB_MOVING : TB_FIXED;
    const tb_status status =
        tb_shape_build(shape, &plan->arena, &source, plan->motion, roots, count, error);
    plan->motion[plan->flight.states] = TB_FIXED;
    return status;
}

tb_status tb_plan_compile_dynamics(tb_plan *plan, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &plan->extras;
    tb_flight *flight = &plan->flight;
    flight->has_floor = extras->floor != NULL;
    flight->has_event = plan->problem.event != NULL;
    flight->floor_cause = extras->floor_cause;
    flight->floor_mend = extras->floor_mend;
    uint32_t *roots = plan->roots = TB_NEW(&plan->arena, uint32_t, tb_event_root(flight) + 1);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(parse_all(plan, roots, plan->problem.dynamics.equations, error));
    for (uint32_t k = 0; k < flight->switch_count + flight->has_floor; k++) {
        const char *text =
            k < flight->switch_count ? extras->switches[k].expression : extras->floor;
        TB_TRY_AT(tb_scope_parse(&plan->scope, &roots[flight->states + k], text, error), error,
                  "/dynamics");
    }
    TB_TRY(tb_plan_shape(plan, &plan->dynamics, roots, flight->states, false, error));
    TB_TRY(compile_jumps(plan, error));
    return plan->problem.period != 0 ? compile_closure(plan, error) : TB_OK;
}

tb_status tb_plan_compile_surfaces(tb_plan *plan, tb_error *error)
{
    tb_flight *flight = &plan->flight;
    const uint32_t count = tb_event_root(flight) + flight->has_event;
    if (count == flight->states) {
        flight->tape = plan->dynamics.tape;
        return TB_OK;
    }
    TB_TRY(tb_tape_build(&flight->tape, &plan->arena, &plan->source, plan->roots, count, error));
    if (flight->switch_count == 0 && !flight->has_event) {
        return TB_OK;
    }
    uint32_t delay = 0;
    tb_graph *graph = &plan->scope.graph;
    TB_TRY(tb_graph_add(graph, &delay, (tb_node){.kind = TB_NODE_SYMBOL, .a = plan->delay_symbol},
                        error));
    for (uint32_t i = 0; i < flight->states; i++) {
        const tb_node product = {.kind = TB_NODE_MULTIPLY, .a = delay, .b = plan->roots[i]};
        TB_TRY(tb_graph_add(graph, &plan->roots[i], product, error));
    }
    return tb_plan_shape(plan, &plan->crossing, plan->roots, count, true, error);
}
