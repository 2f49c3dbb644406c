/* Mixtures, samples and joint MGFs, against enumeration, closed forms and each other. */
#include "problems.h"

#include "distributions/split.h"
#include "distributions/support.h"
#include "moments/sobol.h"

#define SAMPLES(array)                                                                             \
    ((tb_law){.family = TB_SAMPLES, .values = (array), .value_count = COUNT(array)})
#define MIXTURE(array)                                                                             \
    ((tb_law){.family = TB_MIXTURE, .components = (array), .component_count = COUNT(array)})

enum { MOST_ROWS = 90 };

static tb_problem *cubic(unsigned order)
{
    tb_problem *problem = problem_of("a'=0;b'=0;c'=0", "a=0", 1, order);
    set_outputs(problem, "a+a*b*c+b^2;c*a-b^3");
    problem->moments = 5;
    return problem;
}

static void assert_same_moments(const tb_problem *got, const tb_problem *want, double tolerance)
{
    const tb_point *a = solve(got)->points, *b = solve(want)->points;
    for (size_t i = 0; i < 2; i++) {
        assert_near(a->moments.mean[i], b->moments.mean[i], tolerance * b->std[i]);
    }
    for (unsigned rank = 2; rank <= want->moments; rank++) {
        for (size_t i = 0; i <= rank; i++) {
            const double entry = b->moments.central[rank][i];
            const double scale = pow(b->std[0], (double)(rank - i)) * pow(b->std[1], (double)i);
            assert_near(a->moments.central[rank][i], entry, tolerance * (scale + fabs(entry)));
        }
    }
}

static void scatter(double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        numbers[i] = sin((double)(i * i) + 0.5) + 0.2;
    }
}

/* Few rows go case by case, and many through a factor; c is 0 or 1. */
PROBLEM_TEST(samples_match_enumeration)
{
    double rows[2 * MOST_ROWS], weights[MOST_ROWS];
    scatter(rows, COUNT(rows));
    for (size_t count = 1; count <= MOST_ROWS; count = 4 * count + 1) {
        double mean = 0, mass = 0, fourth = 0;
        for (int pass = 0; pass < 2; pass++) {
            for (size_t r = 0; r < 2 * count; r++) {
                const double a = rows[r - r % 2], b = rows[r - r % 2 + 1];
                const double f = a + a * b * (double)(r % 2) + b * b;
                weights[r / 2] = (double)((r / 2 + 1) % 3);
                const double weight = weights[r / 2] * (r % 2 ? 0.25 : 0.75);
                mass += pass ? 0 : weight;
                mean += pass ? 0 : weight * f;
                fourth += pass ? weight * pow(f - mean / mass, 4) : 0;
            }
        }
        tb_problem *problem = cubic(3);
        tb_law law = SAMPLES(rows);
        law.value_count = 2 * count;
        law.weights = weights;
        add_source(problem, "a;b", law);
        add_source(problem, "c", LAW(TB_BERNOULLI, 0.25));
        const tb_moments *got = &solve(problem)->points->moments;
        assert_relative(got->mean[0], mean / mass, 1e-13);
        assert_relative(got->central[4][0], fourth / mass, 1e-11);
    }
}

PROBLEM_TEST(two_blocks_match_their_product)
{
    double pairs[2 * 12], singles[9], product[3 * 12 * 9];
    scatter(pairs, COUNT(pairs));
    scatter(singles, COUNT(singles));
    for (size_t collinear = 0; collinear < 2; collinear++) {
        for (size_t r = 0; r < COUNT(product) / 3; r++) {
            double *pair = pairs + r / 9 * 2;
            pair[1] = collinear ? 1 - 3 * pair[0] : pair[1];
            memcpy(product + 3 * r, (double[]){pair[0], pair[1], singles[r % 9]},
                   sizeof(double[3]));
        }
        tb_problem *apart = cubic(3), *together = cubic(3);
        add_source(apart, "a;b", SAMPLES(pairs));
        add_source(apart, "c", SAMPLES(singles));
        add_source(together, "a;b;c", SAMPLES(product));
        assert_same_moments(apart, together, 1e-11);
    }
}

