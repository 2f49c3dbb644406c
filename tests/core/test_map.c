/* Maps as values, against closed forms and against one run over both legs. */
#include "problems.h"

#include <tensorbit/map.h>

static tb_error error;

static tb_map *map_of(const tb_problem *problem)
{
    tb_map *map = NULL;
    assert_ok(tb_map_from_result(&map, solve(problem), 0, &error), error);
    return map;
}

/* x = x0 / (1 + x0 t), with a spread that one map cannot cover. */
static tb_map *split_decay(double time)
{
    tb_problem *problem = problem_of("x'=-x^2", "x=1", time, 0);
    problem->accuracy = 1e-9;
    add_source(problem, "x", (tb_law){.family = TB_UNIFORM, .fields = {-0.9, 0.9}});
    tb_map *map = map_of(problem);
    assert_true(tb_map_describe(map).piece_count > 1);
    return map;
}

static void assert_decays(const tb_map *map, double time, double reach, double allowed)
{
    enum { ROWS = 37 };
    double deviation[ROWS], x[ROWS];
    for (int row = 0; row < ROWS; row++) {
        deviation[row] = reach * cos(row);
    }
    assert_ok(tb_map_evaluate(x, map, deviation, ROWS, &error), error);
    for (int row = 0; row < ROWS; row++) {
        assert_relative(x[row], 1 / (1 / (1 + deviation[row]) + time), allowed);
    }
}

static tb_problem *pendulum(const char *values, double time, unsigned order, const char *variables)
{
    tb_problem *problem = problem_of("x'=v;v'=-k*sin(x)", values, time, order);
    expand_in(problem, variables);
    return problem;
}

PROBLEM_TEST(two_legs_compose_to_the_whole)
{
    tb_map *first = map_of(pendulum("x=1;v=0.2;k=2", 1.5, 6, "x;k")), *whole = NULL;
    double end[2];
    assert_ok(tb_map_evaluate(end, first, (double[]){0, 0}, 1, &error), error);
    tb_map *second =
        map_of(pendulum(text_of("x=%.17g;v=%.17g;k=2", end[0], end[1]), 1, 5, "x;v;k"));
    assert_ok(tb_map_compose(&whole, second, first, NULL, &error), error);
    const tb_result *want = solve(pendulum("x=1;v=0.2;k=2", 2.5, 5, "x;k"));
    assert_int_equal(tb_map_describe(whole).order, 5);
    for (size_t i = 0; i < 2; i++) {
        assert_same_row(want, tb_map_describe(whole).coefficients + i * want->term_count,
                        map_row(want, 0, i), 1e-9);
    }
    tb_map_free(whole);
    tb_map_free(first);
    first = map_of(pendulum("x=1;k=2", 1, 2, "x"));
    assert_int_equal(tb_map_compose(&whole, second, first, NULL, &error), TB_INVALID);
    assert_mentions(error.detail, "'k'");
    assert_null(whole);
    tb_map_free(first);
    tb_map_free(second);
}

PROBLEM_TEST(pieces_outlive_their_result_and_compose_on_either_side)
{
    tb_problem *brief = problem_of("x'=-x^2", "x=1", 0.01, 10);
    expand_in(brief, "x");
    tb_map *split = split_decay(2), *single = map_of(brief), *after = NULL, *before = NULL,
           *all = NULL;
    release_problems(state);
    assert_decays(split, 2, 0.9, 1e-6);
    const double origin = 1;
    assert_ok(tb_map_compose(&after, single, split, &origin, &error), error);
    assert_int_equal(tb_map_describe(after).piece_count, tb_map_describe(split).piece_count);
    assert_decays(after, 2.01, 0.9, 1e-6);
    assert_ok(tb_map_compose(&before, split, single, &origin, &error), error);
    assert_decays(before, 2.01, 0.9, 1e-6);
    assert_ok(tb_map_compose(&all, before, before, &origin, &error), error);
    assert_decays(all, 4.02, 0.8, 1e-6);
    tb_map *const maps[] = {split, single, after, before, all, NULL};
    for (size_t i = 0; maps[i]; i++) {
        tb_map_free(maps[i]);
    }
}

PROBLEM_TEST(a_stored_map_comes_back_whole_or_is_refused)
{
    tb_map *split = split_decay(2), *twice = NULL, *copy = NULL, *loaded = NULL;
    assert_ok(tb_map_compose(&twice, split, split, &(double){1}, &error), error);
    assert_ok(tb_map_copy(&copy, twice, &error), error);
    const size_t size = tb_map_store(NULL, 0, twice);
    unsigned char *bytes = test_calloc(2, size);
    tb_map_store(bytes, size, twice);
    tb_map_free(split);
    tb_map_free(twice);
    assert_int_equal(tb_map_store(bytes + size, size, copy), size);
    assert_memory_equal(bytes, bytes + size, size);
    tb_map_free(copy);
    assert_ok(tb_map_load(&loaded, bytes, size, &error), error);
    assert_decays(loaded, 4, 0.8, 1e-6);
    tb_map_free(loaded);
    assert_int_equal(tb_map_load(&loaded, bytes, size + 1, &error), TB_INVALID);
    for (size_t at = 0; at < size; at++) {
        assert_int_equal(tb_map_load(&loaded, bytes, at, &error), TB_INVALID);
        bytes[at] ^= 0xC1U; /* a changed number may still be a map, but never a fault */
        const tb_status status = tb_map_load(&loaded, bytes, size, &error);
        assert_int_equal(status, loaded ? TB_OK : TB_INVALID);
        tb_map_free(loaded);
        bytes[at] ^= 0xC1U;
    }
    test_free(bytes);
}

/* y = 2 + x / 2. Later versions must read these bytes. */
PROBLEM_TEST(the_stored_form_is_fixed)
{
    const unsigned char stored[68] = {
        '!',      'T',      'B',      'M',        'P',        '0',         '1',         [8] = 1,
        [16] = 1, [24] = 1, [32] = 1, [48] = 'x', [50] = 'y', [59] = 0x40, [66] = 0xE0, 0x3F};
    tb_map *map = NULL;
    double y = 0;
    assert_ok(tb_map_load(&map, stored, sizeof stored, &error), error);
    assert_ok(tb_map_evaluate(&y, map, &(double){3}, 1, &error), error);
    assert_near(y, 3.5, 0);
    assert_int_equal(tb_map_evaluate(&y, map, &(double){INFINITY}, 1, &error), TB_SINGULAR);
    tb_map_free(map);
}
