/* Compiles the equations, with a model's extras, into the tapes of the flow and the ensemble. */
#include "system/compiler.h"

#include "base/error.h"

static tb_status parse_all(tb_compiler *c, uint32_t *roots, const char *const *texts,
                           tb_error *error)
{
    for (size_t i = 0; i < c->system->ode.states; i++) {
        TB_TRY_AT(tb_scope_parse(&c->system->scope, &roots[i], texts[i], error), error,
                  "/dynamics/equations/%zu", i);
    }
    return TB_OK;
}

/* A map from states to states, or NULL for no texts. */
static tb_status compile_jump(tb_compiler *c, const tb_shape **out, const char *const *texts,
                              tb_error *error)
{
    if (!texts) {
        return TB_OK;
    }
    tb_shape *shape = TB_NEW(c->arena, tb_shape, 1);
    uint32_t *roots = TB_NEW(c->arena, uint32_t, c->system->ode.states);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    *out = shape;
    TB_TRY(parse_all(c, roots, texts, error));
    return tb_compile_shape(c, shape, roots, c->system->ode.states, true, error);
}

static tb_status compile_jumps(tb_compiler *c, tb_error *error)
{
    tb_ode *ode = &c->system->ode;
    const size_t count = 2 * (size_t)ode->switch_count;
    const tb_tape **tapes = TB_NEW(c->arena, const tb_tape *, count);
    c->system->jumps = TB_NEW(c->arena, const tb_shape *, count);
    if (!c->system->jumps) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < count; j++) {
        const tb_switch *change = &c->extras.switches[j / 2];
        TB_TRY(compile_jump(c, &c->system->jumps[j], j % 2 ? change->on_rise : change->on_fall,
                            error));
        tapes[j] = c->system->jumps[j] ? &c->system->jumps[j]->tape : NULL;
    }
    ode->jumps = tapes;
    TB_TRY(compile_jump(c, &c->system->initial, c->extras.initial, error));
    ode->initial = c->system->initial ? &c->system->initial->tape : NULL;
    return TB_OK;
}

static tb_status compile_closure(tb_compiler *c, tb_error *error)
{
    const uint32_t states = c->system->ode.states;
    const size_t symbols = c->system->quantities.count + 1;
    if (c->system->initial || c->system->ode.switch_count > 0) {
        return TB_REFUSE(
            error, "/periodic",
            "An orbit can be corrected only from a Cartesian state in the frame of "
            "the integration, and without shadows or manoeuvres. Leave those out, or `periodic`.");
    }
    tb_binding *bindings =
        tb_arena_copy(c->arena, c->source.bindings, symbols, symbols, sizeof *bindings);
    if (!bindings) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t q = states; q < c->system->quantities.count; q++) {
        bindings[q] = (tb_binding){TB_ABSENT, c->system->quantities.values[q]};
    }
    tb_tape_source source = c->source;
    source.bindings = bindings;
    source.input_count = states + 1;
    return tb_shape_build(&c->system->closure, c->arena, &source, c->motion, c->roots, states,
                          error);
}

tb_status tb_compile_shape(tb_compiler *c, tb_shape *shape, const uint32_t *roots, uint32_t count,
                           bool time_moves, tb_error *error)
{
    tb_tape_source source = c->source;
    source.time_moves = time_moves;
    source.input_count += shape == &c->system->crossing;
    c->motion[c->system->ode.states] = time_moves ? TB_MOVING : TB_FIXED;
    const tb_status status =
        tb_shape_build(shape, c->arena, &source, c->motion, roots, count, error);
    c->motion[c->system->ode.states] = TB_FIXED;
    return status;
}

tb_status tb_compile_dynamics(tb_compiler *c, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &c->extras;
    tb_ode *ode = &c->system->ode;
    ode->has_impact = extras->impact != NULL;
    ode->has_event = c->problem->event != NULL;
    ode->impact_cause = extras->impact_cause;
    ode->impact_remedy = extras->impact_remedy;
    uint32_t *roots = c->roots = TB_NEW(c->arena, uint32_t, tb_event_root(ode) + 1);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(parse_all(c, roots, c->problem->dynamics.equations, error));
    for (uint32_t k = 0; k < ode->switch_count + ode->has_impact; k++) {
        const char *text = k < ode->switch_count ? extras->switches[k].expression : extras->impact;
        TB_TRY_AT(tb_scope_parse(&c->system->scope, &roots[ode->states + k], text, error), error,
                  "/dynamics");
    }
    TB_TRY(tb_compile_shape(c, &c->system->dynamics, roots, ode->states, false, error));
    TB_TRY(compile_jumps(c, error));
    return c->problem->period != 0 ? compile_closure(c, error) : TB_OK;
}

tb_status tb_compile_surfaces(tb_compiler *c, tb_error *error)
{
    tb_ode *ode = &c->system->ode;
    const uint32_t count = tb_event_root(ode) + ode->has_event;
    if (count == ode->states) {
        ode->tape = c->system->dynamics.tape;
        return TB_OK;
    }
    TB_TRY(tb_tape_build(&ode->tape, c->arena, &c->source, c->roots, count, error));
    if (ode->switch_count == 0 && !ode->has_event) {
        return TB_OK;
    }
    uint32_t delay = 0;
    tb_graph *graph = &c->system->scope.graph;
    TB_TRY(tb_graph_add(graph, &delay, (tb_node){.kind = TB_NODE_SYMBOL, .a = c->delay_symbol},
                        error));
    for (uint32_t i = 0; i < ode->states; i++) {
        const tb_node product = {.kind = TB_NODE_MULTIPLY, .a = delay, .b = c->roots[i]};
        TB_TRY(tb_graph_add(graph, &c->roots[i], product, error));
    }
    return tb_compile_shape(c, &c->system->crossing, c->roots, count, true, error);
}
