/* Quantiles, densities, Sobol indices and surrogates against closed forms. */
#include "problems.h"

#include <tensorbit/surrogate.h>

static tb_problem *function_of(const char *expression, const char *names, tb_law law,
                               unsigned order)
{
    tb_problem *problem = problem_of("a'=0;b'=0;c'=0", "a=0", 1, order);
    problem->moments = 4;
    set_outputs(problem, expression);
    add_source(problem, names, law);
    return problem;
}

static const tb_result *solve_levels(tb_problem *problem, const double *levels, size_t count)
{
    problem->quantiles = levels;
    problem->quantile_count = count;
    return solve(problem);
}

PROBLEM_TEST(quantiles_reach_into_the_tails)
{
    static const double levels[] = {0.999, 0.5, 1 - 1e-6, 0.01};
    const tb_result *result = solve_levels(
        function_of("a;-a;2*a;a+1;7", "a", LAW(TB_EXPONENTIAL, 1), 1), levels, COUNT(levels));
    const double *found = result->points[0].quantiles;
    for (size_t k = 0; k < COUNT(levels); k++) {
        assert_relative(found[k], -log1p(-levels[k]), levels[k] < 0.1 ? 0.02 : 0.005);
        assert_relative(found[3 * COUNT(levels) + k], found[k] + 1, 1e-12);
        assert_true(found[4 * COUNT(levels) + k] == 7);
    }
    assert_relative(found[COUNT(levels) + 3], log(0.01), 0.005);
    assert_false(has_warning(result, "extreme_quantile"));

    result = solve_levels(function_of("a", "a", LAW(TB_POISSON, 2), 1), LIST(0.1, 0.5, 0.99));
    assert_near(result->points[0].quantiles[0], 0, 1e-12);
    assert_near(result->points[0].quantiles[1], 2, 1e-12);
    assert_near(result->points[0].quantiles[2], 6, 1e-12);
}

PROBLEM_TEST(levels_out_of_reach_are_refused_or_flagged)
{
    tb_problem *problem = function_of("a+b+c", "a;b;c", LAW(TB_UNIFORM, 0, 1), 1);
    for (int copy = 0; copy < 7; copy++) {
        add_source(problem, "a;b;c", LAW(TB_UNIFORM, 0, 1));
    }
    assert_true(has_warning(solve_levels(problem, LIST(2e-9)), "extreme_quantile"));
    static const double faulty[] = {0, 1, 95, NAN, 1e-12};
    for (size_t k = 0; k < COUNT(faulty); k++) {
        problem->quantiles = &faulty[k];
        const tb_error error = failure_of(problem, TB_INVALID);
        assert_string_equal(error.place, "/quantiles/0");
    }
    problem = function_of("a", "a", MGF("exp(s^2/2)"), 1);
    problem->quantiles = &(double){0.5};
    problem->quantile_count = 1;
    const tb_error error = failure_of(problem, TB_INVALID);
    assert_mentions(error.detail, "`density`");
}

static double moment_of(const tb_density *density, int power)
{
    double sum = 0;
    for (size_t n = 0; n < density->count; n++) {
        const double share = n == 0 || n + 1 == density->count ? 0.5 : 1;
        sum += share * density->pdf[n] * pow(density->x[n], power);
    }
    return sum * (density->x[1] - density->x[0]);
}

PROBLEM_TEST(a_density_keeps_its_edges)
{
    tb_problem *problem = function_of("a;a+b;c", "a;b", LAW(TB_UNIFORM, 0, 1), 1);
    problem->keep_density = true;
    const tb_density *density = solve(problem)->points[0].density;
    for (size_t n = 0; n < density[0].count; n++) {
        assert_near(density[0].pdf[n], 1, 0.04);
    }
    for (size_t n = 0; n < density[1].count; n++) {
        assert_near(density[1].pdf[n], 1 - fabs(density[1].x[n] - 1), 0.04);
    }
    assert_near(moment_of(&density[0], 0), 1, 1e-12);
    assert_near(moment_of(&density[1], 0), 1, 1e-12);
    assert_int_equal(density[2].count, 0);
}

