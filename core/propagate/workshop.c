#include "propagate/refine.h"

#include "base/error.h"
#include "integrate/periodic/periodic.h"

/* Moves the seed by as much as the correction moves the state. */
static tb_status close_orbit(tb_workshop *shop, tb_periodic **orbit, tb_arena *arena,
                             tb_error *error)
{
    const tb_plan *plan = shop->plan;
    const tb_problem *problem = &plan->problem;
    const size_t inputs = plan->source.input_count + 1;
    double *value = tb_arena_copy(arena, plan->seed.value, inputs, inputs, sizeof *value);
    *orbit = TB_NEW(arena, tb_periodic, 1);
    if (!*orbit) {
        return TB_FAIL_MEMORY(error);
    }
    const tb_orbit_guess guess = {&plan->closure,  problem->state,     problem->start,
                                  problem->period, problem->tolerance, shop->kernels,
                                  shop->watch};
    TB_TRY_AT(tb_periodic_correct(*orbit, arena, &guess, error), error, "/periodic");
    for (size_t i = 0; i < (*orbit)->state_count; i++) {
        value[i] = (*orbit)->state[i] + (value[i] - problem->state[i]);
    }
    shop->seed.value = value;
    return TB_OK;
}

tb_status tb_workshop_open(tb_workshop *shop, tb_periodic **orbit, tb_arena *arena,
                           const tb_plan *plan, const tb_context *context, tb_watch *watch,
                           tb_error *error)
{
    const double began = tb_now_ms();
    shop->plan = plan;
    shop->kernels = context->kernels ? context->kernels : tb_kernels_find(NULL);
    shop->watch = watch;
    shop->shelf.cache = context->tables;
    shop->seed = plan->seed;
    if (plan->problem.period != 0) {
        TB_TRY(close_orbit(shop, orbit, arena, error));
    }
    TB_TRY(tb_plan_course(&shop->course, arena, plan, &shop->seed, shop->kernels, watch, error));
    shop->flow_ms = tb_now_ms() - began;
    return TB_OK;
}
