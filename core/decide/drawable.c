#include "decide/drawable.h"

#include "base/error.h"
#include "distributions/sampler.h"

static const tb_input *first_undrawable(const tb_plan *plan)
{
    for (size_t j = 0; j < plan->inputs.input_count; j++) {
        if (!tb_input_can_be_drawn(&plan->inputs.inputs[j])) {
            return &plan->inputs.inputs[j];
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
