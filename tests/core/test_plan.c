/* Plans: their settings, their memory estimate, and their progress. */
#include "problems.h"

#include <malloc.h>

typedef struct {
    size_t calls, stop_at, peak_bytes;
    double progress;
    bool went_back;
} observer;

/* Sanitizers bring their own allocator, which leaves these figures at zero. */
static size_t heap_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static bool observe(void *user, double progress)
{
    observer *seen = user;
    const size_t bytes = heap_bytes();
    seen->peak_bytes = bytes > seen->peak_bytes ? bytes : seen->peak_bytes;
    seen->went_back |= !(progress >= seen->progress);
    seen->progress = progress;
    return ++seen->calls != seen->stop_at;
}

static tb_status run_observed(observer *seen, const tb_problem *problem)
{
    const tb_result *result = NULL;
    tb_error error;
    return attempt(&result, problem, &(tb_context){.monitor = {observe, seen}}, &error);
}

static tb_problem *orbit(const char *uncertain, unsigned order, unsigned moments)
{
    tb_problem *problem = model_problem("two_body", "x=1;vy=1;vz=0.2;mu=1", 1, order);
    add_source(problem, uncertain, LAW(TB_NORMAL, 0.01));
    problem->moments = moments;
    return problem;
}

PROBLEM_TEST(progress_rises_to_one)
{
    tb_problem *problem = orbit("x;mu", 3, 4);
    set_times(problem, LIST(9, -4, 0, 2, 2, -4));
    observer seen = {0};
    assert_int_equal(run_observed(&seen, problem), TB_OK);
    assert_false(seen.went_back);
    assert_near(seen.progress, 1, 1e-12);
}

PROBLEM_TEST(stops_wherever_it_is_asked)
{
    const tb_problem *problem = orbit("x;y;mu", 3, 6);
    observer whole = {0};
    assert_int_equal(run_observed(&whole, problem), TB_OK);
    for (size_t call = 1; call <= whole.calls; call++) {
        observer seen = {.stop_at = call};
        assert_int_equal(run_observed(&seen, problem), TB_STOPPED);
        assert_int_equal(seen.calls, call);
    }
}

static tb_problem *wrapped_orbit(void)
{
    static const double time = 300;
    tb_problem *problem = orbit("x;y;mu", 0, 3);
    set_times(problem, &time, 1);
    problem->keep_map = false;
    problem->accuracy = 0.01;
    problem->method = TB_METHOD_SAMPLES;
    return problem;
}

PROBLEM_TEST(samples_stop_wherever_they_are_asked)
{
    enum { PLACES = 40 };
    const tb_problem *problem = wrapped_orbit();
    observer whole = {0};
    assert_int_equal(run_observed(&whole, problem), TB_OK);
    for (size_t place = 1; place <= PLACES; place++) {
        observer seen = {.stop_at = whole.calls * place / PLACES};
        assert_int_equal(run_observed(&seen, problem), TB_STOPPED);
        assert_int_equal(seen.calls, seen.stop_at);
    }
}

static void check_estimate(const tb_problem *problem)
{
    tb_plan *plan = NULL;
    tb_error error;
    assert_ok(tb_plan_create(&plan, problem, SIZE_MAX, &error), error);
    const size_t estimate = tb_plan_measure(plan).memory_bytes;
    tb_plan_free(plan);
    if (problem->order > 0) {
        assert_int_equal(tb_plan_create(&plan, problem, estimate - 1, &error), TB_TOO_LARGE);
    }
    const size_t before = heap_bytes();
    observer seen = {0};
    assert_int_equal(run_observed(&seen, problem), TB_OK);
    assert_in_range(seen.peak_bytes, before, before + estimate);
}

PROBLEM_TEST(memory_estimate_covers_the_peak)
{
    check_estimate(orbit("x;y;z;vx;vy;vz;mu", 7, 2));
    check_estimate(orbit("x;y;z;vx;vy;vz", 4, 6));
    check_estimate(wrapped_orbit());
    static const double times[5000];
    tb_problem *many = orbit("x", 1, 2);
    set_times(many, times, COUNT(times));
    check_estimate(many);
    many = orbit("x;y", 2, 6);
    set_times(many, times, 500);
    check_estimate(many);
}

static void check_refused(const tb_problem *problem, const char *place)
{
    const tb_error error = failure_of(problem, TB_INVALID);
    assert_mentions(error.place, place);
}

PROBLEM_TEST(bad_settings_are_placed)
{
    check_refused(orbit("x", 13, 4), "/order");
    check_refused(orbit("x", 2, 7), "/moments");
    check_refused(orbit("w", 2, 2), "/uncertainty/0/on");
    check_refused(problem_of("x'=1", "x=nan", 1, 1), "/state/0");
    check_refused(problem_of("x'=1", "", INFINITY, 1), "/times/0");
    tb_problem *problem = orbit("x", 2, 2);
    expand_in(problem, "y;w");
    check_refused(problem, "/expand_in/1");
    problem = orbit("x", 2, 2);
    problem->tolerance = -1;
    check_refused(problem, "/tolerance");
    failure_of(orbit("x;y;z;vx;vy;vz;mu", 12, 6), TB_TOO_LARGE);
}
