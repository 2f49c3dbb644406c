/* Flows that mislead a step controller, and flows that have no map. */
#include "problems.h"

static void check(const char *equations, const char *values, const char *variables, double time,
                  const char *closed_form, size_t most_polls)
{
    tb_problem *problem = problem_of(equations, values, time, 6);
    expand_in(problem, variables);
    assert_flow(problem, closed_form, 1e-9, most_polls);
    problem->order = 1; /* which has a method of its own */
    assert_flow(problem, closed_form, 1e-9, most_polls);
}

PROBLEM_TEST(stiff_and_damped)
{
    check("x'=-k*(x-cos(t))", "x=2;k=1e4", "x;k", 1, "k*(k*cos(t)+sin(t))/(k^2+1)", 20000);
    check("x'=v;v'=-1001*v-1000*x", "x=1", "x;v", 2, "(1000*x+v)/999*exp(-t)", 5000);
    check("x'=-x^2;y'=-1000*(y-x)-x^2", "x=1;y=3", "x;y", 1, "x/(1+x*t);x/(1+x*t)", 5000);
}

PROBLEM_TEST(saddles)
{
    check("x'=v;v'=k^2*x", "x=1;k=1", "x;v;k", 40, "x*cosh(k*t)+v*sinh(k*t)/k", 500);
    check("x'=x;y'=-y+x^2", "y=1", "x;y", 30, "x*exp(t);(y-x^2/3)*exp(-t)+x^2/3*exp(2*t)", 500);
}

PROBLEM_TEST(decay_keeps_relative_accuracy)
{
    check("x'=-k*x", "x=1;k=1", "x;k", 70, "x*exp(-k*t)", 500);
    check("x'=-x+x^2", "x=0.5", "x", 70, "x*exp(-t)/(1-x+x*exp(-t))", 500);
}

PROBLEM_TEST(decay_past_underflow)
{
    tb_problem *problem = problem_of("x'=-k*x", "x=1;k=1", 2000, 3);
    expand_in(problem, "x;k");
    assert_near(solve(problem)->points[0].nominal[0], 0, 1e-290);
}

PROBLEM_TEST(rest_with_a_tiny_spread)
{
    tb_problem *problem = problem_of("x'=-y*(1+x^2+y^2);y'=x*(1+x^2+y^2)", "", 30, 7);
    add_source(problem, "x;y", LAW(TB_NORMAL, 1e-12));
    assert_flow(problem, "x*cos(t*(1+x^2+y^2))-y*sin(t*(1+x^2+y^2))", 1e-9, 500);
}

PROBLEM_TEST(small_fast_forcing)
{
    check("x'=-x+1e-6*cos(200*t)", "x=1", "x", 5,
          "(x-1e-6/40001)*exp(-t)+1e-6*(cos(200*t)+200*sin(200*t))/40001", 1000);
    check("x'=x^2*(0.1+1e-6*cos(200*t))", "x=1", "x", 5, "x/(1-x*(0.1*t+5e-9*sin(200*t)))", 1000);
}

PROBLEM_TEST(fast_forcing_of_zero_size)
{
    check("x'=a*cos(200*t)*x", "x=1;a=0", "a", 5, "x*exp(a*sin(200*t)/200)", 2000);
    tb_problem *problem = problem_of("x'=-x+a*cos(200*t)", "x=1;a=0", 5, 2);
    add_source(problem, "x", LAW(TB_NORMAL, 1));
    add_source(problem, "a", LAW(TB_NORMAL, 1e-12));
    for (problem->order = 1; problem->order <= 2; problem->order++) {
        assert_relative(coefficient(solve(problem), 0, 0, "a"),
                        (cos(1000) + 200 * sin(1000) - exp(-5)) / 40001, 1e-9);
    }
}

