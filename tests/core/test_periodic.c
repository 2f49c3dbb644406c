/* Periodic orbits, against published stability indices, closed forms and closure. */
#include "check.h"
#include "problems.h"

#include "base/numeric.h"
#include "integrate/periodic/periodic.h"
#include "integrate/periodic/stability.h"
#include "run/plan.h"

#include <string.h>

enum { MOST_POLLS = 100000 }; /* enough for an orbit of 16 turns */

static const double turn = 6.283185307179586;
static tb_arena arena;

static int release(void **state)
{
    tb_arena_free(&arena);
    return release_problems(state);
}

static bool count_down(void *user, double progress)
{
    (void)progress;
    size_t *left = user;
    return --*left > 0;
}

/* The problem's one time is the period. */
static tb_status correct(tb_periodic *orbit, tb_problem problem, size_t polls, tb_error *error)
{
    tb_plan *plan = NULL;
    problem.period = problem.times[0] - problem.start;
    assert_ok(tb_plan_create(&plan, &problem, 1U << 30U, error), *error);
    tb_tracker tracker = {.monitor = {count_down, &polls}};
    const tb_orbit_guess guess = {
        &plan->system.closure,   problem.state,         problem.start, problem.period,
        plan->problem.tolerance, tb_kernels_find(NULL), &tracker};
    const tb_status status = tb_periodic_correct(orbit, &arena, &guess, error);
    tb_plan_free(plan);
    return status;
}

/* An orbit that an ordinary run brings back to its start. */
static tb_periodic closed_orbit(tb_problem *problem, double allowed)
{
    tb_periodic orbit;
    tb_error error;
    assert_ok(correct(&orbit, *problem, MOST_POLLS, &error), error);
    tb_problem again = *problem;
    again.state = orbit.state;
    const tb_result *result = solve(&again);
    for (size_t i = 0; i < orbit.state_count; i++) {
        assert_near(result->points[0].nominal[i], orbit.state[i], allowed);
    }
    return orbit;
}

static void assert_refused(const tb_problem *problem, const char *words)
{
    tb_periodic orbit;
    tb_error error = {0};
    assert_int_equal(correct(&orbit, *problem, 30000, &error), TB_NOT_CONVERGED);
    if (!strstr(error.detail, words)) {
        fail_msg("'%s' is not in: %s", words, error.detail);
    }
}

static tb_problem *earth_moon(const char *state, double period)
{
    return model_problem("cr3bp", text_of("mu=0.01215;%s", state), period, 1);
}

static const struct {
    double x, z, vy, vz, period, stability[2];
} published[] = {
    {1.069, 0.2013, -0.1848, 0, 2.174, {1.957, 0.18}},
    {1.159, -0.1255, -0.209, 0, 3.266, {355.101, 0.793}},
    {1.159, 0.1255, -0.209, 0, 3.266, {355.101, 0.793}},
    {1.091, -0.2014, -0.2092, 0, 2.512, {5.961, 1.655}},
    {0.6431, 0, 0.8177, 0, 5.369, {1.662, 0.797}},
    {0.8905, 0, -0.3611, -0.9773, 6.168, {362.293, 17.183}},
};

static tb_problem *published_problem(size_t p, int digits)
{
    return earth_moon(text_of("x=%.*g;z=%.*g;vy=%.*g;vz=%.*g", digits, published[p].x, digits,
                              published[p].z, digits, published[p].vy, digits, published[p].vz),
                      published[p].period);
}

TEST_WITH(published_orbits_close_from_four_digits_or_three, NULL, release)
{
    for (size_t p = 0; p < COUNT(published); p++) {
        for (int digits = 3; digits <= 4; digits++) {
            tb_problem *problem = published_problem(p, digits);
            const tb_periodic orbit = closed_orbit(problem, 2e-11);
            assert_int_equal(orbit.stability_count, 2);
            assert_relative(orbit.stability[0], published[p].stability[0], 0.02);
            assert_relative(orbit.stability[1], published[p].stability[1], 0.02);
            for (size_t i = 0; i < 6; i++) {
                assert_near(orbit.state[i], problem->state[i], problem->state[i] == 0 ? 0 : 6e-3);
            }
        }
    }
}

