/* Maps of order 1, whose columns are integrated directly, and equations of second order. */
#include "problems.h"

static void check_orders(tb_problem *problem, const char *closed_form)
{
    for (unsigned order = 1; order <= 3; order++) {
        problem->order = order;
        assert_flow(problem, closed_form, 1e-10, 2000);
    }
}

static void check(const char *equations, const char *values, const char *variables, double time,
                  const char *closed_form)
{
    tb_problem *problem = problem_of(equations, values, time, 1);
    expand_in(problem, variables);
    check_orders(problem, closed_form);
}

PROBLEM_TEST(states_that_are_each_others_rates)
{
    check("x'=v;v'=-x", "x=1;v=2", "x;v", 20, "x*cos(t)+v*sin(t);v*cos(t)-x*sin(t)");
    check("v'=-x/2;x'=2*v", "x=1;v=2", "x;v", -20, "v*cos(t)-x*sin(t)/2;x*cos(t)+2*v*sin(t)");
    check("x'=y;y'=z;z'=x", "x=1;y=1;z=1", "x", 3,
          "exp(t)+(x-1)*(exp(t)+2*exp(-t/2)*cos(sqrt(0.75)*t))/3");
    check("x'=x", "x=1", "x", 3, "x*exp(t)");
}

PROBLEM_TEST(positions_that_share_a_velocity)
{
    check("x'=v;y'=3*v;v'=-k^2*x", "x=1;y=5;k=2", "x;y;k", 7,
          "x*cos(k*t);y+3*x*(cos(k*t)-1);-k*x*sin(k*t)");
}

PROBLEM_TEST(a_velocity_that_is_read)
{
    check("x'=v;v'=-k*v^2", "v=1;k=0.5", "x;v;k", 9, "x+log(1+k*v*t)/k;v/(1+k*v*t)");
    check("x'=v;v'=-x;w'=v^2", "x=1", "x", 9, "x*cos(t);-x*sin(t);x^2*(t/2-sin(2*t)/4)");
}

PROBLEM_TEST(a_rate_that_is_a_parameter)
{
    check("x'=v;v'=g;s'=-2*g", "g=3", "g;v", 4, "v*t+g*t^2/2;v+g*t;-2*g*t");
}

/* Few parameters are integrated directly, in groups, and many through the transition matrix. */
PROBLEM_TEST(any_number_of_parameters)
{
    const char *force = "0", *values = "x=1", *variables = "x", *closed_form = "x*cos(t)";
    for (int k = 2; k <= 15; k++) {
        force = text_of("%s+p%d*cos(%d*t)", force, k, k);
        values = text_of("%s;p%d=0.%d", values, k, k);
        variables = text_of("%s;p%d", variables, k);
        closed_form = text_of("%s+p%d*(cos(t)-cos(%d*t))/%d", closed_form, k, k, k * k - 1);
        const char *equations = text_of("x'=v;v'=-x+%s;a'=0;b'=0;c'=0;d'=0;e'=0;f'=0", force);
        tb_problem *problem = problem_of(equations, values, 5, 1);
        expand_in(problem, variables);
        assert_flow(problem, closed_form, 1e-10, 2000);
    }
}

PROBLEM_TEST(a_column_decays_past_underflow)
{
    tb_problem *problem = problem_of("x'=-k*x", "x=1;k=1", 2000, 1);
    expand_in(problem, "x;k");
    assert_near(coefficient(solve(problem), 0, 0, "x"), 0, 1e-290);
}

PROBLEM_TEST(a_parameter_times_a_state_of_rounding_noise)
{
    tb_problem *problem = problem_of("x'=p;y'=sin(t)^2+cos(t)^2-1+p*y+q", "p=0.7;q=0", 4, 1);
    expand_in(problem, "p;q");
    const tb_result *result = solve_within(problem, 200);
    assert_relative(coefficient(result, 0, 1, "q"), expm1(2.8) / 0.7, 1e-11);
    assert_near(coefficient(result, 0, 1, "p"), 0, 1e-13);
}

/* Down a chain, stage n holds the Poisson probability of n. */
PROBLEM_TEST(columns_down_a_long_chain)
{
    enum { STAGES = 40 };
    const char *equations = "x0'=-x0", *variables = "x0";
    for (int i = 1; i < STAGES; i++) {
        equations = text_of("%s;x%d'=x%d-x%d", equations, i, i - 1, i);
        variables = text_of("%s;x%d", variables, i);
    }
    tb_problem *problem = problem_of(equations, "", 20, 1);
    expand_in(problem, variables);
    const tb_result *result = solve(problem);
    for (int from = 0; from < STAGES; from++) {
        const int n = STAGES - 1 - from;
        assert_relative(coefficient(result, 0, STAGES - 1, text_of("x%d", from)),
                        pow(20, n) * exp(-20) / tgamma(n + 1), 1e-9);
    }
}

PROBLEM_TEST(order_one_begins_order_two)
{
    tb_problem *problem = model_problem("cr3bp", "x=1.091;z=-0.2014;vy=-0.2092;mu=0.01215", 4, 1);
    expand_in(problem, "x;y;z;vx;vy;vz;mu");
    const tb_result *first = solve(problem);
    problem->order = 2;
    const tb_result *second = solve(problem);
    for (size_t i = 0; i < first->output_count; i++) {
        assert_same_row(first, map_row(first, 0, i), map_row(second, 0, i), 1e-10);
    }
}
