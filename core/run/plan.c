#include "run/plan.h"

#include "base/error.h"

#include <stdlib.h>

static tb_status build(tb_plan *plan, size_t memory_limit, tb_error *error)
{
    TB_TRY(tb_plan_check_settings(plan, error));
    TB_TRY(tb_system_compile(&plan->system, &plan->variables, &plan->arena, &plan->problem, error));
    plan->request = (tb_moment_request){&plan->system, &plan->variables, plan->problem.moments,
                                        plan->problem.accuracy};
    TB_TRY(tb_plan_check_statistics(plan, error));
    TB_TRY(tb_plan_check_method(plan, error));
    return tb_plan_check_size(plan, memory_limit, error);
}

tb_status tb_plan_create(tb_plan **plan, const tb_problem *problem, size_t memory_limit,
                         tb_error *error)
{
    *plan = calloc(1, sizeof **plan);
    if (!*plan) {
        return TB_FAIL_MEMORY(error);
    }
    (*plan)->problem = *problem;
    const tb_status status = build(*plan, memory_limit, error);
    if (status != TB_OK) {
        tb_plan_free(*plan);
        *plan = NULL;
    }
    return status;
}

tb_plan_size tb_plan_measure(const tb_plan *plan)
{
    return (tb_plan_size){
        .memory_bytes = plan->memory_bytes,
        .point_count = plan->system.point_count,
        .output_count = plan->system.output_count,
        .moments = plan->problem.moments,
        .variable_count = plan->variables.count,
        .term_count = (size_t)tb_term_count(plan->variables.count, plan->limits.highest_order),
        .piece_count = plan->limits.most_pieces,
        .piece_term_count = (size_t)tb_term_count(plan->variables.count, plan->limits.split_order),
    };
}

void tb_plan_free(tb_plan *plan)
{
    if (plan) {
        tb_arena_free(&plan->arena);
        free(plan);
    }
}
