/* Probabilities against closed forms. */
#include "problems.h"

static tb_named_expression asked[2];

static tb_problem *ask(tb_problem *problem, const char *condition)
{
    asked[0] = (tb_named_expression){"it", condition};
    problem->conditions = asked;
    problem->condition_count = 1;
    return problem;
}

/* Three constant states, each with that distribution. */
static tb_problem *still(tb_law law)
{
    tb_problem *problem = problem_of("a'=0;b'=0;c'=0", "k=2", 1, 1);
    problem->moments = 4;
    add_source(problem, "a;b;c", law);
    return problem;
}

static tb_probability chance(tb_problem *problem, const char *condition)
{
    return solve(ask(problem, condition))->points[0].probabilities[0];
}

static double normal_tail(double x)
{
    return erfc(x * M_SQRT1_2) / 2;
}

static double outside_sphere(double square)
{
    return 2 * normal_tail(sqrt(square)) + sqrt(2 * square / M_PI) * exp(-square / 2);
}

static bool covers(tb_probability p, double truth)
{
    return p.interval[0] <= truth && truth <= p.interval[1];
}

static void assert_chance(tb_law law, const char *condition, double truth)
{
    const tb_probability p = chance(still(law), condition);
    if (!covers(p, truth) || !(fabs(p.estimate - truth) <= 0.05 * truth) ||
        !(p.interval[1] - p.interval[0] <= 0.2 * truth)) {
        fail_msg("%s: %g in [%g, %g], against %g", condition, p.estimate, p.interval[0],
                 p.interval[1], truth);
    }
}

PROBLEM_TEST(the_grammar_means_what_it_says)
{
    const tb_law unit = LAW(TB_UNIFORM, 0, 1);
    assert_chance(unit, "0.25 < a <= 0.5", 0.25);
    assert_chance(unit, "a < 0.5 or b < 0.5 and c < 0.5", 0.625);
    assert_chance(unit, "(a < 0.5 or b < 0.5) and c < 0.5", 0.375);
    assert_chance(unit, "not (0.25 < a < 0.5 or b > 0.5)", 0.375);
    assert_chance(unit, "((a + b) * k > t * 3)", 0.125);
    assert_chance(unit, "sqrt(a - 0.5) >= 0", 0.5);
    assert_chance(LAW(TB_BINOMIAL, 3, 0.3), "a >= 2", 0.216);
    assert_chance(LAW(TB_BINOMIAL, 3, 0.3), "a > 0", 0.657);
    tb_problem *problem = still(unit);
    add_source(problem, "k", LAW(TB_UNIFORM, 0, 4));
    assert_true(covers(chance(problem, "k > 5"), 0.25));
}

PROBLEM_TEST(rare_events_of_many_shapes_are_found)
{
    const tb_law normal = LAW(TB_NORMAL, 1, 0);
    assert_chance(normal, "a^2 + b^2 + c^2 > 30", outside_sphere(30));
    assert_chance(normal, "(a - 1)^2 + b^2 + c^2 < 0.02^2",
                  4 * M_PI / 3 * 8e-6 * exp(-0.5) / pow(2 * M_PI, 1.5));
    assert_chance(normal, "a > 5 or 1000 * b < -4900", normal_tail(5) + normal_tail(4.9));
    assert_chance(LAW(TB_UNIFORM, 0, 1), "a + b + c > 2.98", 8e-6 / 6);
    assert_chance(LAW(TB_EXPONENTIAL, 1), "a + b + c > 19", exp(-19) * (1 + 19 + 180.5));
    assert_chance(LAW(TB_GEOMETRIC, 0.5, 0), "a >= 20", 0x1p-20);
    assert_chance(LAW(TB_BERNOULLI, 0.01), "a + b + c >= 3", 1e-6);
}

PROBLEM_TEST(a_rare_event_in_many_dimensions_is_found)
{
    tb_problem *problem = still(LAW(TB_NORMAL, 0.5, 0));
    for (int copy = 1; copy < 4; copy++) {
        add_source(problem, "a;b;c", LAW(TB_NORMAL, 0.5, 0));
    }
    const tb_probability p = chance(problem, "a > 4.75");
    assert_relative(p.estimate, normal_tail(4.75), 0.05);
    assert_true(covers(p, normal_tail(4.75)));
}

PROBLEM_TEST(dependent_blocks_are_sampled)
{
    const tb_component components[] = {{LAW(TB_NORMAL, 1, 0), 0.99, 1},
                                       {LAW(TB_NORMAL, 3, 1), 0.01, 1}};
    const tb_law mixture = {.family = TB_MIXTURE, .components = components, .component_count = 2};
    assert_chance(mixture, "a > 1", 0.99 * normal_tail(1) + 0.005);
    assert_chance(mixture, "a > 12", 0.01 * normal_tail(11.0 / 3));
    static const double rows[] = {0, 0, 1, 1, 1, 0, 2, 5, 1, 3, 1, 7};
    const tb_law samples = {.family = TB_SAMPLES, .values = rows, .value_count = COUNT(rows)};
    assert_chance(samples, "a >= 1 and b <= 1", 0.5);
    tb_problem *problem = still(samples);
    add_source(problem, "c", LAW(TB_NORMAL, 1, 0));
    assert_true(covers(chance(problem, "c > 11.5"), normal_tail(4.5) / 4));
}

