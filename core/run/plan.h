/* The inside of a plan: a problem checked, compiled and fitted to its memory. Only this folder sees
 * it. */
#pragma once

#include "adapt/refine.h"
#include "statistics/probability/condition.h"
#include "statistics/sampling/samples.h"

struct tb_plan {
    tb_arena arena;
    tb_problem problem; /* with its defaults filled in, and the first order to be tried */
    double period_end;  /* the one time of a periodic problem that gives none */

    tb_system system;
    tb_variables variables;
    tb_moment_request request;
    tb_condition *conditions; /* [problem.condition_count] */

    tb_refinement_limits limits;
    bool may_sample; /* real trajectories may answer in place of maps */
    tb_sampling_options sampling;
    size_t memory_bytes;
};

/* The stages of tb_plan_create, in order; the system is compiled after the first. */

/* Checks the numbers that steer a run, and fills in their defaults. */
tb_status tb_plan_check_settings(tb_plan *plan, tb_error *error);
/* Compiles the conditions, and refuses statistics that are faulty or that a source rules out. */
tb_status tb_plan_check_statistics(tb_plan *plan, tb_error *error);
/* Decides whether samples may answer, and prepares for them. */
tb_status tb_plan_check_method(tb_plan *plan, tb_error *error);
/* Estimates the memory of a run, refuses one above the limit, and fits refinement within it. */
tb_status tb_plan_check_size(tb_plan *plan, size_t memory_limit, tb_error *error);

/* Whether all sources can be sampled. */
bool tb_plan_can_be_drawn(const tb_plan *plan);
/* TB_INVALID unless they can, naming the source. `instead` ends the sentence "..., or ". */
tb_status tb_plan_require_draws(const tb_plan *plan, const char *instead, tb_error *error);

/* Whether the problem asks for anything that rests on draws of the outputs. */
static inline bool tb_wants_draws(const tb_problem *problem)
{
    return problem->condition_count > 0 || problem->quantile_count > 0 || problem->keep_density;
}

static inline bool tb_wants_statistics(const tb_problem *problem)
{
    return tb_wants_draws(problem) || problem->keep_sobol;
}
