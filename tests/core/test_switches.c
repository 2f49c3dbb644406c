/* Switches, jumps, impacts, ephemerides and views, against closed forms. Each is checked in the
 * flow's map, and in the real trajectories through the truncation error. */
#include "problems.h"
#include "system/extras.h"

#include <string.h>

#define TEXTS(...) ((const char *const[]){__VA_ARGS__})

/* Only with extras may an equation use their names. */
static tb_problem *with(tb_problem *problem, const struct tb_dynamics_extras *extras,
                        const char *uncertain)
{
    problem->dynamics.extras = extras;
    add_source(problem, uncertain, LAW(TB_UNIFORM, -1e-3, 1e-3));
    return problem;
}

static void assert_closed_form(const tb_problem *problem, const char *closed_form)
{
    tb_problem plain = *problem;
    plain.dynamics.extras = NULL;
    plain.dynamics.equations = TEXTS("0", "0", "0", "0", "0", "0");
    plain.event = NULL;
    set_times(&plain, problem->event ? &plain.start : problem->times, 1);
    set_outputs(&plain, closed_form);
    const tb_result *want = solve(&plain);
    const tb_result *got = solve(problem);
    for (size_t i = 0; i < want->output_count; i++) {
        for (size_t m = 0; m < want->term_count; m++) {
            assert_near(map_row(got, 0, i)[m], map_row(want, 0, i)[m],
                        1e-8 * (1 + fabs(map_row(want, 0, i)[m])));
        }
    }
    assert_near(got->points[0].convergence.truncation, 0, 1e-8);
    assert_near(got->points[0].error.mean, 0, 1e-8);
}

static void an_impulse_has_an_uncertain_time_and_size(void **state)
{
    (void)state;
    const tb_switch burn = {"fired", "t-when", TEXTS("x", "v+kick"), TEXTS("x", "v-kick")};
    const struct tb_dynamics_extras extras = {.switches = &burn, .switch_count = 1};
    tb_problem *problem =
        with(problem_of("x'=v;v'=-x", "x=1;when=2;kick=0.5", 5, 6), &extras, "x;when;kick");
    assert_closed_form(problem, "x*cos(t)+kick*sin(t-when);-x*sin(t)+kick*cos(t-when)");

    problem->start = 7;
    set_times(problem, LIST(1));
    assert_closed_form(problem, "x*cos(t-7)-kick*sin(t-when);-x*sin(t-7)-kick*cos(t-when)");
}

static void a_point_on_a_switch_comes_before_it(void **state)
{
    (void)state;
    const tb_switch burns[] = {{"first", "t", TEXTS("x", "v+1"), NULL},
                               {"second", "t-0.3", TEXTS("x", "v+10"), NULL},
                               {"third", "t-0.3", TEXTS("x", "v+100"), NULL}};
    const struct tb_dynamics_extras extras = {.switches = burns, .switch_count = 3};
    tb_problem *problem = with(problem_of("x'=v;v'=0", "x=0", 0, 2), &extras, "v");
    set_times(problem, LIST(0, 0.3, 1.3));
    const tb_result *result = solve(problem);
    const double speeds[] = {0, 1, 111};
    for (size_t p = 0; p < COUNT(speeds); p++) {
        assert_near(result->points[p].nominal[1], speeds[p], 1e-12);
        assert_near(result->points[p].error.mean, 0, 1e-8);
    }
}

static void a_force_acts_between_two_uncertain_times(void **state)
{
    (void)state;
    const tb_switch ends[] = {{"on", "t-from", NULL, NULL}, {"off", "t-from-span", NULL, NULL}};
    const struct tb_dynamics_extras extras = {.switches = ends, .switch_count = 2};
    tb_problem *problem = problem_of("x'=v;v'=-x+(on-off)*f", "x=0;from=1;span=0.5;f=2", 4, 5);
    assert_closed_form(with(problem, &extras, "from;span;f"), "f*(cos(t-from-span)-cos(t-from))");
}