/* Two misses in 12 would come by chance once in 160 times. */
PROBLEM_TEST(intervals_cover_the_truth)
{
    int misses = 0;
    for (int k = 0; k < 6; k++) {
        const double square = 3 + 6 * k, gap = 0.3 / (1 + k * k);
        misses += !covers(chance(still(LAW(TB_NORMAL, 1, 0)), text_of("a^2+b^2+c^2 > %g", square)),
                          outside_sphere(square));
        misses += !covers(chance(still(LAW(TB_UNIFORM, 0, 1)), text_of("a+b+c < %.17g", gap)),
                          pow(gap, 3) / 6);
    }
    assert_in_range(misses, 0, 1);
}

PROBLEM_TEST(no_hit_leaves_an_upper_end)
{
    const tb_probability never = chance(still(LAW(TB_UNIFORM, 0, 1)), "a > 1.5");
    assert_true(never.estimate == 0 && never.interval[0] == 0);
    assert_true(never.interval[1] > 0 && never.interval[1] < 1e-9);
    assert_true(covers(chance(still(LAW(TB_BERNOULLI, 1e-12)), "a > 0.5"), 1e-12));
}

/* x = x0 / (1 - x0), which a low order gets wrong in the tail. */
PROBLEM_TEST(the_interval_includes_the_maps_error)
{
    for (unsigned order = 1; order <= 9; order += 2) {
        tb_problem *problem = problem_of("x'=x^2", "x=0", 1, order);
        add_source(problem, "x", LAW(TB_NORMAL, 0.05, 0));
        const tb_probability p = chance(problem, "x > 0.3");
        const double truth = normal_tail(0.3 / 1.3 / 0.05);
        assert_true(covers(p, truth));
        assert_true(order > 1 || p.estimate < 0.01 * truth);
        assert_true(order < 9 || p.interval[1] - p.interval[0] < 0.1 * truth);
    }
}

PROBLEM_TEST(pieces_serve_as_one_map)
{
    tb_problem *problem = problem_of("x'=0", "x=0", 1, 0);
    problem->outputs = &(tb_named_expression){"s", "sin(x)"};
    problem->output_count = 1;
    add_source(problem, "x", LAW(TB_UNIFORM, -4 * M_PI, 4 * M_PI));
    const tb_result *result = solve(ask(problem, "s > 0.5"));
    const tb_probability p = result->points[0].probabilities[0];
    assert_true(result->piece_count > 1);
    assert_true(covers(p, 1.0 / 3) && p.interval[1] - p.interval[0] < 0.02);
}

PROBLEM_TEST(an_event_has_its_own_time)
{
    tb_problem *problem = problem_of("x'=-v;v'=0", "x=1;v=1", 1, 8);
    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "x", .until = 3};
    add_source(problem, "v", LAW(TB_UNIFORM, -0.2, 0.2));
    const tb_probability p = chance(problem, "t > 1 / 0.9");
    assert_true(covers(p, 0.25) && p.interval[1] - p.interval[0] < 0.02);
}

PROBLEM_TEST(moments_bound_a_threshold)
{
    const tb_law normal = LAW(TB_NORMAL, 1, 0);
    assert_relative(chance(still(normal), "a > 1").bound, 0.5, 1e-9);
    assert_relative(chance(still(normal), "2 * b - a < -5 * t^2").bound, 3.0 / 25, 1e-9);
    assert_true(chance(still(normal), "a > -1").bound == 1);
    assert_true(isnan(chance(still(normal), "a * b > 1").bound));
    assert_true(isnan(chance(still(normal), "0 < a < 1").bound));

    const tb_result *result = solve(ask(still(MGF("exp(s^2/2)")), "a > 3"));
    const tb_probability p = result->points[0].probabilities[0];
    assert_true(isnan(p.estimate) && p.interval[0] == 0 && has_warning(result, "bound_only"));
    assert_relative(p.interval[1], 3.0 / 81, 1e-9);
    const tb_error error = failure_of(ask(still(MGF("exp(s^2/2)")), "a^2 > 3"), TB_INVALID);
    assert_mentions(error.detail, "/uncertainty/0");
}

PROBLEM_TEST(faults_are_placed)
{
    static const char *const cases[][2] = {
        {"a", "column 2"},
        {"", "column 1"},
        {"a > 1 and", "column 10"},
        {"a > 1 && b > 1", "`and`"},
        {"a == 1", "range"},
        {"(a > 1", "')'"},
        {"a > 1)", "column 6"},
        {"a > 1 or b > 2 * * 3", "column 18"},
        {"a > 1 or c > 1", "column 10 is not one of the job's outputs"},
        {"a > nothing", "'nothing', at column 5"},
    };
    static const tb_named_expression outputs[] = {{"a", NULL}, {"b", NULL}};
    tb_problem *problem = still(LAW(TB_NORMAL, 1, 0));
    problem->outputs = outputs;
    problem->output_count = COUNT(outputs);
    for (size_t k = 0; k < COUNT(cases); k++) {
        const tb_error error = failure_of(ask(problem, cases[k][0]), TB_INVALID);
        assert_string_equal(error.place, "/probabilities/0/condition");
        assert_mentions(error.detail, cases[k][1]);
    }
    asked[1] = *ask(problem, "a > 1")->conditions;
    problem->condition_count = 2;
    const tb_error error = failure_of(problem, TB_INVALID);
    assert_string_equal(error.place, "/probabilities/1/name");
}
