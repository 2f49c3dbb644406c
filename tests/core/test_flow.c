/* Flows against closed forms and invariants. */
#include "problems.h"

static const char orbit[] = "x=1;y=0.1;z=-0.2;vx=0.1;vy=1.1;vz=0.3;mu=1";
static const char cartesian[] = "x;y;z;vx;vy;vz";

PROBLEM_TEST(quadratic_growth_at_every_order)
{
    for (unsigned order = 1; order <= TB_MAX_ORDER; order++) {
        tb_problem *problem = problem_of("x'=x^2", "x=0.5", 1.5, order);
        expand_in(problem, "x");
        const double *row = map_row(solve(problem), 0, 0);
        assert_relative(row[0], 2.0, 1e-11);
        for (unsigned d = 1; d <= order; d++) {
            assert_relative(row[d], 16 * pow(6, d - 1), 1e-10);
        }
    }
}

PROBLEM_TEST(oscillator_of_uncertain_frequency)
{
    tb_problem *problem = problem_of("x'=v;v'=-w^2*x", "x=1;v=0.5;w=2", -9, 8);
    add_source(problem, "w", LAW(TB_NORMAL, 0.01));
    expand_in(problem, "v;x;w");
    assert_flow(problem, "x*cos(w*t)+v/w*sin(w*t);v*cos(w*t)-x*w*sin(w*t)", 1e-10, 500);
}

PROBLEM_TEST(kepler_conserves_to_every_degree)
{
    const char *conserved = "(vx^2+vy^2+vz^2)/2-mu/sqrt(x^2+y^2+z^2)";
    tb_problem *problem = model_problem("two_body", orbit, 2, 5);
    expand_in(problem, text_of("%s;mu", cartesian));
    set_outputs(problem, conserved);
    assert_flow(problem, conserved, 1e-9, 5000);
    set_outputs(problem, "x*vy-y*vx;y*vz-z*vy");
    assert_flow(problem, "x*vy-y*vx;y*vz-z*vy", 1e-9, 5000);
}

PROBLEM_TEST(first_order_is_symplectic)
{
    tb_problem *problem = model_problem("j2", text_of("%s;j2=0.01;radius=0.8", orbit), 20, 1);
    expand_in(problem, cartesian);
    const tb_result *result = solve(problem);
    for (size_t a = 0; a < 6; a++) {
        for (size_t b = a; b < 6; b++) {
            double form = 0;
            for (size_t i = 0; i < 3; i++) {
                const double *q = map_row(result, 0, i) + 1;
                const double *p = map_row(result, 0, i + 3) + 1;
                form += q[a] * p[b] - q[b] * p[a];
            }
            assert_near(form, b == a + 3, 1e-9);
        }
    }
}

PROBLEM_TEST(backward_undoes_forward)
{
    tb_problem *problem = model_problem("cr3bp", "x=0.8;z=0.05;vy=0.2;mu=0.012", 2, 1);
    expand_in(problem, cartesian);
    const tb_result *there = solve(problem);
    tb_problem reverse = *problem;
    reverse.state = there->points[0].nominal;
    reverse.start = 2;
    set_times(&reverse, LIST(0));
    const tb_result *back = solve(&reverse);
    for (size_t i = 0; i < 6; i++) {
        assert_near(back->points[0].nominal[i], problem->state[i], 1e-11);
        for (size_t j = 0; j < 6; j++) {
            double product = 0;
            for (size_t k = 0; k < 6; k++) {
                product += map_row(back, 0, i)[1 + k] * map_row(there, 0, k)[1 + j];
            }
            assert_near(product, i == j, 1e-9);
        }
    }
}

PROBLEM_TEST(times_in_any_order)
{
    double times[500] = {1, 1, nextafter(1, 2), nextafter(1, 0), 1e-300};
    for (size_t i = 5; i < COUNT(times); i++) {
        times[i] = (double)(i * 37 % 201) / 20 - 4;
    }
    tb_problem *problem = problem_of("x'=x*cos(t)", "x=2", 0, 2);
    problem->start = 1;
    set_times(problem, times, COUNT(times));
    add_source(problem, "x", LAW(TB_NORMAL, 0.1, 1));
    const tb_result *result = solve(problem);
    for (size_t i = 0; i < COUNT(times); i++) {
        const double gain = exp(sin(times[i]) - sin(1));
        assert_near(result->points[i].t, times[i], 0);
        assert_relative(result->points[i].moments.mean[0], 3 * gain, 1e-11);
        assert_relative(result->points[i].std[0], 0.1 * gain, 1e-11);
    }
}

PROBLEM_TEST(no_uncertainty)
{
    tb_problem *problem = problem_of("x'=v;v'=-x", "x=1", 10, 4);
    problem->moments = 6;
    for (int expanded = 0; expanded <= 1; expanded++) {
        expand_in(problem, expanded ? "x" : "");
        const tb_point *point = solve(problem)->points;
        assert_near(point->moments.mean[0], cos(10), 1e-12);
        assert_near(point->std[1], 0, 0);
        assert_near(point->moments.central[6][6], 0, 0);
        assert_true(isnan(point->skewness[0]));
    }
}

static const tb_result *pendulum_in_units(double length, double speed, double time)
{
    tb_problem *problem =
        problem_of("x'=v/V*L/T;v'=-sin(x/L)*V/T",
                   text_of("x=%g;L=%g;V=%g;T=%g", 2 * length, length, speed, time), 10 * time, 6);
    add_source(problem, "x", LAW(TB_NORMAL, 0.01 * length));
    add_source(problem, "v", LAW(TB_LAPLACE, 0.01 * speed));
    problem->moments = 4;
    return solve_within(problem, 300);
}

PROBLEM_TEST(units_do_not_matter)
{
    const tb_point *want = pendulum_in_units(1, 1, 1)->points;
    const double units[][3] = {{1e6, 1e-6, 1}, {1e-12, 1, 1e9}, {1, 1e12, 1e-9}};
    for (size_t u = 0; u < COUNT(units); u++) {
        const tb_point *got = pendulum_in_units(units[u][0], units[u][1], units[u][2])->points;
        for (size_t i = 0; i < 2; i++) {
            assert_relative(got->std[i] / units[u][i], want->std[i], 1e-10);
            assert_relative(got->excess_kurtosis[i], want->excess_kurtosis[i], 1e-9);
        }
    }
}
