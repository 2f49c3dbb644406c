#include "system/compiler.h"

#include "base/error.h"

#include <string.h>

enum { MOST_OUTPUTS = 4096 };

/* Gives the views' names their meaning for the event or for outputs, from nodes[2][view]. */
static tb_status show_views(tb_compiler *c, const uint32_t *nodes, bool in_event, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &c->extras;
    for (size_t i = 0; i < extras->view_count; i++) {
        TB_TRY(tb_scope_bind(&c->system->scope, extras->views[i].name,
                             nodes[in_event * extras->view_count + i], error));
    }
    return TB_OK;
}

static tb_status parse_views(tb_compiler *c, uint32_t *nodes, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &c->extras;
    for (size_t i = 0; i < extras->view_count; i++) {
        const struct tb_view *view = &extras->views[i];
        TB_TRY(tb_scope_parse(&c->system->scope, &nodes[i], view->expression, error));
        nodes[extras->view_count + i] = nodes[i];
        if (view->in_event) {
            TB_TRY(tb_scope_parse(&c->system->scope, &nodes[extras->view_count + i], view->in_event,
                                  error));
        }
    }
    return TB_OK;
}

static tb_status resolve_output(tb_compiler *c, uint32_t *root, size_t i, tb_error *error)
{
    const tb_problem *problem = c->problem;
    tb_named_expression output = {
        i < problem->dynamics.state_count ? c->system->quantities.names[i] : "t", NULL};
    if (problem->output_count > 0) {
        output = problem->outputs[i];
    }
    if (!output.name || !*output.name) {
        return TB_FAIL(error, TB_INVALID, "Give the output a name.");
    }
    for (size_t j = 0; j < i && problem->output_count > 0; j++) {
        if (strcmp(c->system->output_names[j], output.name) == 0) {
            return TB_FAIL(error, TB_INVALID, "Two outputs are called '%s'. Rename or remove one.",
                           output.name);
        }
    }
    c->system->output_names[i] = output.name;
    if (!output.expression) {
        return tb_scope_find(&c->system->scope, root, output.name, error);
    }
    TB_TRY_AT(tb_scope_parse(&c->system->scope, root, output.expression, error), error,
              "/expression");
    return TB_OK;
}

static tb_status lower_outputs(tb_compiler *c, tb_error *error)
{
    const tb_problem *problem = c->problem;
    c->system->output_count = problem->output_count > 0
                                  ? problem->output_count
                                  : problem->dynamics.state_count + (problem->event != NULL);
    if (c->system->output_count > MOST_OUTPUTS) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "There are %zu outputs, and the most is %d. List fewer in `outputs`.",
                       c->system->output_count, MOST_OUTPUTS);
    }
    uint32_t *roots = TB_NEW(c->arena, uint32_t, c->system->output_count);
    c->system->output_names = TB_NEW(c->arena, const char *, c->system->output_count);
    if (!c->system->output_names) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < c->system->output_count; i++) {
        TB_TRY_AT(resolve_output(c, &roots[i], i, error), error, "/outputs/%zu", i);
    }
    return tb_compile_shape(c, &c->system->outputs, roots, (uint32_t)c->system->output_count,
                            problem->event != NULL, error);
}

tb_status tb_compile_outputs(tb_compiler *c, tb_error *error)
{
    const struct tb_dynamics_extras *extras = &c->extras;
    const tb_event *event = c->problem->event;
    tb_scope *scope = &c->system->scope;
    uint32_t *views = TB_NEW(c->arena, uint32_t, 2 * extras->view_count);
    if (!views) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(parse_views(c, views, error));
    TB_TRY(show_views(c, views, event != NULL, error));
    const uint32_t definitions = scope->count;
    TB_TRY_AT(tb_scope_define(scope, extras->definitions, extras->definition_count, error), error,
              "/dynamics/define");
    if (event) {
        TB_TRY_AT(tb_scope_parse(scope, &c->roots[tb_event_root(&c->system->ode)],
                                 event->expression, error),
                  error, "/event/expression");
        TB_TRY(show_views(c, views, false, error));
        TB_TRY(tb_scope_redefine(scope, definitions, error));
    }
    TB_TRY(tb_compile_surfaces(c, error));
    return lower_outputs(c, error);
}
