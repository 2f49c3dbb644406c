/* From sources to means, inputs and loadings. */
#include "laws.h"

#define ON(...)                                                                                    \
    .on = (const char *const[]){__VA_ARGS__},                                                      \
    .on_count = COUNT(((const char *const[]){__VA_ARGS__}))
#define NORMALS(...)                                                                               \
    .law.family = TB_MULTIVARIATE_NORMAL, .law.values = (const double[]){__VA_ARGS__},             \
    .law.value_count = COUNT(((const double[]){__VA_ARGS__}))

static const tb_quantities quantities = {(const char *const[]){"x", "y", "vx", "mass", "mu"},
                                         (const double[]){1, -2, 0, 300, 4}, 5};

TEST(sources_add_up)
{
    const tb_source sources[] = {
        {.law = LAW(TB_EXPONENTIAL, 2), ON("mu", "y"), .scale = -3, .relative = true},
        {NORMALS(4, 0, 0, 9), .law.mean = (const double[]){1, 2}, ON("y", "x"), .scale = 2,
         .relative = true},
        {.law = LAW(TB_DEGENERATE, 5), ON("mass"), .scale = 2},
        {.law = LAW(TB_UNIFORM, 0, 1), ON("x"), .scale = 0},
        {.law = LAW(TB_NORMAL, 7, 0), ON("x"), .scale = 1},
    };
    const double mean[] = {5, -3, 0, 310, -2};
    const double loading[4][5] = {{0, 0, 0, 6, 7}, {0, 3, -8, 0, 0}, {0}, {-6}};
    const size_t uncertain[] = {0, 1, 3, 4}, source[] = {0, 0, 1, 1, 4}, shape[] = {0, 0, 1, 1, 1};

    tb_arena arena = {0};
    tb_inputs inputs;
    tb_error error;
    assert_ok(tb_inputs_build(&inputs, &arena, sources, COUNT(sources), &quantities, 8, &error),
              error);
    assert_int_equal(inputs.uncertain_count, 4);
    assert_int_equal(inputs.input_count, 5);
    assert_int_equal(inputs.shape_count, 2);
    assert_int_equal(inputs.warning_count, 0);
    assert_memory_equal(inputs.mean, mean, sizeof mean);
    assert_memory_equal(inputs.uncertain, uncertain, sizeof uncertain);
    for (size_t j = 0; j < 5; j++) {
        assert_int_equal(inputs.inputs[j].source, source[j]);
        assert_int_equal(inputs.inputs[j].shape, shape[j]);
        assert_int_equal(inputs.inputs[j].law.family, j < 2 ? TB_EXPONENTIAL : TB_NORMAL);
        for (size_t i = 0; i < 4; i++) {
            assert_near(inputs.loading[i * 5 + j], loading[i][j], 0);
        }
    }

    assert_ok(tb_inputs_build(&inputs, &arena, NULL, 0, &quantities, 8, &error), error);
    assert_int_equal(inputs.input_count + inputs.uncertain_count, 0);
    assert_memory_equal(inputs.mean, quantities.values, sizeof mean);
    tb_arena_free(&arena);
}

TEST(a_repair_is_reported)
{
    const tb_source source = {NORMALS(2, 2.450, 2.450, 3), ON("x", "y"), .scale = 1};
    tb_arena arena = {0};
    tb_inputs inputs;
    tb_error error;
    assert_ok(tb_inputs_build(&inputs, &arena, &source, 1, &quantities, 8, &error), error);
    assert_int_equal(inputs.input_count, 1);
    assert_relative(inputs.loading[1], sqrt(3), 1e-15);
    assert_int_equal(inputs.warning_count, 1);
    assert_string_equal(inputs.warnings[0].code, "covariance_repaired");
    tb_arena_free(&arena);
}

TEST(faults_are_placed)
{
    const tb_law normal = LAW(TB_NORMAL, 10, 0);
    const tb_source sound = {.law = normal, ON("x"), .scale = 1};
    const struct {
        tb_source source;
        const char *place, *mention;
    } cases[] = {
        {{.law = normal, ON("mas"), .scale = 1}, "/uncertainty/1/on", "\"mass\""},
        {{.law = normal, ON("x", "y", "x"), .scale = 1}, "/uncertainty/1/on", "twice"},
        {{.law = normal, .scale = 1}, "/uncertainty/1/on", "nothing"},
        {{.law = normal, ON("vx"), .scale = 1, .relative = true},
         "/uncertainty/1/relative",
         "Drop"},
        {{.law = normal, ON("x"), .scale = NAN}, "/uncertainty/1/scale", "finite"},
        {{.law = normal, ON("x"), .scale = 1e308}, "/uncertainty/1", "range"},
        {{NORMALS(1, 2, 2, 1), ON("x", "y"), .scale = 1}, "/uncertainty/1/covariance", "y and x"},
        {{NORMALS(1, 0, 1), ON("x", "y"), .scale = 1}, "/uncertainty/1/covariance", "2 rows"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const tb_source sources[] = {sound, cases[i].source};
        tb_arena arena = {0};
        tb_inputs inputs;
        tb_error error;
        assert_int_equal(tb_inputs_build(&inputs, &arena, sources, 2, &quantities, 8, &error),
                         TB_INVALID);
        assert_string_equal(error.place, cases[i].place);
        assert_mentions(error.detail, cases[i].mention);
        tb_arena_free(&arena);
    }
}

TEST(the_number_of_inputs_is_limited)
{
    static tb_source sources[TB_MAX_INPUTS + 1];
    const tb_source each = {.law = LAW(TB_NORMAL, 1, 0), ON("x"), .scale = 1};
    for (size_t i = 0; i < COUNT(sources); i++) {
        sources[i] = each;
    }
    tb_arena arena = {0};
    tb_inputs inputs;
    tb_error error;
    assert_ok(tb_inputs_build(&inputs, &arena, sources, TB_MAX_INPUTS, &quantities, 8, &error),
              error);
    assert_int_equal(
        tb_inputs_build(&inputs, &arena, sources, COUNT(sources), &quantities, 8, &error),
        TB_TOO_LARGE);
    tb_arena_free(&arena);
}
