/* Switches that stop time. A monitor counts the steps, so that no clock says what is prompt. */
#include "problems.h"
#include "system/extras.h"

#include <stdlib.h>
#include <string.h>

static const tb_problem *switched(tb_problem *problem, const struct tb_dynamics_extras *extras)
{
    problem->dynamics.extras = extras;
    return problem;
}

static double time_named(const char *detail)
{
    const char *at = strstr(detail, "t = ");
    assert_non_null(at);
    return at ? strtod(at + strlen("t = "), NULL) : NAN;
}

static const tb_switch moving = {"forward", "v", NULL, NULL};
static const struct tb_dynamics_extras friction = {.switches = &moving, .switch_count = 1};
/* Dry friction stops the block at t = 2 v, and then pushes toward v = 0 from both sides. */
#define BLOCK "x'=v;v'=0.5-(2*forward-1)"

static void dry_friction_chatters_where_the_block_stops(void **state)
{
    (void)state;
    tb_problem *problem = problem_of(BLOCK, "v=1", 5, 2);
    expand_in(problem, "v");
    assert_near(time_named(failure_of(switched(problem, &friction), TB_NOT_CONVERGED).detail), 2,
                1e-9);

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "x-10", .until = 5};
    assert_near(time_named(failure_of(problem, TB_NOT_CONVERGED).detail), 2, 1e-9);
}

static void samples_that_chatter_are_counted_as_failed(void **state)
{
    (void)state;
    tb_problem *problem = problem_of(BLOCK, "v=1", 1.9, 2);
    add_source(problem, "v", LAW(TB_UNIFORM, -0.1, 0.1));
    problem->verify = (tb_verify){2000, 1};
    const tb_result *result = solve(switched(problem, &friction));
    assert_near((double)result->points->monte_carlo->failed, 500, 4.5 * sqrt(2000 * 0.25 * 0.75));
    assert_true(has_warning(result, "samples_lost"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROBLEM_TEST(dry_friction_chatters_where_the_block_stops),
        PROBLEM_TEST(samples_that_chatter_are_counted_as_failed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
