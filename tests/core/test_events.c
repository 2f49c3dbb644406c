/* Crossings and their maps, against closed forms. */
#include "problems.h"

#include <string.h>

static tb_problem *at_event(tb_problem *problem, const tb_event *event)
{
    problem->time_count = 0;
    problem->event = event;
    return problem;
}

static tb_problem *circle(const tb_event *event, unsigned order)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1;mu=1", 0, order);
    set_outputs(problem, "t");
    expand_in(problem, "x");
    return at_event(problem, event);
}

static void assert_times(const tb_event *event, const double *times, size_t count, double within)
{
    const tb_result *result = solve(circle(event, 2));
    assert_int_equal(result->point_count, count);
    for (size_t p = 0; p < count; p++) {
        assert_near(result->points[p].t, times[p], within);
        assert_near(result->points[p].nominal[0], result->points[p].t, 0);
    }
}

/* The outputs at the event equal `closed_form`, in which names stand for values at the start. */
static void assert_event_map(tb_problem *problem, const tb_event *event, const char *closed_form)
{
    tb_problem at_start = *problem;
    set_times(&at_start, &at_start.start, 1);
    set_outputs(&at_start, closed_form);
    const tb_result *want = solve(&at_start);
    const tb_result *got = solve(at_event(problem, event));
    for (size_t i = 0; i < got->output_count; i++) {
        assert_same_row(got, map_row(got, 0, i), map_row(want, 0, i), 1e-9);
    }
}

PROBLEM_TEST(a_thrown_stone_lands_when_the_quadratic_says)
{
    tb_problem *problem = problem_of("h'=v;v'=-g", "h=3;v=2;g=9.8;floor=0.5", 0, 12);
    expand_in(problem, "h;v;g;floor");
    set_outputs(problem, "t;v");
    assert_event_map(problem, &(tb_event){.expression = "h-floor", .until = 9},
                     "(v+sqrt(v^2+2*g*(h-floor)))/g;-sqrt(v^2+2*g*(h-floor))");
}

PROBLEM_TEST(the_return_time_is_keplers_period)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1.1;mu=1", 0, 7);
    expand_in(problem, "x;vy;mu");
    set_outputs(problem, "t");
    const tb_event event = {.expression = "y", .direction = TB_INCREASING, .until = 30};
    assert_event_map(problem, &event, "2*pi*sqrt((2/x-vy^2/mu)^-3/mu)");
}

PROBLEM_TEST(time_may_enter_the_event_and_the_dynamics)
{
    tb_problem *problem = problem_of("x'=k*t*x", "x=2;k=0.3;end=1.5", 0, 8);
    expand_in(problem, "x;k;end");
    set_outputs(problem, "x;sin(t)");
    assert_event_map(problem, &(tb_event){.expression = "t^3-end", .until = 4},
                     "x*exp(k*end^(2/3)/2);sin(end^(1/3))");
}

PROBLEM_TEST(crossings_are_counted_by_direction_in_physical_time)
{
    const unsigned wanted[] = {3, 1, 3};
    tb_event event = {"y", TB_EITHER_WAY, wanted, 3, 40};
    assert_times(&event, LIST(3 * M_PI, M_PI, 3 * M_PI), 1e-11);
    event.direction = TB_INCREASING;
    assert_times(&event, LIST(6 * M_PI, 2 * M_PI, 6 * M_PI), 1e-11);
    event.direction = TB_DECREASING;
    event.until = -40;
    assert_times(&event, LIST(-5 * M_PI, -M_PI, -5 * M_PI), 1e-11);
}

PROBLEM_TEST(a_root_at_the_start_does_not_count)
{
    const char *expressions[] = {"y", "y+1e-16", "y-1e-16", "y-3e-15", "1e9*(y-1e-16)", "y*(2+x)"};
    for (size_t i = 0; i < COUNT(expressions); i++) {
        assert_times(&(tb_event){.expression = expressions[i], .until = 9}, LIST(M_PI), 1e-11);
    }
    assert_times(&(tb_event){.expression = "y-1e-9", .until = 9}, LIST(1e-9), 1e-15);
    /* Not even a double one. */
    assert_times(&(tb_event){.expression = "(1-x)*x", .until = 9}, LIST(M_PI / 2), 1e-11);
}

