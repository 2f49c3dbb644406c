#include "propagate/plan.h"

#include "astro/orbit/equinoctial.h"
#include "base/error.h"
#include "decide/drawable.h"

#include <string.h>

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
    if (plan->flight.states != TB_ELEMENTS || plan->problem.event) {
        return TB_OK;
    }
    for (size_t q = TB_ELEMENTS; q < plan->quantities.count; q++) {
        if (strcmp(plan->quantities.names[q], "mu") == 0) {
            plan->has_elements = true;
            plan->mu = plan->source.bindings[q];
            return tb_equinoctial_compile(&plan->elements, &plan->arena, error);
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
         plan->inputs.input_count > 0 && tb_plan_can_be_drawn(plan));
    return plan->may_sample ? find_elements(plan, error) : TB_OK;
}
