/* `accuracy` and `error`, against closed forms. */
#include "problems.h"

#include <complex.h>

static const tb_result *solve_to(tb_problem *problem, double accuracy)
{
    problem->accuracy = accuracy;
    return solve_within(problem, SIZE_MAX);
}

static tb_problem *function_of(const char *outputs, tb_law law, unsigned order)
{
    tb_problem *problem = problem_of("x'=0", "x=0", 0, order);
    set_outputs(problem, outputs);
    add_source(problem, "x", law);
    return problem;
}

/* Of a point with one output. */
static void assert_within(const tb_point *point, double mean, double variance, double accuracy)
{
    assert_near(point->moments.mean[0], mean, accuracy * sqrt(variance));
    assert_relative(point->moments.central[2][0], variance, accuracy);
    assert_true(point->error.mean <= accuracy && point->error.covariance <= accuracy);
}

/* The output is a cosine, whose mean is `once`, and `twice` at double the angle. */
static void assert_cosine(const tb_point *point, double once, double twice, double accuracy)
{
    assert_within(point, once, (1 + twice) / 2 - once * once, accuracy);
}

static double complex characteristic(tb_law law, double w)
{
    const double *f = law.fields;
    const double complex turn = cexp(I * w);
    switch (law.family) {
    case TB_UNIFORM:
        return (cexp(I * w * f[1]) - cexp(I * w * f[0])) / (I * w * (f[1] - f[0]));
    case TB_NORMAL:
    case TB_TRUNCATED_NORMAL: /* cut at its mean, which leaves the real part as it is */
        return exp(-w * w * f[0] * f[0] / 2);
    case TB_LAPLACE:
        return 1 / (1 + w * w * f[0] * f[0] / 2);
    case TB_TRIANGULAR: /* on [0, 1] */
        return -2 * (1 - f[1] - cexp(I * w * f[1]) + f[1] * turn) / (f[1] * (1 - f[1]) * w * w);
    case TB_GAMMA:
        return cpow(1 - I * w / f[1], -f[0]);
    case TB_CHI_SQUARED:
        return cpow(1 - 2 * I * w, -f[0] / 2);
    case TB_EXPONENTIAL:
        return 1 / (1 - I * w / f[0]);
    case TB_BETA: /* the arcsine law */
        return cexp(I * w / 2) * j0(w / 2);
    case TB_BERNOULLI:
        return 1 - f[0] + f[0] * turn;
    case TB_BINOMIAL:
        return cpow(1 - f[1] + f[1] * turn, f[0]);
    case TB_POISSON:
        return cexp(f[0] * (turn - 1));
    default:
        return f[0] / (1 - (1 - f[0]) * turn);
    }
}

PROBLEM_TEST(every_family_gives_its_characteristic_function)
{
    const struct {
        tb_law law;
        double w;
    } cases[] = {{LAW(TB_UNIFORM, -1, 2), 20},
                 {LAW(TB_NORMAL, 2), 3},
                 {LAW(TB_LAPLACE, 1), 5},
                 {LAW(TB_TRUNCATED_NORMAL, 1, 0, 0, INFINITY), 7},
                 {LAW(TB_TRIANGULAR, 0, 0.3, 1), 40},
                 {LAW(TB_GAMMA, 0.3, 2), 12},
                 {LAW(TB_GAMMA, 400, 20), 5},
                 {LAW(TB_CHI_SQUARED, 3), 2},
                 {LAW(TB_EXPONENTIAL, 2), 9},
                 {LAW(TB_BETA, 0.5, 0.5), 50},
                 {LAW(TB_BERNOULLI, 0.3), 30},
                 {LAW(TB_BINOMIAL, 12, 0.4), 5},
                 {LAW(TB_POISSON, 4), 6},
                 {LAW(TB_POISSON, 1e6), 0.004},
                 {LAW(TB_GEOMETRIC, 0.3), 2}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const tb_law law = cases[i].law;
        const double w = cases[i].w;
        const tb_result *result = solve_to(function_of(text_of("cos(%g*x)", w), law, 0), 1e-8);
        assert_true(result->piece_count > 1);
        assert_int_equal(result->warning_count, 0);
        assert_cosine(result->points, creal(characteristic(law, w)),
                      creal(characteristic(law, 2 * w)), 1e-8);
    }
}