PROBLEM_TEST(moments_alone_give_a_density)
{
    tb_problem *problem = function_of("a;a+a^2/10", "a", MGF("exp(s^2/2)"), 2);
    problem->keep_density = true;
    const tb_result *result = solve(problem);
    const tb_point *point = &result->points[0];
    assert_true(has_warning(result, "density_from_moments"));
    for (size_t n = 0; n < point->density->count; n++) {
        const double x = point->density->x[n];
        assert_near(point->density->pdf[n], exp(-x * x / 2) / sqrt(2 * M_PI), 1e-4);
    }
    assert_near(moment_of(&point->density[1], 0), 1, 1e-12);
    assert_near(moment_of(&point->density[1], 1), 0.1, 1e-6);
    assert_near(moment_of(&point->density[1], 3), 0.9 + 0.015, 1e-5);
}

PROBLEM_TEST(sobol_indices_are_exact_for_one_map_and_sampled_for_several)
{
    tb_problem *problem = function_of("a+2*b+3*a*c", "a;b;c", LAW(TB_NORMAL, 1, 0), 2);
    problem->keep_sobol = true;
    const tb_result *result = solve(problem);
    assert_string_equal(result->sobol_inputs[1], "b");
    assert_near(result->points[0].sobol->first[1], 4.0 / 14, 1e-12);
    assert_near(result->points[0].sobol->total[0], 10.0 / 14, 1e-12);

    /* The variance is 1/2 from a alone and 1/6 from the two together. */
    problem = function_of("sin(12*a)*(1+b/pi)", "a;b", LAW(TB_UNIFORM, -M_PI, M_PI), 0);
    problem->keep_sobol = true;
    result = solve(problem);
    assert_true(result->piece_count > 1 && has_warning(result, "sobol_sampled"));
    assert_near(result->points[0].sobol->first[0], 0.75, 0.01);
    assert_near(result->points[0].sobol->first[1], 0, 0.01);
    assert_near(result->points[0].sobol->total[0], 1, 0.01);
    assert_near(result->points[0].sobol->total[1], 0.25, 0.01);
}

PROBLEM_TEST(a_surrogate_follows_the_flow_across_pieces)
{
    enum { ROWS = 203 };
    tb_problem *problem = function_of("sin(a)+b", "a;b", LAW(TB_UNIFORM, -9, 11), 0);
    tb_plan *plan = NULL;
    tb_surrogate *surrogate = NULL;
    tb_error error;
    double deviations[2 * ROWS], fewer[2 * 5], outputs[ROWS];
    problem->accuracy = 1e-7;
    assert_ok(tb_plan_create(&plan, problem, 1U << 30, &error), error);
    assert_ok(tb_surrogate_create(&surrogate, plan, NULL, &error), error);
    assert_int_equal(tb_surrogate_describe(surrogate).variable_count, 2);
    assert_true(tb_surrogate_time(surrogate, 0) == 1);
    assert_ok(tb_surrogate_draw(deviations, surrogate, ROWS, 9, &error), error);
    assert_ok(tb_surrogate_draw(fewer, surrogate, 5, 9, &error), error);
    assert_memory_equal(fewer, deviations, sizeof fewer);
    assert_ok(tb_surrogate_evaluate(outputs, surrogate, 0, deviations, ROWS, &error), error);
    for (size_t row = 0; row < ROWS; row++) {
        assert_near(outputs[row], sin(1 + deviations[2 * row]) + 1 + deviations[2 * row + 1], 1e-4);
    }
    fewer[0] = 1e300;
    assert_int_equal(tb_surrogate_evaluate(outputs, surrogate, 0, fewer, 1, &error), TB_SINGULAR);
    assert_int_equal(tb_surrogate_evaluate(outputs, surrogate, 1, fewer, 1, &error), TB_INVALID);
    tb_surrogate_free(surrogate);
    tb_plan_free(plan);
}
