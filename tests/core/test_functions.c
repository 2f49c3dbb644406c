/* Every function's series, against Cauchy's integral of the C library's complex functions. */
#include "problems.h"

#include <complex.h>

typedef double complex (*analytic)(double complex);

static double complex error_function(double complex z)
{
    double complex sum = 0;
    double complex term = z;
    for (int n = 0; n < 60; n++) {
        sum += term / (2 * n + 1);
        term *= -z * z / (n + 1);
    }
    return M_2_SQRTPI * sum;
}

static double complex self_power(double complex z)
{
    return cpow(z, z);
}

static double complex mixed_powers(double complex z)
{
    return cpow(z, 0.3) + cpow(2, z) + cpow(z, -2.5) + cpow(-z, -3) + cpow(z, 7);
}

static double complex angle(double complex z)
{
    return M_PI - catan(z / (1 + z * z));
}

static const struct {
    const char *expression; /* of u */
    analytic function;
    double radius; /* of a circle about 0.4 that holds no singularity */
} cases[] = {
    {"sqrt(u)", csqrt, 0.3},
    {"exp(u)", cexp, 5},
    {"log(u)", clog, 0.3},
    {"sin(u)", csin, 5},
    {"cos(u)", ccos, 5},
    {"tan(u)", ctan, 0.9},
    {"asin(u)", casin, 0.5},
    {"acos(u)", cacos, 0.5},
    {"atan(u)", catan, 0.9},
    {"sinh(u)", csinh, 5},
    {"cosh(u)", ccosh, 5},
    {"tanh(u)", ctanh, 1.3},
    {"erf(u)", error_function, 2},
    {"u^u", self_power, 0.3},
    {"atan2(u,-1-u^2)", angle, 0.55},
    {"u^0.3+2^u+u^-2.5+(-u)^-3+u^7", mixed_powers, 0.3},
};

static void check_series(const tb_problem *problem, size_t c)
{
    enum { POINTS = 256 };
    double want[TB_MAX_ORDER + 1] = {0};
    for (int k = 0; k < POINTS; k++) {
        const double complex z = cases[c].radius * cexp(2 * M_PI * I * k / POINTS);
        for (int d = 0; d <= TB_MAX_ORDER; d++) {
            want[d] += creal(cases[c].function(0.4 + z) / cpow(z, d)) / POINTS;
        }
    }
    const tb_result *result = solve(problem);
    assert_same_row(result, map_row(result, 0, 0), want, 1e-9);
}

PROBLEM_TEST(of_states_and_parameters)
{
    for (size_t c = 0; c < COUNT(cases); c++) {
        for (int moving = 0; moving <= 1; moving++) {
            tb_problem *problem = problem_of(
                text_of("y'=%s%s", cases[c].expression, moving ? ";u'=0" : ""), "u=0.4", 1, 12);
            expand_in(problem, "u");
            check_series(problem, c);
            set_outputs(problem, cases[c].expression);
            check_series(problem, c);
        }
    }
}

/* The integral of f(a + t) is the same whether time or a state carries the argument. */
PROBLEM_TEST(of_time)
{
    for (size_t c = 0; c < COUNT(cases); c++) {
        tb_problem *problem =
            problem_of(text_of("y'=%s;u=a+t", cases[c].expression), "a=0.4", 0.3, 12);
        tb_problem *carried =
            problem_of(text_of("y'=%s;u'=1", cases[c].expression), "u=0.4", 0.3, 12);
        expand_in(problem, "a");
        expand_in(carried, "u");
        const tb_result *got = solve(problem);
        assert_same_row(got, map_row(got, 0, 0), map_row(solve(carried), 0, 0), 1e-9);
        assert_relative(map_row(got, 0, 0)[1],
                        creal(cases[c].function(0.7) - cases[c].function(0.4)), 1e-10);
    }
}

PROBLEM_TEST(in_feedback)
{
    static const char *const flows[][2] = {
        {"exp(-x)", "log(exp(x)+t)"},
        {"sqrt(x)+0.5*x", "4*((1+sqrt(x)/2)*exp(t/4)-1)^2"},
        {"-x*log(x)", "x^exp(-t)"},
        {"sin(x)", "2*atan(tan(x/2)*exp(t))"},
        {"-tan(x)", "asin(sin(x)*exp(-t))"},
        {"1/cosh(x)", "log(sinh(x)+t+sqrt((sinh(x)+t)^2+1))"},
        {"-x^p", "(x^(1-p)-(1-p)*t)^(1/(1-p))"},
        {"(1+x^2)*cos(p*t)", "tan(atan2(x,1)+sin(p*t)/p)"},
    };
    for (size_t i = 0; i < COUNT(flows); i++) {
        tb_problem *problem = problem_of(text_of("x'=%s", flows[i][0]), "x=0.6;p=3", 0.8, 12);
        expand_in(problem, "x;p");
        assert_flow(problem, flows[i][1], 1e-9, 500);
    }
}

static const double *series_of(const char *expression, double x)
{
    tb_problem *problem = problem_of("x'=0", text_of("x=%.17g", x), 0, 3);
    expand_in(problem, "x");
    set_outputs(problem, expression);
    return map_row(solve(problem), 0, 0);
}

PROBLEM_TEST(powers_keep_their_signs)
{
    assert_relative(series_of("sqrt(x^2)", -2)[1], -1.0, 1e-14);
    assert_relative(series_of("(x^-2)^0.5", -2)[1], 0.25, 1e-14);
    assert_relative(series_of("(-2/x)^1.5", -2)[1], 0.75, 1e-14);
    assert_relative(series_of("x^3", 0)[3], 1.0, 0);
}

PROBLEM_TEST(high_powers_of_ratios)
{
    assert_relative(series_of("(x/7e6)^60", 7e6)[1], 60 / 7e6, 1e-13);
    assert_relative(series_of("(7e6/x)^60", 7e6)[1], -60 / 7e6, 1e-13);
    assert_relative(series_of("(x/1e-9)^40", 1e-9)[1], 40e9, 1e-13);
}

PROBLEM_TEST(constant_outputs_have_no_spread)
{
    for (int d = 1; d <= 3; d++) {
        assert_near(series_of("sin(x)^2+cos(x)^2+exp(log(x))/x", 0.7)[d], 0, 0);
    }
}

PROBLEM_TEST(saturated_tanh_keeps_its_slope)
{
    assert_relative(series_of("tanh(x)", 15)[1], pow(cosh(15), -2), 1e-12);
    assert_near(series_of("tanh(x)", -1000)[2], 0, 0);
}
