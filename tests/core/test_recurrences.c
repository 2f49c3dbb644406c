/* Real trajectories against closed forms, for each way in which a tape becomes recurrences. */
#include "problems.h"

/* The first state at t = 1, with all kernels and at a low, the usual and the highest order. */
static void assert_trajectory(const char *equations, const char *values, double want)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    static const double tolerances[] = {1e-5, 1e-12, 1e-16};
    tb_problem *problem = problem_of(equations, text_of("k=1;%s", values), 1, 1);
    expand_in(problem, "k");
    problem->verify.samples = 2;
    for (size_t k = 0; k < COUNT(names); k++) {
        const tb_context context = {.kernels = tb_kernels_find(names[k])};
        for (size_t t = 0; context.kernels && t < COUNT(tolerances); t++) {
            const tb_result *result = NULL;
            tb_error error;
            problem->tolerance = tolerances[t];
            assert_ok(attempt(&result, problem, &context, &error), error);
            assert_relative(result->points[0].monte_carlo->moments.mean[0], want,
                            10 * tolerances[t] + 5e-15);
        }
    }
}

PROBLEM_TEST(powers_of_a_position)
{
    const char *escape = text_of("x=1;v=%.17g", M_SQRT2);
    const double want = pow(1 + 1.5 * M_SQRT2, 2.0 / 3);
    assert_trajectory("x'=v;v'=-k*x^-2", escape, want);
    assert_trajectory("x'=v;v'=-(x^-1*x^-1+k*x^-2+x*x^-3)/3", escape, want);
    assert_trajectory("x'=v;v'=-(x^-1.5*x^-0.5+x^0.5*x^-2.5)/2", escape, want);
}

PROBLEM_TEST(powers_of_other_states)
{
    assert_trajectory("x'=k*x^-1+x*x^-2", "x=1", sqrt(5));
    assert_trajectory("x'=k*x^-0.5+x*x^-1.5", "x=1", pow(4, 2.0 / 3));
    assert_trajectory("x'=-k*x^2", "x=1", 0.5);
}

PROBLEM_TEST(a_position_whose_rate_is_a_position)
{
    assert_trajectory("x'=v;v'=a;a'=-6*k*x^4", "x=1;v=-1;a=2", 0.5);
    assert_trajectory("x'=2*v;v'=-k*x/2", "x=1", cos(1));
    assert_trajectory("x'=y;y'=x", "x=1", cosh(1));
}

PROBLEM_TEST(sums_of_positions_and_velocities)
{
    assert_trajectory("x'=v;v'=v^2/x+x*x^2*x^-2-k*v", "x=1;v=1", M_E);
    assert_trajectory("x'=v;v'=3*(f+f*k-x)-2*v;f=x^2/x", "x=1;v=1", M_E);
    assert_trajectory("x'=v;v'=t*t+k*t+1", "x=0", 1.0 / 12 + 1.0 / 6 + 0.5);
}

PROBLEM_TEST(functions)
{
    assert_trajectory("x'=v;v'=k*exp(x)/2", "v=1", 2 * M_LN2);
    assert_trajectory("x'=v;v'=-2*tanh(t)*v", "v=1", tanh(1));
    assert_trajectory("x'=v;v'=-sin(atan2(x,k))*sqrt(k+x^2)", "v=1", sin(1));
}

PROBLEM_TEST(equal_terms_cancel_exactly)
{
    assert_trajectory("z'=0.3*(x*u-y*w);x'=u;u'=-x;y'=w;w'=-y", "x=0.7;y=0.7;u=0.1;w=0.1", 0);
}