static void a_surface_in_the_states_switches_each_trajectory_in_its_own_time(void **state)
{
    (void)state;
    const tb_switch wall = {"past", "x-1", NULL, NULL};
    const struct tb_dynamics_extras extras = {.switches = &wall, .switch_count = 1};
    tb_problem *problem =
        with(problem_of("x'=v;v'=-past*k*v", "x=0;v=2;k=0.3", 3, 7), &extras, "x;v;k");
    assert_closed_form(problem, "1+v/k*(1-exp(-k*(t-(1-x)/v)));v*exp(-k*(t-(1-x)/v))");

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "v-1", .until = 9};
    set_outputs(problem, "t");
    assert_closed_form(problem, "(1-x)/v+log(v)/k");
}

static void an_impact_ends_the_nominal_and_counts_samples(void **state)
{
    (void)state;
    const struct tb_dynamics_extras extras = {
        .impact = "x", .impact_cause = "It lands", .impact_remedy = "Stop sooner."};
    tb_problem *problem = with(problem_of("x'=v;v'=-1", "x=2", 3, 2), &extras, "x");
    assert_string_equal(failure_of(problem, TB_SINGULAR).detail, "It lands at t = 2. Stop sooner.");

    set_times(problem, LIST(sqrt(2 * (2 - 0.5e-3))));
    problem->verify = (tb_verify){4000, 1};
    assert_near((double)solve(problem)->points[0].monte_carlo->failed, 1000, 100);
}

static void an_ephemeris_is_a_function_of_time(void **state)
{
    (void)state;
    enum { SEGMENTS = 12, DEGREE = 14 };
    double coefficients[SEGMENTS][DEGREE + 1];
    for (int k = 0; k < SEGMENTS; k++) {
        for (int j = 0; j <= DEGREE; j++) {
            coefficients[k][j] = cos(k - 0.5 + j * M_PI / 2) / tgamma(j + 1);
        }
    }
    const tb_ephemeris ephemeris = {TEXTS("wave"), 1, -1, 1, SEGMENTS, DEGREE, coefficients[0]};
    const tb_central_body light = {.mu = 1e-20, .pole = {0, 0, 1}};
    const struct tb_dynamics_extras extras = {.ephemeris = &ephemeris, .central_body = &light};
    tb_problem *problem =
        with(problem_of("x'=u;y'=v;z'=w;u'=wave*u;v'=0;w'=0", "u=1;v=1;z=9", 4, 6), &extras, "u;y");
    set_outputs(problem, "u;y");
    assert_closed_form(problem, "u*exp(sin(t));y+t");

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "y-2", .until = 3};
    set_outputs(problem, "u;wave");
    assert_closed_form(problem, "u*exp(sin(2-y));cos(2-y)");
}

static void views_and_the_initial_map_stand_between_users_and_the_states(void **state)
{
    (void)state;
    const struct tb_view views[] = {
        {"size", "sqrt(x^2+v^2)", NULL},
        {"phase", "atan2(v0,x0)+atan2(v*x0-x*v0,x*x0+v*v0)", "atan2(v,x)"},
    };
    const tb_named_expression twice = {"twice", "2*phase"};
    const struct tb_dynamics_extras extras = {.initial =
                                                  TEXTS("size*cos(phase)", "size*sin(phase)"),
                                              .anchors = TEXTS("x0", "v0"),
                                              .views = views,
                                              .view_count = COUNT(views),
                                              .definitions = &twice,
                                              .definition_count = 1};
    /* The cloud lies across the cut of atan2. */
    tb_problem *problem =
        with(problem_of("x'=-v;v'=x", "size=2;phase=1", M_PI - 1.0001, 5), &extras, "size;phase");
    problem->outputs = (const tb_named_expression[]){{"size", NULL}, {"twice", NULL}};
    problem->output_count = 2;
    assert_closed_form(problem, "size;2*(phase+t)");

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "twice-5", .until = 3};
    set_outputs(problem, "t");
    assert_closed_form(problem, "2.5-phase");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROBLEM_TEST(an_impulse_has_an_uncertain_time_and_size),
        PROBLEM_TEST(a_point_on_a_switch_comes_before_it),
        PROBLEM_TEST(a_force_acts_between_two_uncertain_times),
        PROBLEM_TEST(a_surface_in_the_states_switches_each_trajectory_in_its_own_time),
        PROBLEM_TEST(an_impact_ends_the_nominal_and_counts_samples),
        PROBLEM_TEST(an_ephemeris_is_a_function_of_time),
        PROBLEM_TEST(views_and_the_initial_map_stand_between_users_and_the_states),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