PROBLEM_TEST(correlated_normals_are_cut_along_the_nonlinearity)
{
    static const double covariance[] = {4, 1, -1, 1, 2, 0.5, -1, 0.5, 3};
    tb_problem *problem = problem_of("x'=0;y'=0;z'=0", "x=0", 0, 0);
    set_outputs(problem, "cos(x+2*y-z)");
    add_source(problem, "x;y;z",
               (tb_law){.family = TB_MULTIVARIATE_NORMAL, .values = covariance, .value_count = 9});
    const tb_result *result = solve_to(problem, 1e-6);
    const double variance = 19;
    assert_cosine(result->points, exp(-variance / 2), exp(-2 * variance), 1e-6);
    assert_in_range(result->piece_count, 2, 40); /* cuts along the axes would take thousands */
}

PROBLEM_TEST(a_discrete_input_is_divided_down_to_its_values)
{
    tb_problem *problem = problem_of("x'=0;y'=0", "x=0", 0, 0);
    set_outputs(problem, "cos(20*x+y)");
    add_source(problem, "x", LAW(TB_BINOMIAL, 3, 0.5));
    add_source(problem, "y", LAW(TB_NORMAL, 0.1));
    const tb_result *result = solve_to(problem, 1e-7);
    const tb_law law = problem->sources[0].law;
    assert_cosine(result->points, creal(characteristic(law, 20)) * exp(-0.005),
                  creal(characteristic(law, 40)) * exp(-0.02), 1e-7);
    assert_int_equal(result->piece_count, 4);
    for (size_t k = 0; k < 4; k++) {
        const tb_domain *piece = &result->pieces[k];
        assert_near(piece->upper[0], piece->lower[0], 0);
        assert_near(piece->weight, fabs(piece->centre[0]) > 1 ? 0.125 : 0.375, 1e-15);
    }
}

PROBLEM_TEST(pieces_follow_their_own_crossings)
{
    tb_problem *problem = problem_of("x'=v;v'=-w^2*x", "x=1;w=0", 0, 0);
    problem->time_count = 0;
    problem->event = &(tb_event){
        .expression = "x", .crossings = (unsigned[]){1, 4}, .crossing_count = 2, .until = 20};
    set_outputs(problem, "t");
    add_source(problem, "w", LAW(TB_UNIFORM, 0.3, 2));
    const tb_result *result = solve_to(problem, 1e-7);
    assert_true(result->piece_count > 1);
    const double mean = log(2 / 0.3) / 1.7, variance = 1 / 0.6 - mean * mean; /* of 1 / w */
    for (size_t p = 0; p < 2; p++) {
        const double phase = p ? 3.5 * M_PI : M_PI / 2;
        assert_within(&result->points[p], phase * mean, phase * phase * variance, 1e-7);
    }
}

PROBLEM_TEST(every_one_of_many_times_is_accurate)
{
    double times[60];
    for (size_t p = 0; p < COUNT(times); p++) {
        times[p] = 0.5 * (double)(p * 7 % COUNT(times)) - 9.75;
    }
    tb_problem *problem = problem_of("x'=v;v'=-w^2*x", "x=1;w=0", 0, 0);
    set_times(problem, times, COUNT(times));
    set_outputs(problem, "x");
    const tb_law law = LAW(TB_GAMMA, 9, 9);
    add_source(problem, "w", law);
    const tb_result *result = solve_to(problem, 1e-6);
    for (size_t p = 0; p < COUNT(times); p++) {
        assert_cosine(&result->points[p], creal(characteristic(law, times[p])),
                      creal(characteristic(law, 2 * times[p])), 1e-6);
    }
}

PROBLEM_TEST(a_tighter_accuracy_raises_the_order_before_it_divides)
{
    const double variance = (exp(0.01) - 1) * exp(0.01);
    const tb_result *loose = solve_to(function_of("exp(x)", LAW(TB_NORMAL, 0.1), 0), 1e-2);
    const tb_result *tight = solve_to(function_of("exp(x)", LAW(TB_NORMAL, 0.1), 0), 1e-9);
    assert_within(loose->points, exp(0.005), variance, 1e-2);
    assert_within(tight->points, exp(0.005), variance, 1e-9);
    assert_true(tight->order > loose->order);
    assert_int_equal(tight->piece_count, 1);
}

