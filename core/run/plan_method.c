#include "run/plan.h"

#include "base/error.h"
#include "distributions/sampler.h"
#include "statistics/sampling/equinoctial.h"

#include <string.h>

static const tb_input *first_undrawable(const tb_plan *plan)
{
    for (size_t j = 0; j < plan->variables.inputs.input_count; j++) {
        if (!tb_input_can_be_drawn(&plan->variables.inputs.inputs[j])) {
            return &plan->variables.inputs.inputs[j];
        }
    }
    return NULL;
}

bool tb_plan_can_be_drawn(const tb_plan *plan)
{
    return first_undrawable(plan) == NULL;
}

tb_status tb_plan_require_draws(const tb_plan *plan, const char *instead, tb_error *error)
{
    const tb_input *input = first_undrawable(plan);
    if (!input) {
        return TB_OK;
    }
    return TB_FAIL(error, TB_INVALID,
                   "The source at /uncertainty/%zu, on \"%.64s\", cannot be sampled: a bare `mgf` "
                   "or `moments` gives no way to draw from it. Give it as a built-in family, a "
                   "`mixture` or `samples`, or %s.",
                   input->source, plan->problem.sources[input->source].on[0], instead);
}

static tb_status check_samples(const tb_plan *plan, tb_error *error)
{
    if (plan->problem.accuracy == 0) {
        return TB_FAIL(error, TB_INVALID,
                       "A job with an `order` is always a map. Give an `accuracy` in its place, or "
                       "leave out `method`.");
    }
    if (plan->problem.keep_map) {
        return TB_FAIL(error, TB_INVALID,
                       "Samples have no map to include. Take \"map\" out of `include`, or leave "
                       "out `method`.");
    }
    return tb_plan_require_draws(plan, "leave out `method`", error);
}

/* Six states and a parameter `mu` are taken for an orbit. If they are none, real trajectories show
 * that the elements are no use. At an event the surface has already taken out the phase. */
static tb_status find_elements(tb_plan *plan, tb_error *error)
{
    if (plan->system.ode.states != TB_ELEMENTS || plan->problem.event) {
        return TB_OK;
    }
    for (size_t q = TB_ELEMENTS; q < plan->system.quantities.count; q++) {
        if (strcmp(plan->system.quantities.names[q], "mu") == 0) {
            tb_element_readout *elements = TB_NEW(&plan->arena, tb_element_readout, 1);
            if (!elements) {
                return TB_FAIL_MEMORY(error);
            }
            plan->sampling.elements = elements;
            elements->mu = plan->system.bindings[q];
            return tb_equinoctial_compile(&elements->shape, &plan->arena, error);
        }
    }
    return TB_OK;
}

tb_status tb_plan_check_method(tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    if (problem->method > TB_METHOD_SAMPLES) {
        return TB_REFUSE(error, "/method", "This is not a method.");
    }
    if (problem->method == TB_METHOD_SAMPLES) {
        TB_TRY_AT(check_samples(plan, error), error, "/method");
    }
    plan->may_sample =
        problem->method == TB_METHOD_SAMPLES ||
        (problem->method == TB_METHOD_AUTO && problem->accuracy > 0 && !problem->keep_map &&
         plan->variables.inputs.input_count > 0 && tb_plan_can_be_drawn(plan));
    plan->sampling.keeps_many = tb_wants_draws(problem);
    return plan->may_sample ? find_elements(plan, error) : TB_OK;
}
