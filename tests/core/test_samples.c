/* Answers by real trajectories, and the choice of method, against closed forms. */
#include "problems.h"

#include "statistics/sampling/sequence.h"

static tb_problem *sampled(const char *outputs, double accuracy)
{
    tb_problem *problem = problem_of("x'=0;y'=0;z'=0", "x=0", 0, 0);
    set_outputs(problem, outputs);
    problem->keep_map = false;
    problem->accuracy = accuracy;
    problem->method = TB_METHOD_SAMPLES;
    return problem;
}

static const tb_result *answer(const tb_problem *problem)
{
    return solve_within(problem, SIZE_MAX);
}

/* The first output's real errors are within those claimed, and these within the accuracy. */
static void assert_honest(const tb_point *point, double mean, double variance, double accuracy)
{
    assert_near(point->moments.mean[0], mean, point->error.mean * sqrt(variance));
    assert_relative(point->moments.central[2][0], variance, point->error.covariance);
    assert_true(point->error.mean <= accuracy && point->error.covariance <= accuracy);
}

static void assert_contains(const tb_probability *probability, double truth, double relative_width)
{
    assert_true(probability->interval[0] <= truth && truth <= probability->interval[1]);
    assert_true(probability->interval[1] - probability->interval[0] <= relative_width * truth);
}

TEST(test_each_replicate_is_a_net)
{
    enum { DIMENSIONS = 60, BATCHES = 32, POINTS = BATCHES * TB_LANES / TB_REPLICATES };
    tb_arena arena = {0};
    tb_sequence sequence;
    assert_true(tb_sequence_init(&sequence, &arena, DIMENSIONS, 1));
    for (size_t d = 0; d < DIMENSIONS; d++) {
        unsigned cells[TB_REPLICATES][POINTS] = {{0}}, squares[TB_REPLICATES][8][8] = {{{0}}};
        for (uint64_t batch = 0; batch < BATCHES; batch++) {
            tb_lanes x, first;
            tb_sequence_uniform(&x, &sequence, d, batch);
            tb_sequence_uniform(&first, &sequence, 0, batch);
            for (int l = 0; l < TB_LANES; l++) {
                assert_int_equal(cells[l % TB_REPLICATES][(int)(x.at[l] * POINTS)]++, 0);
                const unsigned before =
                    squares[l % TB_REPLICATES][(int)(x.at[l] * 8)][(int)(first.at[l] * 8)]++;
                assert_true(d != 1 || before == 0);
            }
        }
    }
    tb_arena_free(&arena);
}

PROBLEM_TEST(test_moments_of_every_kind_of_law)
{
    /* E cos(3x) and E cos(6x), from the characteristic functions. */
    const struct {
        tb_law law;
        double once, twice;
    } cases[] = {
        {LAW(TB_NORMAL, 1), exp(-4.5), exp(-18)},
        {LAW(TB_UNIFORM, -2, 2), sin(6) / 6, sin(12) / 12},
        {LAW(TB_LAPLACE, 1), 1 / 5.5, 1 / 19.0},
        {LAW(TB_GAMMA, 1, 1), 1 / 10.0, 1 / 37.0},
        {LAW(TB_POISSON, 2), exp(2 * (cos(3) - 1)) * cos(2 * sin(3)),
         exp(2 * (cos(6) - 1)) * cos(2 * sin(6))},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        tb_problem *problem = sampled("cos(3*x)", 1e-3);
        add_source(problem, "x", cases[i].law);
        const tb_result *result = answer(problem);
        const double mean = cases[i].once;
        assert_int_equal(result->method, TB_METHOD_SAMPLES);
        assert_int_equal(result->warning_count, 0);
        assert_honest(result->points, mean, (1 + cases[i].twice) / 2 - mean * mean, 1e-3);
    }
}

