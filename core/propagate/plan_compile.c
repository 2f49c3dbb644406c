#include "propagate/plan.h"

#include "base/error.h"

#include <string.h>

enum { MOST_OUTPUTS = 4096 };

static tb_status compile_dynamics(tb_plan *plan, tb_error *error)
{
    const tb_dynamics *dynamics = &plan->problem.dynamics;
    uint32_t *roots = TB_NEW(&plan->arena, uint32_t, dynamics->state_count);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < dynamics->state_count; i++) {
        TB_TRY_AT(tb_scope_parse(&plan->scope, &roots[i], dynamics->equations[i], error), error,
                  "/dynamics/equations/%zu", i);
    }
    return tb_shape_build(&plan->dynamics, &plan->arena, &plan->source, plan->motion, roots,
                          (uint32_t)dynamics->state_count, error);
}

static tb_status resolve_output(tb_plan *plan, uint32_t *root, size_t i, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    const tb_named_expression output = problem->output_count > 0
                                           ? problem->outputs[i]
                                           : (tb_named_expression){plan->quantities.names[i], NULL};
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
    plan->output_count =
        problem->output_count > 0 ? problem->output_count : problem->dynamics.state_count;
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
