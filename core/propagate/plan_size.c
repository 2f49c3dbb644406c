#include "propagate/plan.h"

#include "base/error.h"
#include "base/numeric.h"
#include "periodic/periodic.h"
#include "sampling/verify.h"
#include "trust/convergence.h"

static const double mebibyte = 1 << 20;
static const double fixed_bytes = 1 << 20;      /* arenas' slack, moment tables, small arrays */
static const double addressable_bytes = 0x1p36; /* monomials are numbered in 32 bits */

static double map_bytes(const tb_plan *plan)
{
    const unsigned order = plan->problem.order;
    return tb_expander_bytes(plan, order) + tb_convergence_bytes(plan, order) +
           (plan->problem.period != 0 ? tb_periodic_bytes(&plan->closure) : 0);
}

static double result_bytes(const tb_plan *plan)
{
    const tb_problem *problem = &plan->problem;
    const double terms =
        problem->keep_map ? tb_term_count(plan->variable_count, problem->order) : 0;
    const double point = sizeof(tb_point) + tb_moments_bytes(plan->output_count, problem->moments) +
                         (terms + 32) * (double)plan->output_count * sizeof(double);
    return 1.25 * point * (double)plan->point_count + tb_expansion_bytes(plan, problem->order) +
           terms * ((double)plan->variable_count + sizeof(double));
}

tb_status tb_plan_check_size(tb_plan *plan, size_t memory_limit, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    const double map = map_bytes(plan);
    const double moments = tb_central_bytes(tb_plan_central_size(plan));
    const double result =
        result_bytes(plan) + (problem->verify.samples > 0 ? tb_verify_bytes(plan) : 0);
    const double total = fixed_bytes + map + moments + result;
    const double limit = tb_min((double)memory_limit, addressable_bytes);
    if (total <= limit) {
        plan->memory_bytes = (size_t)total;
        return TB_OK;
    }
    const bool map_leads = map > limit || (map > moments && map > result);
    const char *mend = map_leads ? "Lower `order`, or make fewer quantities uncertain."
                       : moments > result
                           ? "Lower `moments` or `order`, or list fewer `outputs`."
                           : "Ask for fewer `times` or `outputs`, or lower `moments`.";
    return TB_FAIL(error, TB_TOO_LARGE,
                   "Order %u in %zu variables, with moments to %u of %zu outputs, needs about %.4g "
                   "MiB, and the limit is %.4g MiB. %s",
                   problem->order, plan->variable_count, problem->moments, plan->output_count,
                   total / mebibyte, limit / mebibyte, mend);
}