TEST_WITH(a_guess_with_no_symmetry_finds_the_same_orbit, NULL, release)
{
    uint64_t seed = 1;
    for (size_t p = 0; p < COUNT(published); p++) {
        tb_problem *problem = published_problem(p, 4);
        const tb_periodic want = closed_orbit(problem, 2e-11);
        double guess[6];
        problem->state = guess;
        for (int trial = 0; trial < 4; trial++) {
            for (size_t i = 0; i < 6; i++) {
                guess[i] = want.state[i] + 2e-3 * (tb_lcg_next(&seed) - 0.5);
            }
            const tb_periodic got = closed_orbit(problem, 2e-11);
            assert_relative(got.stability[0], want.stability[0], 1e-8);
            assert_relative(got.stability[1], want.stability[1], 1e-8);
            for (size_t i = 0; i < 6; i++) {
                /* Nearness counts in each state's size, and those differ severalfold. */
                assert_near(got.state[i], guess[i], 3e-3);
            }
        }
    }
}

TEST_WITH(kepler_orbits_obey_the_third_law_in_any_units, NULL, release)
{
    const char *const states[] = {"x=7000;vy=7.546", "x=6000;y=900;z=-300;vx=-1;vy=7;vz=5"};
    for (size_t i = 0; i < 2 * COUNT(states); i++) {
        const double axis = i % 2 ? 7100 : 7010;
        const double period = (i < 2 ? 1 : 16) * turn * sqrt(pow(axis, 3) / 398600);
        const tb_periodic orbit = closed_orbit(
            model_problem("two_body", text_of("mu=398600;%s", states[i % 2]), period, 1), 1e-6);
        const double *x = orbit.state;
        const double speed = hypot(x[3], hypot(x[4], x[5]));
        assert_relative(2 / hypot(x[0], hypot(x[1], x[2])) - speed * speed / 398600, 1 / axis,
                        1e-11);
        assert_int_equal(orbit.stability_count, 2);
        assert_near(orbit.stability[0], 2, 1e-7);
        assert_near(orbit.stability[1], 2, 1e-7);
    }
}

/* Arenstorf's orbit starts in a close pass of the Moon. */
TEST_WITH(a_sensitive_orbit_gains_its_published_digits, NULL, release)
{
    const tb_periodic orbit = closed_orbit(
        model_problem("cr3bp", "mu=0.012277471;x=0.994;vy=-2.002", 17.0652165601579625, 1), 1e-8);
    assert_near(orbit.state[0], 0.994, 1e-12);
    assert_near(orbit.state[4], -2.00158510637908, 1e-10);
}

TEST_WITH(a_nearly_degenerate_orbit_is_found, NULL, release)
{
    const char *const states[] = {"y=1.36935;vx=0.7705274460641995;vy=-0.3844063518139726",
                                  "y=1.369;vx=0.7705;vy=-0.3844", "y=1.37;vx=0.771;vy=-0.384"};
    for (size_t i = 0; i < COUNT(states); i++) {
        const char *values = text_of("mu=1.901109735892602e-07;x=0.5;%s", states[i]);
        const tb_periodic orbit =
            closed_orbit(model_problem("cr3bp", values, 6.283187852717528, 1), 2e-11);
        assert_near(orbit.state[1], 1.36935, i == 0 ? 1e-6 : 1e-3);
        assert_near(orbit.stability[0], 2, 1e-3);
    }
}

TEST_WITH(a_forced_system_has_no_trivial_multiplier, NULL, release)
{
    tb_problem *problem = problem_of("x'=v;v'=cos(t)-2*x", "x=0.54;v=-0.84", 1 + turn, 1);
    problem->start = 1;
    tb_periodic orbit = closed_orbit(problem, 1e-12);
    assert_near(orbit.state[0], cos(1), 1e-12);
    assert_int_equal(orbit.stability_count, 1);
    assert_near(orbit.stability[0], fabs(2 * cos(turn * sqrt(2))), 1e-11);

    /* The guess's zero cannot be kept. */
    orbit = closed_orbit(problem_of("x'=v;v'=cos(t)-2*x-0.02*v", "x=1", turn, 1), 1e-12);
    assert_near(orbit.state[1], 0.02 / 1.0004, 1e-12);
    assert_int_equal(orbit.stability_count, 2);
    assert_near(orbit.stability[1], 2 * exp(-0.01 * turn), 1e-11);
}