/* Most of the time, every replicate has four of the rare value where it should have 4.1. */
PROBLEM_TEST(test_replicates_that_agree_by_chance_are_not_believed)
{
    for (int k = 0; k < 6; k++) {
        const double p = 0.002 + 1e-5 * k;
        tb_problem *problem = sampled(text_of("sqrt((x-%.17g)^2)", p), 0.01);
        add_source(problem, "x", LAW(TB_BERNOULLI, p));
        const double variance = p * (1 - p);
        assert_honest(answer(problem)->points, 2 * variance, variance * pow(1 - 2 * p, 2), 0.01);
    }
}

PROBLEM_TEST(test_a_good_map_is_the_control_variate)
{
    tb_problem *problem = sampled("exp(x+y+z)", 1e-5);
    problem->moments = 3;
    add_source(problem, "x;y;z", LAW(TB_NORMAL, 0.1));
    const tb_point *point = answer(problem)->points;
    const double growth = exp(0.03);
    assert_int_equal(point->sampling.control, TB_CONTROL_MAP);
    assert_honest(point, sqrt(growth), growth * (growth - 1), 1e-5);
    assert_relative(point->skewness[0], (growth + 2) * sqrt(growth - 1), 1e-3);
}

/* x of the orbit from (1, 0, 0) at that speed along y, by Kepler's equation. */
static double kepler_x(double speed, double time)
{
    const double a = 1 / (2 - speed * speed), e = 1 - 1 / a, mean = time / (a * sqrt(a));
    double anomaly = mean;
    for (int step = 0; step < 40; step++) {
        anomaly = mean + e * sin(anomaly);
    }
    return a * (cos(anomaly) - e);
}

PROBLEM_TEST(test_a_wrapped_orbit_is_straight_in_elements)
{
    enum { NODES = 20000 };
    const double time = 600, half_width = 0.01;
    tb_problem *problem = model_problem("two_body", "x=1;vy=1.05;mu=1", time, 0);
    problem->keep_map = false;
    add_source(problem, "vy", LAW(TB_UNIFORM, -half_width, half_width));
    problem->conditions = &(tb_named_expression){"ahead", "x > 0.5"};
    problem->condition_count = 1;
    problem->method = TB_METHOD_SAMPLES;
    const tb_result *result = answer(problem);
    double mean = 0, square = 0, ahead = 0;
    for (int k = 0; k < NODES; k++) {
        const double x = kepler_x(1.05 + half_width * ((2 * k + 1.0) / NODES - 1), time);
        mean += x / NODES;
        square += x * x / NODES;
        ahead += (x > 0.5) / (double)NODES;
    }
    assert_contains(result->points->probabilities, ahead, 0.06);
    assert_int_equal(result->points->sampling.control, TB_CONTROL_ELEMENTS);
    assert_true(result->points->sampling.samples <= 256);
    assert_honest(result->points, mean, square - mean * mean, 1e-4);
}

PROBLEM_TEST(test_the_method_is_chosen_or_forced)
{
    tb_problem *mild = sampled("exp(x)", 1e-3),
               *rough = sampled("sin(40*x)*sin(40*y)*sin(40*z)", 0.02);
    add_source(mild, "x", LAW(TB_NORMAL, 0.1));
    add_source(rough, "x;y;z", LAW(TB_NORMAL, 1));
    mild->method = rough->method = TB_METHOD_AUTO;
    assert_int_equal(answer(mild)->method, TB_METHOD_MAP);
    const tb_result *result = answer(rough);
    assert_int_equal(result->method, TB_METHOD_SAMPLES);
    assert_honest(result->points, 0, 0.125, 0.02);

    mild->method = TB_METHOD_SAMPLES;
    mild->keep_map = true;
    assert_string_equal(failure_of(mild, TB_INVALID).place, "/method");
    tb_problem *bare = sampled("x", 1e-3);
    add_source(bare, "x", MGF("exp(s^2/2)"));
    assert_mentions(failure_of(bare, TB_INVALID).detail, "cannot be sampled");
}