PROBLEM_TEST(close_and_fast_roots_are_all_found)
{
    const unsigned pair[] = {1, 2};
    for (int digits = 2; digits <= 10; digits += 2) {
        const double half = acos(1 - pow(10, -digits));
        const tb_event event = {text_of("y-(1-1e-%d)", digits), TB_EITHER_WAY, pair, 2, 3};
        assert_times(&event, LIST(M_PI / 2 - half, M_PI / 2 + half), 1e-13 / half);
    }
    const unsigned late[] = {1, 250};
    assert_times(&(tb_event){"sin(100*t)", TB_EITHER_WAY, late, 2, 9}, LIST(M_PI / 100, 2.5 * M_PI),
                 1e-11);
}

PROBLEM_TEST(the_jump_of_an_angle_is_no_root)
{
    assert_times(&(tb_event){.expression = "atan2(y,x)", .until = 9}, LIST(2 * M_PI), 1e-11);
    assert_times(&(tb_event){.expression = "atan2(y,x)+3.1", .until = 9}, LIST(2 * M_PI - 3.1),
                 1e-11);
    failure_of(circle(&(tb_event){.expression = "atan2(y,x)-3.2", .until = 9}, 2),
               TB_EVENT_NOT_FOUND);
}

PROBLEM_TEST(tangencies_have_no_map)
{
    const char *expressions[] = {"y-1",     "(y-0.5)^2", "(y-0.5)^3", "x+1",
                                 "(t-2)^4", "z",         "x^2+y^2-1"};
    for (size_t i = 0; i < COUNT(expressions); i++) {
        failure_of(circle(&(tb_event){.expression = expressions[i], .until = 5}, 2),
                   TB_EVENT_TANGENT);
    }
    /* One after the crossing that is wanted does no harm. */
    assert_times(&(tb_event){.expression = "x*(x+1)", .until = 5}, LIST(M_PI / 2), 1e-11);
}

PROBLEM_TEST(a_missing_root_says_how_many_were_seen)
{
    const unsigned fifth[] = {5};
    const tb_error error =
        failure_of(circle(&(tb_event){"y", TB_EITHER_WAY, fifth, 1, 10}, 2), TB_EVENT_NOT_FOUND);
    assert_non_null(strstr(error.detail, "3 crossings were seen"));
    failure_of(circle(&(tb_event){.expression = "y-1-1e-9", .until = 5}, 2), TB_EVENT_NOT_FOUND);
}

PROBLEM_TEST(a_singularity_matters_only_before_the_crossing)
{
    tb_problem *fall = model_problem("two_body", "x=1;mu=1", 0, 3);
    add_source(fall, "x", (tb_law){.family = TB_UNIFORM, .fields = {-0.01, 0.01}});
    const tb_result *result = solve(at_event(fall, &(tb_event){.expression = "x-0.5", .until = 5}));
    assert_near(result->points[0].t, (0.5 + M_PI / 4) / sqrt(2), 1e-11);
    assert_int_equal(result->warning_count, 0);
    failure_of(at_event(fall, &(tb_event){.expression = "x+0.5", .until = 5}), TB_SINGULAR);
}

PROBLEM_TEST(what_the_surface_fixes_has_no_spread)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1.2;vz=0.1;mu=1", 0, 6);
    add_source(problem, "x;y;vx;mu", (tb_law){.family = TB_NORMAL, .fields = {1e-3}});
    const char *surfaces[] = {"y", "x+0.3", "sqrt(x^2+y^2+z^2)-1.7", "x*vx+y*vy+z*vz-0.1"};
    for (size_t i = 0; i < COUNT(surfaces); i++) {
        set_outputs(problem, text_of("%s;t", surfaces[i]));
        const tb_result *result =
            solve(at_event(problem, &(tb_event){.expression = surfaces[i], .until = 20}));
        assert_near(result->points[0].std[0], 0, 0);
        assert_true(isnan(result->points[0].skewness[0]));
        assert_true(result->points[0].std[1] > 1e-4);
        assert_int_equal(result->warning_count, 0);
    }
}

PROBLEM_TEST(faults_are_placed)
{
    assert_string_equal(
        failure_of(circle(&(tb_event){.expression = "y+", .until = 1}, 2), TB_INVALID).place,
        "/event/expression");
    assert_string_equal(failure_of(circle(&(tb_event){.expression = "y"}, 2), TB_INVALID).place,
                        "/event/until");
}