TEST_WITH(a_limit_cycle_is_met_at_the_nearest_point, NULL, release)
{
    const char *cycle = "x'=g*x-y;y'=g*y+x;g=0.25*(1-x^2-y^2)";
    const tb_periodic orbit = closed_orbit(problem_of(cycle, "x=0.603;y=0.804", turn, 1), 1e-12);
    assert_near(orbit.state[0], 0.6, 2e-4);
    assert_near(hypot(orbit.state[0], orbit.state[1]), 1, 1e-12);
    assert_int_equal(orbit.stability_count, 1);
    assert_relative(orbit.stability[0], 2 * exp(-0.5 * turn), 1e-10);
    assert_refused(problem_of(cycle, "x=1", 6.28, 1), "gap");
}

TEST_WITH(what_is_not_the_orbit_is_refused, NULL, release)
{
    assert_refused(problem_of("x'=v;v'=-x", "x=1", 6, 1), "equilibrium");
    assert_refused(problem_of("x'=v;v'=-sin(x)", "x=0", 7, 1), "equilibrium");
    assert_refused(problem_of("x'=v;v'=-sin(x)", "x=1", 7.5, 1), "too far");
    assert_refused(problem_of("x'=1", "x=1", 1, 1), "misses closure");
    assert_refused(model_problem("two_body", "mu=1;x=1", turn, 1), "singularity");
    assert_refused(model_problem("two_body", "mu=1;x=1;vy=2", turn, 1), "misses closure");
    assert_refused(model_problem("two_body", "mu=1;x=1;vy=1", 1e9, 1), "too many steps");
    assert_refused(earth_moon("x=1.159;z=0.1255;vy=-0.209", 1), "misses closure");
}

TEST_WITH(a_correction_can_be_stopped, NULL, release)
{
    for (size_t polls = 1; polls < 150; polls += 7) {
        tb_periodic orbit;
        tb_error error;
        assert_int_equal(correct(&orbit, *published_problem(1, 4), polls, &error), TB_STOPPED);
    }
}

/* Of the companion matrix with those roots, its states in very different units. */
static size_t indices_of(double *indices, const double complex roots[6])
{
    double complex polynomial[7] = {1};
    double complex matrix[36] = {0};
    double complex values[6];
    for (size_t r = 0; r < 6; r++) {
        for (size_t i = r + 1; i > 0; i--) {
            polynomial[i] -= roots[r] * polynomial[i - 1];
        }
    }
    for (size_t j = 0; j < 6; j++) {
        matrix[j] = -creal(polynomial[j + 1]) * pow(1e3, (double)j);
        if (j > 0) {
            matrix[j * 6 + j - 1] = 1e-3;
        }
    }
    assert_true(tb_eigenvalues(values, matrix, 6));
    return tb_stability_indices(indices, values, 6, true);
}

TEST(indices_are_accurate_beside_a_defective_pair)
{
    double indices[6];
    const double complex l = 3 * cexp(2 * I);
    assert_int_equal(indices_of(indices, (double complex[]){1, 1, l, conj(l), 1 / l, 1 / conj(l)}),
                     2);
    assert_relative(indices[0], -10 * cos(2) / 3, 1e-12);
    assert_relative(indices[1], -10 * cos(2) / 3, 1e-12);
    assert_int_equal(indices_of(indices, (double complex[]){1, 1, -1e3, -1e-3, cexp(I), cexp(-I)}),
                     2);
    assert_relative(indices[0], 1000.001, 1e-12);
    assert_relative(indices[1], 2 * cos(1), 1e-11);
}
