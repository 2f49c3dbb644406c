/* Monte Carlo runs, against closed forms and the scatter between seeds. */
#include "distributions/sampler.h"
#include "problems.h"

#include <stdatomic.h>
#include <time.h>

/* x stays where it starts. */
static tb_problem *still(const char *values, tb_law law, uint64_t samples, uint64_t seed)
{
    tb_problem *problem = problem_of("x'=0", values, 1, 1);
    add_source(problem, "x", law);
    problem->moments = 4;
    problem->verify = (tb_verify){samples, seed};
    return problem;
}

static const tb_monte_carlo *run_of(const tb_problem *problem)
{
    return solve(problem)->points[0].monte_carlo;
}

static double entry(const tb_moments *moments, unsigned rank, size_t i)
{
    return rank == 1 ? moments->mean[i] : moments->central[rank][i];
}

static const char *loss_warning(const tb_result *result)
{
    for (size_t w = 0; w < result->warning_count; w++) {
        if (strcmp(result->warnings[w].code, "samples_lost") == 0) {
            return result->warnings[w].detail;
        }
    }
    return "";
}

PROBLEM_TEST(every_sample_counts_once)
{
    static const unsigned counts[] = {2, 3, 17, 33, 512, 1001};
    const tb_law law = LAW(TB_NORMAL, 1, 0);
    tb_variate variate;
    assert_true(tb_variate_init(&variate, &law));
    tb_lanes z[64];
    for (size_t batch = 0; batch < COUNT(z); batch++) {
        tb_sampler_fill(&z[batch], &(tb_sampler){&variate, 1, NULL}, 5, batch);
    }
    for (size_t c = 0; c < COUNT(counts); c++) {
        const unsigned n = counts[c];
        const tb_monte_carlo *run = run_of(still("x=0", law, n, 5));
        double central[5] = {0};
        for (unsigned rank = 1; rank <= 4; rank++) {
            double sum = 0;
            for (unsigned i = 0; i < n; i++) {
                sum += pow(z[i / TB_LANES].at[i % TB_LANES] - central[1], rank);
            }
            central[rank] = sum / n;
            assert_near(entry(&run->moments, rank, 0), central[rank], 1e-12);
        }
        assert_int_equal(run->samples, n);
        assert_true(run->standard_error.central[2][0] > 0);
        if (n <= 32) {
            assert_relative(run->standard_error.mean[0], sqrt(central[2] / (n - 1)), 1e-12);
        }
    }
}

/* The map of a linear flow is exact, so only noise separates the two sets of moments. */
PROBLEM_TEST(a_linear_flow_agrees_within_the_noise)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    tb_problem *problem = problem_of("x'=v;v'=-x", "x=1;v=2", 1, 1);
    set_times(problem, LIST(2, -1));
    add_source(problem, "x", LAW(TB_GAMMA, 3, 2));
    add_source(problem, "x;v", LAW(TB_TRIANGULAR, 0, 1, 4));
    problem->moments = 4;
    problem->verify = (tb_verify){20000, 1};
    for (size_t k = 0; k < COUNT(names); k++) {
        const tb_result *result = NULL;
        tb_error error;
        assert_ok(
            attempt(&result, problem, &(tb_context){.kernels = tb_kernels_find(names[k])}, &error),
            error);
        assert_string_equal(loss_warning(result), "");
        for (const tb_point *point = result->points; point < result->points + 2; point++) {
            const tb_monte_carlo *run = point->monte_carlo;
            for (unsigned rank = 1; rank <= 4; rank++) {
                for (size_t i = 0; i <= rank; i++) {
                    assert_near(entry(&run->moments, rank, i), entry(&point->moments, rank, i),
                                4.5 * entry(&run->standard_error, rank, i));
                }
                assert_true(run->relative_error[rank] < 4 * run->noise[rank]);
            }
            const double *got = run->moments.central[2], *want = point->moments.central[2];
            assert_relative(
                run->relative_error[2],
                hypot(hypot(got[0] - want[0], got[2] - want[2]), sqrt(2) * (got[1] - want[1])) /
                    hypot(hypot(got[0], got[2]), sqrt(2) * got[1]),
                1e-12);
        }
    }
}

/* For a uniform input, ignoring the estimated mean would double the third moment's error. */
PROBLEM_TEST(standard_errors_match_the_scatter)
{
    enum { SEEDS = 200 };
    double claimed[5] = {0}, seen[5] = {0};
    const double truth[5] = {1, 0, 1.0 / 3, 0, 1.0 / 5};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const tb_monte_carlo *run = run_of(still("x=0", LAW(TB_UNIFORM, -1, 1), 500, seed));
        for (unsigned rank = 1; rank <= 4; rank++) {
            claimed[rank] += pow(entry(&run->standard_error, rank, 0), 2);
            seen[rank] += pow(entry(&run->moments, rank, 0) - truth[rank], 2);
        }
        release_problems(state);
    }
    for (unsigned rank = 1; rank <= 4; rank++) {
        assert_near(sqrt(claimed[rank] / seen[rank]), 1, 0.2);
    }
}

