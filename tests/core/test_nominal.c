/* A result notices when its own nominal is off, and counts its work. */
#include "problems.h"

/* (1 + x)^n, multiplied out, less itself: zero but for rounding. */
static const char *expanded_zero(int n)
{
    const char *sum = "1";
    double binomial = 1;
    for (int k = 1; k <= n; k++) {
        binomial = binomial * (n - k + 1) / k;
        sum = text_of("%s+%.17g*x^%d", sum, binomial, k);
    }
    return text_of("(%s-(1+x)^%d)", sum, n);
}

/* However badly the terms cancel, the oscillator is right or says that it is not. */
PROBLEM_TEST(test_cancellation_is_never_silent)
{
    unsigned quiet = 0, warned = 0;
    for (int n = 2; n <= 38; n += 6) {
        const tb_result *result = solve_within(
            problem_of(text_of("x'=v;v'=-x+%s", expanded_zero(n)), "x=1", 10, 1), SIZE_MAX);
        if (has_warning(result, "tolerance_not_met")) {
            warned++;
        } else {
            quiet++;
            assert_near(result->points->nominal[0], cos(10), 1e-9);
        }
    }
    assert_true(quiet >= 2 && warned >= 2);
}

PROBLEM_TEST(test_a_chaotic_nominal_is_not_claimed)
{
    const char *lorenz = "x'=10*(y-x);y'=x*(28-z)-y;z'=x*y-8/3*z";
    assert_int_equal(solve_within(problem_of(lorenz, "x=1;y=1;z=1", 5, 1), SIZE_MAX)->warning_count,
                     0);
    const tb_result *late = solve_within(problem_of(lorenz, "x=1;y=1;z=1", 60, 1), SIZE_MAX);
    assert_true(has_warning(late, "tolerance_not_met"));
    assert_mentions(late->warnings[0].detail, "second integration");
}

PROBLEM_TEST(test_work_grows_with_the_span_and_the_maps)
{
    const tb_work brief = solve(problem_of("x'=v;v'=-x", "x=1", 100, 1))->work;
    const tb_work tenfold = solve(problem_of("x'=v;v'=-x", "x=1", 1000, 1))->work;
    assert_int_equal(brief.maps, 1);
    assert_relative((double)tenfold.steps, 10 * (double)brief.steps, 0.4);

    tb_problem *wave = problem_of("x'=0", "x=0", 1, 0);
    set_outputs(wave, "sin(30*x)");
    add_source(wave, "x", LAW(TB_UNIFORM, -1, 1));
    const tb_result *divided = solve_within(wave, SIZE_MAX);
    assert_true(divided->piece_count > 1 && divided->work.maps >= 2 * divided->piece_count - 1);
}