/* Alone, or beside a source with many values, which makes it go through a factor. */
PROBLEM_TEST(a_nested_mixture_matches_its_mgf)
{
    static const double rows[] = {1, 0, 0, 2}, covariance[] = {1, 0.5, 0.5, 2};
    const tb_component inner[] = {
        {SAMPLES(rows), 1, 1},
        {{.family = TB_MULTIVARIATE_NORMAL, .values = covariance, .value_count = 4}, 1, 1}};
    const tb_component outer[] = {{MIXTURE(inner), 2, 1},
                                  {LAW(TB_UNIFORM, 0, 1), 1, -2},
                                  {MGF("1/(1-s1-s2)"), 1, 0.5},
                                  {LAW(TB_NORMAL, 9, 9), 0, 1}};
    double many[40];
    scatter(many, COUNT(many));
    for (int crowded = 0; crowded < 2; crowded++) {
        tb_problem *mixed = cubic(3), *written = cubic(3);
        add_source(mixed, "a;b", MIXTURE(outer));
        add_source(written, "a;b",
                   MGF("(exp(s1)+exp(2*s2))/8 + exp(s1^2/2+s1*s2/2+s2^2)/4"
                       "+ (1-exp(-2*s1))*(1-exp(-2*s2))/(16*s1*s2) + 1/(4-2*s1-2*s2)"));
        add_source(mixed, "c", crowded ? SAMPLES(many) : LAW(TB_DEGENERATE, 1));
        add_source(written, "c", crowded ? SAMPLES(many) : LAW(TB_DEGENERATE, 1));
        assert_same_moments(mixed, written, 1e-11);
    }
}

PROBLEM_TEST(a_product_of_mgfs_is_independent)
{
    tb_problem *joint = cubic(3), *apart = cubic(3);
    add_source(joint, "a;b;c", MGF("sinh(s1)/s1 * (exp(s2)-1)/s2 * exp(2*s3)*s3/s3"));
    add_source(apart, "a", LAW(TB_UNIFORM, -1, 1));
    add_source(apart, "b", LAW(TB_UNIFORM, 0, 1));
    add_source(apart, "c", LAW(TB_DEGENERATE, 2));
    assert_same_moments(joint, apart, 1e-12);
}

PROBLEM_TEST(axes_carry_draws_onto_quantities)
{
    tb_problem *turned = cubic(3), *written = cubic(3);
    const tb_source source = {.law = LAW(TB_EXPONENTIAL, 1),
                              .on = (const char *const[]){"along", "across"},
                              .on_count = 2,
                              .scale = 1,
                              .onto = (const char *const[]){"c", "a", "b"},
                              .onto_count = 3,
                              .axes = (const double[]){1, 2, 0.5, 0, -1, 1}};
    turned->sources = &source;
    turned->source_count = 1;
    add_source(written, "a;b;c", MGF("1/(1-s3-s1/2+s2)/(1-2*s3-s2)"));
    assert_same_moments(turned, written, 1e-11);
}

