/* Switches, jumps, impacts, stalls, ephemerides and views, against closed forms. Each is checked in
 * the flow's map, and in the real trajectories through the truncation error. */
#include "problems.h"
#include "system/extras.h"

#include <stdlib.h>
#include <string.h>

#define TEXTS(...) ((const char *const[]){__VA_ARGS__})
#define NEW_SPEED(v) TEXTS("x", "y", "z", v, "vy", "vz")

/* Extras make an orbit, which has six states. This one moves along x with speed v, under that
 * acceleration alone, and drifts past the centre along z, since errors count against its speed. */
static tb_problem *motion_of(const char *acceleration, const char *values, double time,
                             unsigned order)
{
    tb_problem *problem = problem_of(text_of("x'=v;y'=vy;z'=vz;v'=%s;vy'=0;vz'=0", acceleration),
                                     text_of("y=1;vz=1;%s", values), time, order);
    set_outputs(problem, "x;v");
    return problem;
}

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

PROBLEM_TEST(an_impulse_has_an_uncertain_time_and_size)
{
    const tb_switch burn = {"fired", "t-when", NEW_SPEED("v+kick"), NEW_SPEED("v-kick")};
    const struct tb_dynamics_extras extras = {.switches = &burn, .switch_count = 1};
    tb_problem *problem =
        with(motion_of("-x", "x=1;when=2;kick=0.5", 5, 6), &extras, "x;when;kick");
    assert_closed_form(problem, "x*cos(t)+kick*sin(t-when);-x*sin(t)+kick*cos(t-when)");

    problem->start = 7;
    set_times(problem, LIST(1));
    assert_closed_form(problem, "x*cos(t-7)-kick*sin(t-when);-x*sin(t-7)-kick*cos(t-when)");
}

PROBLEM_TEST(a_point_on_a_switch_comes_before_it)
{
    const tb_switch burns[] = {{"first", "t", NEW_SPEED("v+1"), NULL},
                               {"second", "t-0.3", NEW_SPEED("v+10"), NULL},
                               {"third", "t-0.3", NEW_SPEED("v+100"), NULL}};
    const struct tb_dynamics_extras extras = {.switches = burns, .switch_count = 3};
    tb_problem *problem = with(motion_of("0", "x=0", 0, 2), &extras, "v");
    set_times(problem, LIST(0, 0.3, 1.3));
    const tb_result *result = solve(problem);
    const double speeds[] = {0, 1, 111};
    for (size_t p = 0; p < COUNT(speeds); p++) {
        assert_near(result->points[p].nominal[1], speeds[p], 1e-12);
        assert_near(result->points[p].error.mean, 0, 1e-8);
    }
}

PROBLEM_TEST(a_force_acts_between_two_uncertain_times)
{
    const tb_switch ends[] = {{"on", "t-from", NULL, NULL}, {"off", "t-from-span", NULL, NULL}};
    const struct tb_dynamics_extras extras = {.switches = ends, .switch_count = 2};
    tb_problem *problem = motion_of("-x+(on-off)*f", "x=0;from=1;span=0.5;f=2", 4, 5);
    assert_closed_form(with(problem, &extras, "from;span;f"), "f*(cos(t-from-span)-cos(t-from))");
}

PROBLEM_TEST(a_surface_in_the_states_switches_each_trajectory_in_its_own_time)
{
    const tb_switch wall = {"past", "x-1", NULL, NULL};
    const struct tb_dynamics_extras extras = {.switches = &wall, .switch_count = 1};
    tb_problem *problem = with(motion_of("-past*k*v", "x=0;v=2;k=0.3", 3, 7), &extras, "x;v;k");
    assert_closed_form(problem, "1+v/k*(1-exp(-k*(t-(1-x)/v)));v*exp(-k*(t-(1-x)/v))");

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "v-1", .until = 9};
    set_outputs(problem, "t");
    assert_closed_form(problem, "(1-x)/v+log(v)/k");
}