PROBLEM_TEST(late_start)
{
    tb_problem *problem = problem_of("x'=x^2*cos(t)", "x=0.2", 1e9 + 50, 5);
    problem->start = 1e9;
    expand_in(problem, "x");
    /* A forcing's phase is only as exact as a double holds the time: here, to 1.2e-7. */
    assert_flow(problem, "x/(1-x*(sin(t)-sin(1e9)))", nextafter(1e9, 2e9) - 1e9, 500);

    problem = problem_of("x'=x^2*cos(t/1024)/1024", "x=0.2", 1e9 + 5e4, 5);
    problem->start = 1e9;
    expand_in(problem, "x");
    assert_flow(problem, "x/(1-x*(sin(t/1024)-sin(1e9/1024)))", 1e-9, 500);
}

PROBLEM_TEST(only_mu_at_the_highest_order)
{
    /* Kepler's equation is solved by Newton's method, which doubles the exact degrees each time. */
    const char *equations = "x'=u;y'=v;u'=g*x;v'=g*y;g=-mu/(x^2+y^2)^1.5;"
                            "a=mu/(2*mu-1);e=1/mu-1;E0=t*sqrt(mu/a^3)";
    for (int i = 0; i < 4; i++) {
        equations =
            text_of("%s;E%d=E%d-(E%d-e*sin(E%d)-E0)/(1-e*cos(E%d))", equations, i + 1, i, i, i, i);
    }
    tb_problem *problem = problem_of(equations, "x=1;v=1;mu=1", 7, 12);
    add_source(problem, "mu", LAW(TB_UNIFORM, -0.01, 0.01));
    assert_flow(problem, "a*(cos(E4)-e);a*sqrt(1-e^2)*sin(E4)", 1e-9, 500);
}

/* On an endless chain, mass n is at J_2n(2t). */
PROBLEM_TEST(chain_mostly_at_rest)
{
    enum { MASSES = 60 };
    const char *equations = "x0'=v0;v0'=2*(x1-x0)";
    for (int i = 1; i < MASSES; i++) {
        equations = text_of("%s;x%d'=v%d;v%d'=x%d-2*x%d+x%d", equations, i, i, i, i - 1, i, i + 1);
    }
    tb_problem *problem = problem_of(equations, "x0=1;x60=0", 10, 2);
    expand_in(problem, "x0");
    const tb_result *result = solve_within(problem, 3000);
    for (size_t i = 0; i < 25; i++) {
        assert_relative(coefficient(result, 0, 2 * i, "x0"), jn(2 * (int)i, 20), 1e-9);
    }
}

PROBLEM_TEST(cascade_of_decays)
{
    enum { STAGES = 60 };
    const char *equations = "x0'=-k*x0";
    for (int i = 1; i < STAGES; i++) {
        equations = text_of("%s;x%d'=k*(x%d-x%d)", equations, i, i - 1, i);
    }
    tb_problem *problem = problem_of(equations, "x0=1;k=1", 30, 4);
    expand_in(problem, "k");
    set_outputs(problem, "x0;x20;x59");
    assert_flow(problem,
                text_of("exp(-k*t);(k*t)^20*exp(-k*t)/%.17g;(k*t)^59*exp(-k*t)/%.17g", tgamma(21),
                        tgamma(60)),
                1e-9, 5000);
}

PROBLEM_TEST(nonlinear_chain_keeps_its_energy)
{
    enum { MASSES = 50 };
    const char *equations = "d0=x0;d50=-x49";
    const char *energy = "d50^2/2+d50^4/4";
    for (int i = 0; i < MASSES; i++) {
        equations =
            text_of("%s;x%d'=v%d;v%d'=d%d+d%d^3-d%d-d%d^3", equations, i, i, i, i + 1, i + 1, i, i);
        if (i > 0) {
            equations = text_of("%s;d%d=x%d-x%d", equations, i, i, i - 1);
        }
        energy = text_of("%s+v%d^2/2+d%d^2/2+d%d^4/4", energy, i, i, i);
    }
    tb_problem *problem = problem_of(equations, "x0=0.5", 5, 4);
    expand_in(problem, "x0;v20");
    set_outputs(problem, energy);
    assert_flow(problem, energy, 1e-9, 5000);
}

