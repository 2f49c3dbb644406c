/* Radii, margins and truncation, on functions whose singularities are known. */
#include "problems.h"

static tb_law within(double half_width)
{
    return (tb_law){.family = TB_UNIFORM, .fields = {-half_width, half_width}};
}

static const tb_result *function_of(const char *expression, tb_law law, unsigned order)
{
    tb_problem *problem = problem_of("a'=0", "a=0", 1, order);
    set_outputs(problem, expression);
    add_source(problem, "a", law);
    return solve(problem);
}

static bool warns_outside(const tb_result *result)
{
    return has_warning(result, "outside_convergence");
}

PROBLEM_TEST(a_pole_sets_the_radius_and_the_margin)
{
    for (unsigned order = 2; order <= TB_MAX_ORDER; order++) {
        const tb_result *result = function_of("1/(1-a/3)", within(0.3), order);
        const tb_convergence *got = &result->points[0].convergence;
        assert_relative(got->radius[0], 3, 1e-12);
        assert_relative(got->ratio_radius[0], 3, 1e-12);
        assert_relative(got->margin, 10, 1e-9);
        assert_near(got->truncation * result->points[0].std[0], pow(0.1, order + 1) / 0.9, 1e-13);
        assert_false(warns_outside(result));
    }
}

PROBLEM_TEST(radii_of_several_variables_are_those_of_the_full_tensors)
{
    tb_problem *problem = problem_of("a'=0;b'=0", "a=0", 1, 4);
    set_outputs(problem, "1/(1-3*a-4*b)");
    expand_in(problem, "a;b");
    const tb_convergence *got = &solve(problem)->points[0].convergence;
    assert_relative(got->ratio_radius[0], 1.0 / 5, 1e-12);
    /* The term in a b^3 leads: 4 * 3 * 4^3, times sqrt(1! 3! / 4!). */
    assert_relative(got->radius[0], pow(384, -0.25), 1e-12);
    assert_true(isnan(got->margin));
}

PROBLEM_TEST(reaching_past_a_singularity_warns_at_every_order)
{
    const char *expressions[] = {"1/(1+a^2)", "atan(a)", "sqrt(1+a)",
                                 "log(1-a)",  "1/(1-a)", "tan(pi*a/2)"};
    for (size_t i = 0; i < COUNT(expressions); i++) {
        for (unsigned order = 3; order <= 9; order++) {
            if (!warns_outside(function_of(expressions[i], within(2), order)) ||
                warns_outside(function_of(expressions[i], within(0.4), order))) {
                fail_msg("%s at order %u", expressions[i], order);
            }
        }
    }
}

PROBLEM_TEST(a_polynomial_has_no_radius_to_leave)
{
    const tb_law normal = {.family = TB_NORMAL, .fields = {5}};
    const char *expressions[] = {"a", "a^2", "1e-9*a+a^2", "a+a^3", "(a+1e6)^2"};
    for (size_t i = 0; i < COUNT(expressions); i++) {
        const tb_result *result = function_of(expressions[i], normal, 3);
        assert_false(warns_outside(result));
        assert_near(result->points[0].convergence.truncation, 0, 0);
    }
    /* But one that lies wholly above the order is no map at all. */
    assert_true(warns_outside(function_of("a^5", normal, 3)));
}

PROBLEM_TEST(an_unbounded_input_reaches_three_sigma)
{
    const tb_result *result =
        function_of("1/(1-a)", (tb_law){.family = TB_NORMAL, .fields = {0.01}}, 4);
    assert_relative(result->points[0].convergence.margin, 1 / 0.03, 1e-3);
}

PROBLEM_TEST(the_margin_is_free_of_units)
{
    tb_problem *km = model_problem("two_body", "x=7000;vy=7;vz=3;mu=398600", 20000, 4);
    add_source(km, "x;z", within(20));
    add_source(km, "vy", within(0.01));
    tb_problem *m = model_problem("two_body", "x=7e6;vy=7e3;vz=3e3;mu=398600e9", 20000, 4);
    add_source(m, "x;z", within(2e4));
    add_source(m, "vy", within(10));
    const tb_convergence *a = &solve(km)->points[0].convergence;
    const tb_convergence *b = &solve(m)->points[0].convergence;
    assert_relative(a->margin, b->margin, 1e-6);
    assert_relative(a->truncation, b->truncation, 1e-4);
}

/* A sample's own crossing is the one that continues the nominal's, though this one starts on
 * either side of the section. Were any taken for another, the residual would be a whole orbit. */
PROBLEM_TEST(edge_trajectories_find_their_own_crossings)
{
    const unsigned wanted[] = {1, 3};
    tb_problem *problem = model_problem("two_body", "x=1;vy=1;mu=1", 0, 6);
    add_source(problem, "x;y;mu", within(0.005));
    problem->time_count = 0;
    problem->event = &(tb_event){"y", TB_INCREASING, wanted, 2, 19};
    const tb_result *result = solve(problem);
    for (size_t p = 0; p < 2; p++) {
        assert_near(result->points[p].convergence.truncation, 0, 1e-6);
    }
}

PROBLEM_TEST(an_edge_that_misses_the_event_is_outside)
{
    tb_problem *problem = problem_of("h'=v;v'=-1", "v=1", 0, 4);
    add_source(problem, "v", within(0.1));
    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "h-0.45", .until = 3};
    const tb_result *result = solve(problem);
    assert_true(warns_outside(result));
    assert_true(isnan(result->points[0].convergence.truncation));
}

/* The two integrators share no scheme, so a residual of zero is a check of both. */
PROBLEM_TEST(real_trajectories_follow_awkward_dynamics)
{
    const char *systems[] = {
        "x'=v;v'=sin(t^3)*x",
        "x'=t^20*v;v'=0",
        "x'=v;v'=-tanh(x)-erf(v)/9+atan(t)*exp(-x^2)",
        "x'=cos(atan2(sin(t),cos(t)))*v;v'=-log(2+x^2)",
        "x'=-300*(x-v);v'=-asin(x/9)*cosh(v/9)",
    };
    for (size_t i = 0; i < COUNT(systems); i++) {
        tb_problem *problem = problem_of(systems[i], "x=0.3;v=0.2", 0, 6);
        set_times(problem, LIST(4, 0, 1, i < 4 ? -2 : 2));
        add_source(problem, "x;v", within(1e-3));
        const tb_result *result = solve(problem);
        for (size_t p = 0; p < result->point_count; p++) {
            assert_near(result->points[p].convergence.truncation, 0, 1e-9);
        }
    }
}