PROBLEM_TEST(an_impact_ends_the_nominal_and_counts_samples)
{
    const struct tb_dynamics_extras extras = {.central_body.ground = INFINITY,
                                              .impact = "x",
                                              .impact_cause = "It lands",
                                              .impact_remedy = "Stop sooner."};
    tb_problem *problem = with(motion_of("-1", "x=2", 3, 2), &extras, "x");
    assert_string_equal(failure_of(problem, TB_SINGULAR).detail, "It lands at t = 2. Stop sooner.");

    set_times(problem, LIST(sqrt(2 * (2 - 0.5e-3))));
    problem->verify = (tb_verify){4000, 1};
    assert_near((double)solve(problem)->points[0].monte_carlo->failed, 1000, 100);
}

PROBLEM_TEST(an_ephemeris_is_a_function_of_time)
{
    enum { SEGMENTS = 12, DEGREE = 14 };
    double coefficients[SEGMENTS][DEGREE + 1];
    for (int k = 0; k < SEGMENTS; k++) {
        for (int j = 0; j <= DEGREE; j++) {
            coefficients[k][j] = cos(k - 0.5 + j * M_PI / 2) / tgamma(j + 1);
        }
    }
    const tb_ephemeris ephemeris = {TEXTS("wave"), 1, -1, 1, SEGMENTS, DEGREE, coefficients[0]};
    const struct tb_dynamics_extras extras = {.ephemeris = &ephemeris};
    tb_problem *problem = with(motion_of("wave*v", "v=1", 4, 6), &extras, "v;z");
    set_outputs(problem, "v;z");
    assert_closed_form(problem, "v*exp(sin(t));z+t");

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "z-2", .until = 3};
    set_outputs(problem, "v;wave");
    assert_closed_form(problem, "v*exp(sin(2-z));cos(2-z)");
}

PROBLEM_TEST(views_and_the_initial_map_stand_between_users_and_the_states)
{
    const struct tb_view views[] = {
        {"size", "sqrt(x^2+y^2)", NULL},
        {"phase", "atan2(y0,x0)+atan2(y*x0-x*y0,x*x0+y*y0)", "atan2(y,x)"},
    };
    const tb_named_expression twice = {"twice", "2*phase"};
    const char *const initial[] = {"size*cos(phase)",  "size*sin(phase)", "0",
                                   "-size*sin(phase)", "size*cos(phase)", "0"};
    const struct tb_dynamics_extras extras = {.initial = initial,
                                              .anchors =
                                                  TEXTS("x0", "y0", "z0", "vx0", "vy0", "vz0"),
                                              .views = views,
                                              .view_count = COUNT(views),
                                              .definitions = &twice,
                                              .definition_count = 1};
    /* The cloud lies across the cut of atan2. */
    tb_problem *problem =
        problem_of("x'=vx;y'=vy;z'=vz;vx'=-x;vy'=-y;vz'=0", "size=2;phase=1", M_PI - 1.0001, 5);
    with(problem, &extras, "size;phase");
    problem->outputs = (const tb_named_expression[]){{"size", NULL}, {"twice", NULL}};
    problem->output_count = 2;
    assert_closed_form(problem, "size;2*(phase+t)");

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "twice-5", .until = 3};
    set_outputs(problem, "t");
    assert_closed_form(problem, "2.5-phase");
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
#define BLOCK "0.5-(2*forward-1)"

PROBLEM_TEST(dry_friction_chatters_where_the_block_stops)
{
    tb_problem *problem = motion_of(BLOCK, "v=1", 5, 2);
    problem->dynamics.extras = &friction;
    expand_in(problem, "v");
    assert_near(time_named(failure_of(problem, TB_NOT_CONVERGED).detail), 2, 1e-9);

    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "x-10", .until = 5};
    assert_near(time_named(failure_of(problem, TB_NOT_CONVERGED).detail), 2, 1e-9);
}

PROBLEM_TEST(samples_that_chatter_are_counted_as_failed)
{
    tb_problem *problem = motion_of(BLOCK, "v=1", 1.9, 2);
    problem->dynamics.extras = &friction;
    add_source(problem, "v", LAW(TB_UNIFORM, -0.1, 0.1));
    problem->verify = (tb_verify){2000, 1};
    const tb_result *result = solve(problem);
    assert_near((double)result->points->monte_carlo->failed, 500, 4.5 * sqrt(2000 * 0.25 * 0.75));
    assert_true(has_warning(result, "samples_lost"));
}