PROBLEM_TEST(a_large_mean_cancels_nothing)
{
    const tb_law law = LAW(TB_LAPLACE, 1e-3, 0);
    const tb_monte_carlo *near = run_of(still("x=0", law, 5000, 3));
    const tb_monte_carlo *far = run_of(still("x=1e7", law, 5000, 3));
    for (unsigned rank = 2; rank <= 4; rank++) {
        assert_near(entry(&far->moments, rank, 0), entry(&near->moments, rank, 0),
                    1e-6 * pow(1e-3, rank));
        assert_relative(entry(&far->standard_error, rank, 0), entry(&near->standard_error, rank, 0),
                        1e-5);
    }
}

PROBLEM_TEST(no_spread_gives_no_ratio)
{
    const tb_monte_carlo *run = run_of(still("x=0.1", LAW(TB_DEGENERATE, 0), 100, 0));
    assert_true(run->moments.mean[0] == 0.1 && run->moments.central[2][0] == 0);
    assert_true(run->standard_error.mean[0] == 0 && isnan(run->relative_error[2]));
}

/* A quarter of the samples have no root; those left are uniform on [0, 3]. */
PROBLEM_TEST(failed_samples_are_counted)
{
    tb_problem *problem = still("x=1", LAW(TB_UNIFORM, -2, 2), 10001, 2);
    set_outputs(problem, "sqrt(x)");
    const tb_result *result = solve(problem);
    const tb_monte_carlo *run = result->points[0].monte_carlo;
    assert_int_equal(run->samples + run->failed, 10001);
    assert_near((double)run->failed, 2500, 180);
    assert_near(run->moments.mean[0], 2 / sqrt(3), 4 * run->standard_error.mean[0]);
    assert_mentions(loss_warning(result), text_of("%u of 10001", (unsigned)run->failed));
}

/* x falls to 0 at t = x(0), which for a quarter of the samples is past the end of the search. */
PROBLEM_TEST(missed_samples_are_counted)
{
    tb_problem *problem = problem_of("x'=-1", "x=2", 1, 1);
    problem->times = NULL;
    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "x", .until = 2.5};
    add_source(problem, "x", LAW(TB_UNIFORM, -1, 1));
    problem->verify = (tb_verify){10001, 2};
    const tb_result *result = solve(problem);
    const tb_monte_carlo *run = result->points[0].monte_carlo;
    assert_int_equal(run->samples + run->missed, 10001);
    assert_near((double)run->missed, 2500, 180);
    assert_near(run->moments.mean[1], 1.75, 4 * run->standard_error.mean[1]);
    assert_mentions(loss_warning(result), text_of("%u missed", (unsigned)run->missed));
}

PROBLEM_TEST(impossible_runs_are_refused)
{
    const tb_law normal = LAW(TB_NORMAL, 1, 0);
    const tb_error error = failure_of(still("x=0", MGF("exp(s^2/2)"), 100, 0), TB_INVALID);
    assert_string_equal(error.place, "/verify");
    assert_mentions(error.detail, "/uncertainty/0");
    assert_mentions(failure_of(still("x=0", normal, 1, 0), TB_INVALID).place, "/verify/samples");
    assert_mentions(failure_of(still("x=0", normal, 10000000001, 0), TB_INVALID).place,
                    "/verify/samples");
}

/* Lends threads while `left` is positive, and stops the run at poll `stop_at`. */
typedef struct {
    atomic_int left, lent;
    int polls, stop_at;
} lender;

static bool borrow(void *user)
{
    lender *pool = user;
    if (atomic_fetch_sub(&pool->left, 1) <= 0) {
        atomic_fetch_add(&pool->left, 1);
        return false;
    }
    atomic_fetch_add(&pool->lent, 1);
    return true;
}

static void give_back(void *user)
{
    atomic_fetch_add(&((lender *)user)->left, 1);
}

/* Dawdles at first, so that the run is long enough to share on any machine. */
static bool dawdle(void *user, double progress)
{
    (void)progress;
    lender *pool = user;
    if (atomic_load(&pool->lent) == 0) {
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
        return true;
    }
    return ++pool->polls != pool->stop_at;
}

PROBLEM_TEST(spare_threads_change_no_digit)
{
    tb_problem *problem = problem_of("x'=v;v'=-sin(x)", "x=1", 2, 1);
    add_source(problem, "x;v", LAW(TB_NORMAL, 0.1, 0));
    problem->moments = 4;
    problem->verify = (tb_verify){40000, 3};
    const tb_monte_carlo *alone = run_of(problem);

    lender pool = {.left = 3};
    const tb_context context = {.monitor = {dawdle, &pool}, .spare = {borrow, give_back, &pool}};
    const tb_result *result = NULL;
    tb_error error;
    assert_ok(attempt(&result, problem, &context, &error), error);
    assert_true(pool.lent > 0);
    assert_int_equal(pool.left, 3);
    const tb_monte_carlo *shared = result->points[0].monte_carlo;
    assert_memory_equal(shared->moments.central[4], alone->moments.central[4], 5 * sizeof(double));
    assert_memory_equal(shared->standard_error.mean, alone->standard_error.mean,
                        2 * sizeof(double));

    pool = (lender){.left = 3, .stop_at = 2};
    problem->verify.samples = TB_MAX_SAMPLES;
    assert_int_equal(attempt(&result, problem, &context, &error), TB_STOPPED);
    assert_int_equal(pool.left, 3);
}
