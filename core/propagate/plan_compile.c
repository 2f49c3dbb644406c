#include "propagate/plan.h"

#include "base/error.h"

#include <string.h>

enum { MOST_OUTPUTS = 4096 };

/* Gives the views' names their meaning for the event or for outputs, from nodes[2][view]. */
static tb_status show_views(tb_plan *plan, const uint32_t *nodes, bool in_event, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &plan->extras;
    for (size_t i = 0; i < extras->view_count; i++) {
        TB_TRY(tb_scope_bind(&plan->scope, extras->views[i].name,
                             nodes[in_event * extras->view_count + i], error));
    }
    return TB_OK;
}

static tb_status parse_views(tb_plan *plan, uint32_t *nodes, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &plan->extras;
    for (size_t i = 0; i < extras->view_count; i++) {
        const struct tb_view *view = &extras->views[i];
        TB_TRY(tb_scope_parse(&plan->scope, &nodes[i], view->expression, error));
        nodes[extras->view_count + i] = nodes[i];
        if (view->in_event) {
            TB_TRY(tb_scope_parse(&plan->scope, &nodes[extras->view_count + i], view->in_event,
                                  error));
        }
    }
    return TB_OK;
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
    return tb_plan_shape(plan, &plan->outputs, roots, (uint32_t)plan->output_count,
                         problem->event != NULL, error);
}

tb_status tb_plan_compile(tb_plan *plan, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &plan->extras;
    const tb_event *event = plan->problem.event;
    tb_scope *scope = &plan->scope;
    uint32_t *views = TB_NEW(&plan->arena, uint32_t, 2 * extras->view_count);
    if (!views) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(parse_views(plan, views, error));
    TB_TRY(show_views(plan, views, event != NULL, error));
    const uint32_t definitions = scope->count;
    TB_TRY_AT(tb_scope_define(scope, extras->definitions, extras->definition_count, error), error,
              "/dynamics/define");
    if (event) {
        TB_TRY_AT(tb_scope_parse(scope, &plan->roots[tb_event_root(&plan->flight)],
                                 event->expression, error),
                  error, "/event/expression");
        TB_TRY(show_views(plan, views, false, error));
        TB_TRY(tb_scope_redefine(scope, definitions, error));
    }
    TB_TRY(tb_plan_compile_surfaces(plan, error));
    return compile_outputs(plan, error);
}
