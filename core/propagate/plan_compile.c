#include "propagate/plan.h"

#include "base/error.h"

#include <string.h>

enum { MOST_OUTPUTS = 4096 };

/* `roots` holds the rates, and has room for one more. */
static tb_status compile_event(tb_plan *plan, uint32_t *roots, tb_error *error)
{
    const uint32_t states = (uint32_t)plan->problem.dynamics.state_count;
    tb_graph *graph = &plan->scope.graph;
    TB_TRY_AT(tb_scope_parse(&plan->scope, &roots[states], plan->problem.event->expression, error),
              error, "/event/expression");
    TB_TRY(tb_tape_build(&plan->flight, &plan->arena, &plan->source, roots, states + 1, error));

    uint32_t delay = 0;
    const tb_node symbol = {.kind = TB_NODE_SYMBOL, .a = (uint32_t)plan->quantities.count + 1};
    TB_TRY(tb_graph_add(graph, &delay, symbol, error));
    for (uint32_t i = 0; i < states; i++) {
        const tb_node product = {.kind = TB_NODE_MULTIPLY, .a = delay, .b = roots[i]};
        TB_TRY(tb_graph_add(graph, &roots[i], product, error));
    }
    tb_tape_source source = plan->source;
    source.input_count++;
    /* From here on, each trajectory has a time of its own. */
    plan->motion[states] = TB_MOVING;
    return tb_shape_build(&plan->crossing, &plan->arena, &source, plan->motion, roots, states + 1,
                          error);
}

static tb_status compile_closure(tb_plan *plan, const uint32_t *roots, tb_error *error)
{
    const uint32_t states = (uint32_t)plan->problem.dynamics.state_count;
    const size_t symbols = plan->quantities.count + 1;
    tb_binding *bindings =
        tb_arena_copy(&plan->arena, plan->source.bindings, symbols, symbols, sizeof *bindings);
    if (!bindings) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t q = states; q < plan->quantities.count; q++) {
        bindings[q] = (tb_binding){TB_ABSENT, plan->quantities.values[q]};
    }
    const tb_tape_source source = {&plan->scope.graph, bindings, states + 1};
    return tb_shape_build(&plan->closure, &plan->arena, &source, plan->motion, roots, states,
                          error);
}

static tb_status compile_dynamics(tb_plan *plan, tb_error *error)
{
    const tb_dynamics *dynamics = &plan->problem.dynamics;
    uint32_t *roots = TB_NEW(&plan->arena, uint32_t, dynamics->state_count + 1);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < dynamics->state_count; i++) {
        TB_TRY_AT(tb_scope_parse(&plan->scope, &roots[i], dynamics->equations[i], error), error,
                  "/dynamics/equations/%zu", i);
    }
    TB_TRY(tb_shape_build(&plan->dynamics, &plan->arena, &plan->source, plan->motion, roots,
                          (uint32_t)dynamics->state_count, error));
    plan->flight = plan->dynamics.tape;
    if (plan->problem.period != 0) {
        TB_TRY(compile_closure(plan, roots, error));
    }
    return plan->problem.event ? compile_event(plan, roots, error) : TB_OK;
}

static tb_status resolve_output(tb_plan *plan, uint32_t *root, size_t i, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    tb_named_expression output = {
        i < problem->dynamics.state_count ? plan->quantities.names[i] : "t", NULL};
    if (problem->output_count > 0) {
        output = problem->outputs[i];
    }
    if (!output.name || !*output.name) {
        return TB_FAIL(error, TB_INVALID, "Give the output a name.");
    }
    for (size_t j = 0; j < i && problem->output_count > 0; j++) {
        if (strcmp(plan->output_names[j], output.name) == 0) {
            return TB_FAIL(error, TB_INVALID, "Two outputs are called '%s'. Rename or remove one.",
                           output.name);
        }
    }
    plan->output_names[i] = output.name;
    if (!output.expression) {
        return tb_scope_find(&plan->scope, root, output.name, error);
    }
    TB_TRY_AT(tb_scope_parse(&plan->scope, root, output.expression, error), error, "/expression");
    return TB_OK;
}

static tb_status compile_outputs(tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    plan->output_count = problem->output_count > 0
                             ? problem->output_count
                             : problem->dynamics.state_count + (problem->event != NULL);
    if (plan->output_count > MOST_OUTPUTS) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "There are %zu outputs, and the most is %d. List fewer in `outputs`.",
                       plan->output_count, MOST_OUTPUTS);
    }
    uint32_t *roots = TB_NEW(&plan->arena, uint32_t, plan->output_count);
    plan->output_names = TB_NEW(&plan->arena, const char *, plan->output_count);
    if (!plan->output_names) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < plan->output_count; i++) {
        TB_TRY_AT(resolve_output(plan, &roots[i], i, error), error, "/outputs/%zu", i);
    }
    return tb_shape_build(&plan->outputs, &plan->arena, &plan->source, plan->motion, roots,
                          (uint32_t)plan->output_count, error);
}

tb_status tb_plan_compile(tb_plan *plan, tb_error *error)
{
    TB_TRY(compile_dynamics(plan, error));
    return compile_outputs(plan, error);
}