PROBLEM_TEST(terms_that_cancel)
{
    check("x'=sin(x)^2+cos(x)^2", "x=0.3", "x", 20, "x+t", 500);
    check("x'=-exp(log(x))", "x=2", "x", 3, "x*exp(-t)", 500);
    check("x'=-x*x/x", "x=2", "x", 3, "x*exp(-t)", 500);
    check("x'=1;y'=sin(x)^2+cos(x)^2-1", "x=0.3;y=1", "x;y", 20, "x+t;y", 500);
}

static void check_return(double eccentricity, double orbits, double tolerance, size_t most_polls)
{
    const double r = 1 + eccentricity;
    const double v = sqrt((1 - eccentricity) / r);
    tb_problem *problem =
        model_problem("two_body", text_of("x=%.17g;vy=%.17g;mu=1", r, v), 2 * M_PI * orbits, 3);
    expand_in(problem, "x;vy");
    const tb_result *result = solve_within(problem, most_polls);
    assert_near(result->points[0].nominal[0], r, tolerance);
    assert_near(result->points[0].nominal[1], 0, tolerance);
    /* The period grows by 3 v of itself for each unit of speed. */
    assert_relative(coefficient(result, 0, 1, "vy"), -6 * M_PI * orbits * v * v, tolerance);
}

PROBLEM_TEST(eccentric_orbit)
{
    check_return(0.99, 2, 1e-9, 2000);
}

PROBLEM_TEST(a_thousand_orbits)
{
    check_return(0.1, 1000, 1e-7, 50000);
}

static void check_singular(const char *equations, const char *values, double time)
{
    tb_problem *problem = problem_of(equations, values, time, 4);
    failure_of(problem, TB_SINGULAR);
    expand_in(problem, "x");
    failure_of(problem, TB_SINGULAR);
    problem->order = 1;
    failure_of(problem, TB_SINGULAR);
}

PROBLEM_TEST(collision_and_blow_up)
{
    check_singular("x'=v;v'=-1/x^2", "x=1", 2);
    check_singular("x'=x^2", "x=1", 2);
    check_singular("x'=x^2", "x=1", 1);
    check_singular("x'=x", "x=1", 800);
    check_singular("x'=1/(t-1)", "", 2);
    check_singular("x'=tan(t)", "", M_PI);
    check_singular("x'=1;y'=tan(x)", "", 2);
}

PROBLEM_TEST(edges_of_domains)
{
    check_singular("x'=-1;y'=log(x)", "x=1", 2);
    check_singular("x'=-sqrt(x)", "x=1", 3);
    check_singular("x'=v;v'=-x-0.1*v*sqrt(v^2)", "x=1;v=1", 3);
    check_singular("x'=1;y'=asin(x)", "", 2);
    check_singular("x'=1;y'=asin(sin(x))", "", 2);
}

PROBLEM_TEST(jump_of_an_angle)
{
    tb_problem *problem = problem_of("x'=1;y'=atan2(sin(x),cos(x))", "", 4, 3);
    expand_in(problem, "x");
    failure_of(problem, TB_SINGULAR);
}

PROBLEM_TEST(removable_singularities_are_passed)
{
    check("x'=1;y'=cos(atan2(sin(x),cos(x)))", "", "x", 20, "x+t;sin(x+t)-sin(x)", 500);
    check("x'=x*sin(2*t-2)/(2*sin(t-1))", "x=1", "x", 2.5, "x*exp(sin(t-1)+sin(1))", 500);
}

PROBLEM_TEST(undefined_at_the_start)
{
    for (int time = 1; time >= 0; time--) {
        check_singular("x'=sqrt(x)", "x=-1", time);
        check_singular("x'=1/x", "", time);
        check_singular("x'=x/k", "x=1;k=0", time);
        check_singular("x'=0*x/k", "x=1;k=0", time);
    }
}