PROBLEM_TEST(test_samples_answer_where_there_is_no_map)
{
    tb_problem *problem = sampled("sqrt(x^2+y^2)", 1e-3);
    problem->method = TB_METHOD_AUTO;
    add_source(problem, "x;y", LAW(TB_NORMAL, 1));
    const tb_result *result = answer(problem);
    assert_int_equal(result->order, 0);
    assert_honest(result->points, sqrt(M_PI / 2), 2 - M_PI / 2, 1e-3);
    problem->method = TB_METHOD_MAP;
    failure_of(problem, TB_SINGULAR);
}

PROBLEM_TEST(test_lost_trajectories_are_owned_up_to)
{
    tb_problem *problem = sampled("sqrt(x)", 1e-3);
    add_source(problem, "x", LAW(TB_UNIFORM, -1, 4));
    const tb_result *result = answer(problem);
    assert_true(has_warning(result, "samples_lost") && has_warning(result, "low_accuracy"));
    assert_near(result->points->error.mean, 0.2, 0.01);
    assert_near(result->points->moments.mean[0], 4.0 / 3, 0.005);

    tb_problem *no_map = sampled("sqrt(x)", 0.01);
    no_map->method = TB_METHOD_AUTO;
    add_source(no_map, "x", LAW(TB_NORMAL, 1));
    assert_mentions(failure_of(no_map, TB_SINGULAR).detail, "no Taylor series");
}

/* The radius of two normals has no map, and Rayleigh's law. */
PROBLEM_TEST(test_statistics_from_real_trajectories)
{
    tb_problem *problem = sampled("x", 0.01);
    problem->outputs = &(tb_named_expression){"r", "sqrt(x^2+y^2)"};
    add_source(problem, "x;y", LAW(TB_NORMAL, 1));
    problem->conditions = (tb_named_expression[]){{"near", "r < 1"}, {"far", "r > 6"}};
    problem->condition_count = 2;
    problem->quantiles = (double[]){0.5, 0.99};
    problem->quantile_count = 2;
    problem->keep_density = true;
    const tb_point *point = answer(problem)->points;
    assert_contains(&point->probabilities[0], 1 - exp(-0.5), 0.01);
    assert_contains(&point->probabilities[1], exp(-18), 0.3);
    assert_relative(point->quantiles[0], sqrt(2 * log(2)), 1e-3);
    assert_relative(point->quantiles[1], sqrt(2 * log(100)), 1e-3);
    assert_true(point->density->count > 30);
    for (size_t k = 1; k < point->density->count; k++) {
        const double r = point->density->x[k];
        assert_near(point->density->pdf[k], r * exp(-r * r / 2), 0.01);
    }
}

PROBLEM_TEST(test_sobol_indices_of_the_ishigami_function)
{
    tb_problem *problem = sampled("sin(x)+7*sin(y)^2+0.1*z^4*sin(x)", 0.01);
    add_source(problem, "x;y;z", LAW(TB_UNIFORM, -M_PI, M_PI));
    problem->keep_sobol = true;
    const tb_result *result = answer(problem);
    const double of_x = pow(1 + 0.02 * pow(M_PI, 4), 2) / 2, of_y = 49.0 / 8;
    const double of_both = 0.08 * pow(M_PI, 8) / 225, variance = of_x + of_y + of_both;
    const double first[] = {of_x, of_y, 0}, total[] = {of_x + of_both, of_y, of_both};
    assert_true(has_warning(result, "sobol_sampled"));
    for (size_t j = 0; j < 3; j++) {
        assert_near(result->points->sobol->first[j], first[j] / variance, 0.01);
        assert_near(result->points->sobol->total[j], total[j] / variance, 0.01);
    }
}

PROBLEM_TEST(test_the_best_answer_is_given_when_time_runs_out)
{
    tb_problem *problem = sampled("cos(3*x)", 1e-6);
    add_source(problem, "x", LAW(TB_NORMAL, 1));
    const tb_result *result = NULL;
    tb_error error;
    assert_ok(attempt(&result, problem, &(tb_context){.time_limit = 1e-9}, &error), error);
    assert_true(has_warning(result, "low_accuracy"));
    assert_mentions(result->warnings[0].detail, "time limit");
    assert_honest(result->points, exp(-4.5), (1 + exp(-18)) / 2 - exp(-9), INFINITY);
}