PROBLEM_TEST(pieces_tile_the_inputs_and_carry_their_own_maps)
{
    const tb_result *result = solve_to(function_of("sin(6*x)", LAW(TB_EXPONENTIAL, 1), 0), 1e-6);
    double total = 0, mean = 0;
    for (size_t k = 0; k < result->piece_count; k++) {
        const tb_domain *piece = &result->pieces[k];
        const double *map = result->points->map + k * result->term_count;
        assert_relative(piece->weight, exp(-1 - piece->lower[0]) - exp(-1 - piece->upper[0]),
                        1e-12);
        assert_near(map[0], sin(6 * (1 + piece->centre[0])), 1e-12);
        assert_near(map[1], 6 * cos(6 * (1 + piece->centre[0])), 1e-11);
        total += piece->weight;
        mean += piece->weight * piece->centre[0];
    }
    assert_near(total, 1, 1e-14);
    assert_near(mean, 0, 1e-14);
}

PROBLEM_TEST(the_same_problem_gives_the_same_digits)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1;mu=1", 20, 0);
    add_source(problem, "x;vy", LAW(TB_LAPLACE, 0.004));
    const tb_result *first = solve_to(problem, 1e-4), *second = solve_to(problem, 1e-4);
    assert_true(first->piece_count > 1);
    assert_int_equal(first->piece_count, second->piece_count);
    assert_memory_equal(first->points->moments.central[2], second->points->moments.central[2],
                        21 * sizeof(double));
    assert_memory_equal(&first->points->error, &second->points->error, sizeof(tb_error_estimate));
}

static const tb_result *assert_shortfall(tb_problem *problem, double accuracy, const char *remedy)
{
    const tb_result *result = solve_to(problem, accuracy);
    assert_true(has_warning(result, "low_accuracy"));
    for (size_t i = 0; i < result->warning_count; i++) {
        if (strcmp(result->warnings[i].code, "low_accuracy") == 0) {
            assert_mentions(result->warnings[i].detail, remedy);
        }
    }
    return result;
}

PROBLEM_TEST(a_spent_budget_leaves_the_best_answer)
{
    const tb_result *result =
        assert_shortfall(function_of("cos(3000*x)", LAW(TB_UNIFORM, -1, 1), 0), 1e-9, "budget");
    assert_true(result->points->error.mean < 0.1);
    assert_near(result->points->moments.mean[0], sin(3000) / 3000, result->points->error.mean);
}

PROBLEM_TEST(a_bare_mgf_cannot_be_divided)
{
    assert_shortfall(function_of("cos(5*x)", MGF("exp(s^2/2)"), 0), 1e-4, "cannot be divided");
}

PROBLEM_TEST(an_mgf_does_not_stop_the_division_of_other_inputs)
{
    tb_problem *problem = problem_of("x'=0;y'=0", "x=0", 0, 0);
    set_outputs(problem, "cos(20*x+y)");
    add_source(problem, "x", LAW(TB_UNIFORM, -1, 1));
    add_source(problem, "y", MGF("exp(0.005*s^2)"));
    assert_cosine(solve_to(problem, 1e-6)->points, sin(20) / 20 * exp(-0.005),
                  sin(40) / 40 * exp(-0.02), 1e-6);
}

PROBLEM_TEST(an_input_that_cannot_be_divided_gets_the_highest_order)
{
    const tb_result *result = solve_to(function_of("exp(x)", MGF("exp(s^2/2)"), 0), 4e-4);
    assert_int_equal(result->order, TB_MAX_ORDER);
    assert_within(result->points, exp(0.5), M_E * (M_E - 1), 4e-4);
}

/* No map shows a kink, so only the real trajectories can say where to cut. */
PROBLEM_TEST(a_kink_is_found_along_its_own_input)
{
    tb_problem *problem = problem_of("x'=0;y'=0", "x=0", 0, 0);
    set_outputs(problem, "sin(x)+sqrt(y^2)");
    add_source(problem, "x", LAW(TB_NORMAL, 0.1));
    add_source(problem, "y", LAW(TB_UNIFORM, -1, 2));
    const tb_result *result = solve_to(problem, 1e-5);
    assert_within(result->points, 5.0 / 6, 11.0 / 36 - expm1(-0.02) / 2, 1e-5);
    assert_in_range(result->piece_count, 2, 40);
}

