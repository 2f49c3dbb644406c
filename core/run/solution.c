#include "run/solution.h"

#include "base/error.h"
#include "integrate/periodic/periodic.h"

/* Moves the seed by as much as the correction moves the state. */
static tb_status close_orbit(tb_workspace *workspace, tb_periodic **orbit, tb_arena *arena,
                             const tb_plan *plan, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    const size_t inputs = plan->system.input_count + 1;
    double *value = tb_arena_copy(arena, plan->system.seed.value, inputs, inputs, sizeof *value);
    *orbit = TB_NEW(arena, tb_periodic, 1);
    if (!*orbit) {
        return TB_FAIL_MEMORY(error);
    }
    const tb_orbit_guess guess = {&plan->system.closure, problem->state,     problem->start,
                                  problem->period,       problem->tolerance, workspace->kernels,
                                  workspace->tracker};
    TB_TRY_AT(tb_periodic_correct(*orbit, arena, &guess, error), error, "/periodic");
    for (size_t i = 0; i < (*orbit)->state_count; i++) {
        value[i] = (*orbit)->state[i] + (value[i] - problem->state[i]);
    }
    workspace->seed.value = value;
    return TB_OK;
}

static tb_status find_schedule(tb_workspace *workspace, tb_arena *arena, const tb_problem *problem,
                               tb_error *error)
{
    if (!problem->event) {
        return tb_schedule_at_times(&workspace->schedule, arena, problem->times,
                                    problem->time_count, problem->start)
                   ? TB_OK
                   : TB_FAIL_MEMORY(error);
    }
    const tb_event_search search = {&workspace->request->system->ode, problem->event,
                                    workspace->kernels, workspace->tracker};
    TB_TRY_AT(tb_schedule_at_event(&workspace->schedule, arena, &search, &workspace->seed, error),
              error, "/event");
    return TB_OK;
}

tb_status tb_solution_open(tb_solution *solution, tb_periodic **orbit, tb_arena *arena,
                           const tb_plan *plan, const tb_context *context, tb_tracker *tracker,
                           tb_error *error)
{
    tb_workspace *workspace = &solution->workspace;
    solution->began = tb_now_ms();
    solution->maps = (tb_refinement){.workspace = workspace, .limits = plan->limits};
    *workspace =
        (tb_workspace){.request = &plan->request,
                       .kernels = context->kernels ? context->kernels : tb_kernels_find(NULL),
                       .tracker = tracker,
                       .table_set.cache = context->tables,
                       .seed = plan->system.seed,
                       .keeps_states = plan->sampling.elements != NULL};
    if (plan->problem.period != 0) {
        TB_TRY(close_orbit(workspace, orbit, arena, plan, error));
    }
    TB_TRY(find_schedule(workspace, arena, &plan->problem, error));
    workspace->flow_ms = tb_now_ms() - solution->began;
    return TB_OK;
}

void tb_solution_free(tb_solution *solution)
{
    tb_samples_free(solution->samples);
    tb_refinement_free(&solution->maps);
    tb_table_set_free(&solution->workspace.table_set);
    tb_arena_free(&solution->arena);
}
