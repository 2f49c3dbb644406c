#include "run/plan.h"

#include "base/error.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_CONDITIONS = 64, MOST_LEVELS = 1000 };
static const double least_tail = 1e-9; /* that a million widened draws still reach */

static tb_status check_name(const tb_problem *problem, size_t i, tb_error *error)
{
    const char *name = problem->conditions[i].name;
    if (!name || !*name) {
        return TB_FAIL(error, TB_INVALID, "Give the probability a name.");
    }
    for (size_t j = 0; j < i; j++) {
        if (strcmp(name, problem->conditions[j].name) == 0) {
            return TB_FAIL(error, TB_INVALID,
                           "Two probabilities are called '%s'. Rename or remove one.", name);
        }
    }
    return TB_OK;
}

static tb_status check_condition(tb_plan *plan, size_t i, tb_error *error)
{
    tb_condition *condition = &plan->conditions[i];
    TB_TRY(tb_condition_compile(condition, &plan->arena, &plan->system, &plan->variables,
                                plan->problem.conditions[i].expression, error));
    return condition->linear
               ? TB_OK
               : tb_plan_require_draws(
                     plan, "ask for one threshold on an output, which the moments can bound",
                     error);
}

static tb_status check_count(size_t count, int most, tb_error *error)
{
    return count <= (size_t)most
               ? TB_OK
               : TB_FAIL(error, TB_TOO_LARGE, "There are %zu, and the most is %d. Ask for fewer.",
                         count, most);
}

static tb_status check_level(double level, tb_error *error)
{
    if (!(level > 0 && level < 1)) {
        return TB_FAIL(error, TB_INVALID,
                       "The level is %g. Give one strictly between 0 and 1, such as 0.95 for 95%%.",
                       level);
    }
    if (level < least_tail || level > 1 - least_tail) {
        return TB_FAIL(error, TB_INVALID,
                       "The level is within %g of 0 or 1, which sampling cannot resolve. Choose a "
                       "milder one, or ask in `probabilities` about a threshold.",
                       least_tail);
    }
    return TB_OK;
}

static tb_status check_verify(const tb_plan *plan, tb_error *error)
{
    const uint64_t samples = plan->problem.verify.samples;
    if (samples == 1 || samples > TB_MAX_SAMPLES) {
        return TB_REFUSE(error, "/samples", "`samples` is %" PRIu64 ". Ask for 2 to %" PRIu64 ".",
                         samples, TB_MAX_SAMPLES);
    }
    return samples > 0 ? tb_plan_require_draws(plan, "leave out `verify`", error) : TB_OK;
}

tb_status tb_plan_check_statistics(tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    TB_TRY_AT(check_verify(plan, error), error, "/verify");
    TB_TRY_AT(check_count(problem->condition_count, MOST_CONDITIONS, error), error,
              "/probabilities");
    TB_TRY_AT(check_count(problem->quantile_count, MOST_LEVELS, error), error, "/quantiles");
    plan->conditions = TB_NEW(&plan->arena, tb_condition, problem->condition_count);
    if (!plan->conditions) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < problem->condition_count; i++) {
        TB_TRY_AT(check_name(problem, i, error), error, "/probabilities/%zu/name", i);
        TB_TRY_AT(check_condition(plan, i, error), error, "/probabilities/%zu/condition", i);
    }
    for (size_t i = 0; i < problem->quantile_count; i++) {
        TB_TRY_AT(check_level(problem->quantiles[i], error), error, "/quantiles/%zu", i);
    }
    if (problem->quantile_count > 0) {
        TB_TRY_AT(tb_plan_require_draws(
                      plan, "leave out `quantiles` and include `density`, which needs only moments",
                      error),
                  error, "/quantiles");
    }
    return TB_OK;
}