PROBLEM_TEST(faults_are_placed)
{
    static const double odd[] = {1, 2, 3}, infinite[] = {1, 2, 3, INFINITY};
    const tb_component negative[] = {{LAW(TB_NORMAL, 1, 0), -1, 1}};
    const tb_component faulty[] = {{LAW(TB_NORMAL, 1, 0), 1, 1}, {LAW(TB_NORMAL, -1, 0), 1, 1}};
    const struct {
        tb_law law;
        const char *place, *mention;
    } cases[] = {
        {SAMPLES(odd), "/uncertainty/0/values", "3 numbers"},
        {SAMPLES(infinite), "/uncertainty/0/values/1", "\"b\""},
        {MIXTURE(negative), "/uncertainty/0/components/0/weight", "0 or more"},
        {MIXTURE(faulty), "/uncertainty/0/components/1/sigma", "0 or more"},
        {MGF("exp(s1+s3)"), "/uncertainty/0/expression", "s1 to s2"},
        {MGF("exp(s1^2+s2^2+3*s1*s2)"), "/uncertainty/0/expression", "No distribution"},
        {MGF("1+s1^2+s2^2"), "/uncertainty/0/expression", "No distribution"},
        {MGF("exp(s1^2*s2/(s1+s2))"), "/uncertainty/0/expression", "power series"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        tb_problem *problem = cubic(2);
        add_source(problem, "a;b", cases[i].law);
        const tb_error error = failure_of(problem, TB_INVALID);
        assert_string_equal(error.place, cases[i].place);
        assert_mentions(error.detail, cases[i].mention);
    }
    tb_component endless[1];
    endless[0] = (tb_component){MIXTURE(endless), 1, 1};
    tb_problem *problem = cubic(2);
    add_source(problem, "a;b", MIXTURE(endless));
    assert_mentions(failure_of(problem, TB_TOO_LARGE).detail, "nested");
}

/* E[cos(k a)] is the real part of the characteristic function. */
PROBLEM_TEST(blocks_are_divided_and_drawn)
{
    double rows[2 * MOST_ROWS], of_rows = 0;
    scatter(rows, COUNT(rows));
    for (size_t r = 0; r < MOST_ROWS; r++) {
        of_rows += cos(6 * rows[2 * r]) / MOST_ROWS;
    }
    const tb_component parts[] = {
        {LAW(TB_NORMAL, 0.3, 1), 1, 1}, {LAW(TB_UNIFORM, -2, 0), 2, 1}, {SAMPLES(rows), 1, 1}};
    tb_problem *problem = problem_of("a'=0;b'=0", "a=0", 1, 0);
    set_outputs(problem, "cos(6*a);b");
    add_source(problem, "a;b", MIXTURE(parts));
    problem->accuracy = 1e-5;
    problem->verify.samples = 20000;
    const tb_result *result = solve(problem);
    const double mean = (cos(6) * exp(-1.62) + 2 * sin(12) / 12 + of_rows) / 4;
    const tb_monte_carlo *sampled = result->points->monte_carlo;
    assert_true(result->piece_count > 3);
    assert_false(has_warning(result, "low_accuracy"));
    assert_near(result->points->moments.mean[0], mean, 1e-5);
    assert_near(sampled->moments.mean[0], mean, 5 * sampled->standard_error.mean[0]);
}

PROBLEM_TEST(a_mixture_with_an_mgf_cannot_be_drawn)
{
    const tb_component parts[] = {{LAW(TB_NORMAL, 1, 0), 1, 1}, {MGF("1/(1-s)"), 1, 1}};
    tb_problem *problem = cubic(2);
    add_source(problem, "a;b", MIXTURE(parts));
    problem->verify.samples = 100;
    assert_mentions(failure_of(problem, TB_INVALID).detail, "cannot be sampled");
}

/* With a = b = +-1, f = a + 2 c + 3 b c has variance 1 + 4 + 9. */
TEST(a_block_is_one_input_to_sobol)
{
    static const double rows[] = {1, 1, -1, -1};
    static const char *const names[] = {"a", "b", "c"};
    const tb_source sources[] = {
        {.law = SAMPLES(rows), .on = names, .on_count = 2, .scale = 1},
        {.law = LAW(TB_NORMAL, sqrt(0.5), 0), .on = names + 2, .on_count = 1, .scale = 1},
        {.law = LAW(TB_LAPLACE, sqrt(0.5), 0), .on = names + 2, .on_count = 1, .scale = 1}};
    const tb_quantities quantities = {names, (const double[3]){0}, 3};
    const double *map = (const double[]){7, 1, 0, 2, 0, 0, 0, 0, 3, 0};
    tb_arena arena = {0};
    tb_table_set table_set = {0};
    tb_error error;
    tb_inputs inputs;
    tb_measure measure;
    tb_basis basis;
    tb_sobol_groups groups;
    double first[3], total[3], low, high;
    assert_ok(tb_inputs_build(&inputs, &arena, sources, 3, &quantities, 4, &error), error);
    assert_ok(tb_measure_init(&measure, &arena, &table_set, &inputs, inputs.loading, 2, 2, &error),
              error);
    assert_true(tb_basis_init(&basis, &arena, 3, 2));
    assert_true(tb_sobol_names(&groups, &arena, &inputs, sources));
    assert_ok(tb_sobol_of_maps(&(tb_sobol){first, total}, &map, 1, 1, &basis, &measure, &groups,
                               tb_kernels_find("baseline"), &(tb_tracker){0}, &error),
              error);
    assert_int_equal(groups.count, 3);
    for (size_t g = 0; g < 3; g++) {
        assert_string_equal(groups.names[g], ((const char *[]){"a+b", "c", "c#2"})[g]);
        assert_near(first[g], (g ? 2.0 : 1.0) / 14, 1e-13);
        assert_near(total[g], (g ? 6.5 : 10.0) / 14, 1e-13);
    }
    tb_inputs_bounds(&low, &high, &inputs, 1);
    assert_near(low, -1, 1e-15);
    assert_near(high, 1, 1e-15);
    tb_table_set_free(&table_set);
    tb_arena_free(&arena);
}