PROBLEM_TEST(single_values_keep_the_integrations_error)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1.2;mu=1", 200, 0);
    problem->tolerance = 1e-3;
    add_source(problem, "x", LAW(TB_BERNOULLI, 0.5));
    ((tb_source *)problem->sources)->scale = 0.1;
    assert_int_equal(assert_shortfall(problem, 1e-9, "`tolerance`")->piece_count, 2);
}

PROBLEM_TEST(singular_inputs_are_named)
{
    assert_shortfall(function_of("sqrt(1+x)", LAW(TB_NORMAL, 0.5), 0), 1e-4, "singular or misses");
}

PROBLEM_TEST(inputs_that_miss_the_event_are_named)
{
    tb_problem *problem = problem_of("h'=v;v'=-1", "v=1.6", 0, 0);
    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "h-1", .until = 5};
    add_source(problem, "v", LAW(TB_UNIFORM, -0.3, 0.3));
    assert_shortfall(problem, 1e-4, "singular or misses");
}

PROBLEM_TEST(a_loose_tolerance_is_named)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1.3;mu=1", 200, 0);
    problem->tolerance = 1e-3;
    add_source(problem, "x", LAW(TB_NORMAL, 1e-9));
    assert_shortfall(problem, 1e-8, "`tolerance`");
}

PROBLEM_TEST(given_moments_limit_the_order)
{
    static const double normal[] = {0, 1, 0, 3, 0, 15};
    const tb_result *result =
        assert_shortfall(function_of("exp(x/4)", MOMENTS(normal, 6), 0), 1e-6, "`moments`");
    assert_int_equal(result->order, 3);
    const tb_result *easy = solve_to(function_of("exp(x/100)", MOMENTS(normal, 6), 0), 1e-4);
    assert_within(easy->points, exp(5e-5), expm1(1e-4) * exp(1e-4), 1e-4);
}

static void assert_honest(const char *output, tb_law law, unsigned order, double mean,
                          double variance)
{
    const tb_point *point = solve(function_of(output, law, order))->points;
    const double real = fmax(fabs(point->moments.mean[0] - mean) / sqrt(variance),
                             fabs(point->moments.central[2][0] / variance - 1));
    const double estimate = fmax(point->error.mean, point->error.covariance);
    if (!(real <= 3 * estimate && estimate <= 100 * real)) {
        fail_msg("%s at order %u: the error is %.3g, and the estimate %.3g", output, order, real,
                 estimate);
    }
}

PROBLEM_TEST(symmetry_hides_no_error)
{
    for (unsigned order = 1; order <= 6; order++) {
        assert_honest("sin(x)", LAW(TB_NORMAL, 0.3), order, 0, -expm1(-0.18) / 2);
        assert_honest("cos(x)", LAW(TB_NORMAL, 0.3), order, exp(-0.045), pow(expm1(-0.09), 2) / 2);
    }
    assert_honest("x^5", LAW(TB_NORMAL, 1), 3, 0, 945);
    assert_honest("x^5", LAW(TB_UNIFORM, -1, 1), 3, 0, 1.0 / 11);
    assert_honest("x+x^5", LAW(TB_NORMAL, 0.1), 3, 0, 0.01 + 30e-6 + 945e-10);
}

PROBLEM_TEST(long_tails_hide_no_error)
{
    for (unsigned order = 1; order <= 8; order++) {
        const double gamma = pow(0.8, -0.05), laplace = 1 / (1 - 0.02),
                     rare = exp(1e-4 * (M_E - 1));
        assert_honest("exp(x)", LAW(TB_GAMMA, 0.05, 5), order, gamma,
                      pow(0.6, -0.05) - gamma * gamma);
        assert_honest("exp(x)", LAW(TB_LAPLACE, 0.2), order, laplace,
                      1 / (1 - 0.08) - laplace * laplace);
        assert_honest("exp(x)", LAW(TB_POISSON, 1e-4), order, rare,
                      exp(1e-4 * expm1(2)) - rare * rare);
    }
}
