/* Elements in and out, against Kepler's laws. */
#include "orbits.h"

#include <string.h>

static const double degree = M_PI / 180;

static tb_orbit from_elements(const tb_parameter *elements)
{
    tb_orbit orbit = earth_at("2026-03-01");
    orbit.elements = elements;
    orbit.element_count = 6;
    return orbit;
}

#define KEPLERIAN(a, e, i, raan, argp, phase, angle)                                               \
    from_elements((const tb_parameter[]){                                                          \
        {"a", a}, {"e", e}, {"i", i}, {"raan", raan}, {"argp", argp}, {phase, angle}})

static double period_of(double a)
{
    return 2 * M_PI * sqrt(a * a * a / EARTH_MU);
}

static const double *outputs_of(const tb_orbit *orbit, const char *outputs)
{
    tb_problem *problem = earth_problem(NULL, 0, 1);
    set_outputs(problem, outputs);
    return solve_orbit(problem, *orbit)->points[0].nominal;
}

static void assert_values(const double *got, const double *want, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_near(got[i], want[i], 1e-9 * (1 + fabs(want[i])));
    }
}

PROBLEM_TEST(a_polar_periapsis_lies_over_the_pole)
{
    const tb_orbit orbit = KEPLERIAN(10000, 0.2, 90, 90, 90, "true_anomaly", 0);
    assert_values(outputs_of(&orbit, "x;y;z;vx;vy;vz;true_anomaly;mean_anomaly"),
                  LIST(0, 0, 8000, 0, -sqrt(EARTH_MU * 1.2 / 8000), 0, 0, 0));
    assert_near(outputs_of(&orbit, "altitude")[0], 8000 - 6356.752314, 1e-3);
}

PROBLEM_TEST(both_sets_round_trip)
{
    for (int k = 0; k < 12; k++) {
        const double e = 0.01 + 0.088 * k;
        const double i = 5 + 15.0 * k;
        const double raan = fmod(40 + 97.0 * k, 360);
        const double argp = fmod(300 + 53.0 * k, 360);
        const double eccentric = (3 + 32.0 * k) * degree;
        const double mean = (eccentric - e * sin(eccentric)) / degree;
        const double anomaly =
            2 * atan2(sqrt(1 + e) * sin(eccentric / 2), sqrt(1 - e) * cos(eccentric / 2)) / degree;
        const tb_parameter set[] = {{"a", 4e5},
                                    {"ex", e * cos((raan + argp) * degree)},
                                    {"ey", e * sin((raan + argp) * degree)},
                                    {"hx", tan(i * degree / 2) * cos(raan * degree)},
                                    {"hy", tan(i * degree / 2) * sin(raan * degree)},
                                    {"mean_longitude", fmod(raan + argp + mean, 360)}};
        const tb_orbit keplerian = KEPLERIAN(4e5, e, i, raan, argp, "mean_anomaly", mean);
        const tb_orbit equinoctial = from_elements(set);
        assert_values(outputs_of(&keplerian, "ex;ey;hx;hy;mean_longitude;true_longitude"),
                      LIST(set[1].value, set[2].value, set[3].value, set[4].value, set[5].value,
                           fmod(raan + argp + anomaly, 360)));
        assert_values(outputs_of(&equinoctial, "a;e;i;raan;argp;mean_anomaly;true_anomaly"),
                      LIST(4e5, e, i, raan, argp, mean, anomaly));
    }
    const tb_orbit hyperbola = KEPLERIAN(-20000, 1.5, 30, 10, 20, "true_anomaly", -40);
    assert_values(outputs_of(&hyperbola, "a;e;true_anomaly"), LIST(-20000, 1.5, 320));
}

/* After whole revolutions the cloud lies across 0 and 360, as does its node. */
PROBLEM_TEST(angles_do_not_wrap_inside_the_cloud)
{
    const tb_orbit orbit = KEPLERIAN(8000, 0.1, 50, 359.99, 0, "mean_anomaly", 0.01);
    tb_problem *problem = earth_problem(NULL, 20 * period_of(8000), 3);
    add_source(problem, "a", LAW(TB_NORMAL, 0.5));
    add_source(problem, "raan", LAW(TB_NORMAL, 0.2));
    set_outputs(problem, "a;raan;mean_anomaly;mean_longitude");
    problem->verify = (tb_verify){.samples = 400, .seed = 1};
    const tb_result *result = solve_orbit(problem, orbit);
    const tb_point *point = result->points;
    const double drift = 1.5 * 20 * 360 * 0.5 / 8000;
    const double spreads[] = {0.5, 0.2, drift, hypot(drift, 0.2)};
    for (size_t k = 0; k < COUNT(spreads); k++) {
        const size_t diagonal = tb_packed_index(COUNT(spreads), 2, (size_t[]){k, k});
        assert_relative(point->std[k], spreads[k], 1e-5);
        assert_relative(sqrt(point->monte_carlo->moments.central[2][diagonal]), spreads[k], 0.15);
        assert_near(point->monte_carlo->moments.mean[k], point->moments.mean[k], 0.2 * spreads[k]);
    }
    assert_near(point->moments.mean[1], 359.99, 1e-6);
    assert_near(point->moments.mean[2], 0.01, 1e-4);
    assert_near(point->error.covariance, 0, 1e-4);
}

/* The ends of this cloud are more than a revolution apart. */
PROBLEM_TEST(a_cloud_may_stretch_around_the_orbit)
{
    tb_orbit orbit = KEPLERIAN(9000, 0.2, 50, 10, 20, "mean_anomaly", 30);
    tb_problem *problem = earth_problem(NULL, 10 * period_of(9000), 3);
    add_source(problem, "a", LAW(TB_UNIFORM, -450, 450));
    set_outputs(problem, "mean_anomaly;true_longitude");
    problem->verify = (tb_verify){.samples = 200, .seed = 1};
    /* The first two moments of 3600 (1 + u)^-1.5, for u within 0.05 of 0. */
    const double mean = 3600 * 20 * (pow(0.95, -0.5) - pow(1.05, -0.5));
    const double spread = sqrt(3600.0 * 3600 * 5 * (pow(0.95, -2) - pow(1.05, -2)) - mean * mean);
    for (orbit.degree = 0; orbit.degree <= 2; orbit.degree += 2) {
        const tb_point *point = solve_orbit(problem, orbit)->points;
        assert_relative(sqrt(point->monte_carlo->moments.central[2][0]), spread, 0.1);
        assert_relative(sqrt(point->monte_carlo->moments.central[2][2]), spread, 0.1);
        if (orbit.degree == 0) {
            assert_relative(point->std[0], spread, 1e-4);
            assert_near(point->moments.mean[0], 30 + mean - 3600, 0.02);
        }
    }
}

/* No one map covers most of a revolution. */
PROBLEM_TEST(accuracy_is_met_on_a_wide_cloud)
{
    const tb_orbit orbit = KEPLERIAN(12000, 0.3, 50, 10, 20, "mean_anomaly", 0);
    tb_problem *problem = earth_problem(NULL, 500, 0);
    add_source(problem, "mean_anomaly", LAW(TB_UNIFORM, -170, 170));
    set_outputs(problem, "x;mean_anomaly");
    problem->accuracy = 1e-4;
    const tb_point *point = solve_orbit(problem, orbit)->points;
    assert_relative(point->std[1], 170 / sqrt(3), 1e-4);
    assert_near(point->moments.mean[1], 360 * 500 / period_of(12000), 1e-2);
}

PROBLEM_TEST(events_see_elements_and_altitude)
{
    const tb_orbit orbit = KEPLERIAN(9000, 0.2, 90, 10, 90, "mean_anomaly", 270);
    const struct {
        const char *expression;
        tb_direction direction;
        double revolutions;
    } cases[] = {{"x*vx+y*vy+z*vz", TB_INCREASING, 0.25},
                 {"sin(pi/180*true_anomaly)", TB_DECREASING, 0.75},
                 {"mean_anomaly-90", TB_INCREASING, 0.5},
                 {"mean_anomaly-90", TB_EITHER_WAY, 0.5},
                 {"true_anomaly-180", TB_EITHER_WAY, 0.75}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        const tb_event event = {cases[k].expression, cases[k].direction, .until = 10000};
        tb_problem *problem = earth_problem(NULL, 0, 3);
        problem->time_count = 0;
        problem->event = &event;
        add_source(problem, "a", LAW(TB_NORMAL, 1));
        set_outputs(problem, "t");
        const tb_point *point = solve_orbit(problem, orbit)->points;
        const double time = cases[k].revolutions * period_of(9000);
        assert_relative(point->t, time, 1e-9);
        assert_relative(point->std[0], 1.5 * time / 9000, 1e-6);
    }
}

PROBLEM_TEST(singular_sets_are_refused)
{
    const struct {
        tb_orbit orbit;
        const char *output, *place;
    } cases[] = {
        {KEPLERIAN(7000, 0, 50, 0, 0, "true_anomaly", 0), "argp", "/outputs/0"},
        {KEPLERIAN(8000, 0.1, 0, 0, 0, "true_anomaly", 0), "2*raan", "/outputs/0"},
        {KEPLERIAN(8000, 0.1, 180, 0, 0, "true_anomaly", 0), "hx", "/outputs/0"},
        {KEPLERIAN(-8000, 2, 50, 0, 0, "true_anomaly", 0), "mean_anomaly", "/outputs/0"},
        {KEPLERIAN(-8000, 2, 50, 0, 0, "mean_anomaly", 0), "x", "/elements/e"},
        {KEPLERIAN(-8000, 2, 50, 0, 0, "true_anomaly", 150), "x", "/elements/true_anomaly"},
        {KEPLERIAN(8000, 1, 50, 0, 0, "true_anomaly", 0), "x", "/elements/a"},
        {KEPLERIAN(8000, -0.1, 50, 0, 0, "true_anomaly", 0), "x", "/elements/e"},
        {KEPLERIAN(8000, 0.1, 200, 0, 0, "true_anomaly", 0), "x", "/elements/i"},
        {KEPLERIAN(8000, 0.1, 50, 0, 0, "true_longitude", 0), "x", "/elements"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        tb_problem *problem = earth_problem(NULL, 60, 1);
        set_outputs(problem, cases[k].output);
        assert_orbit_refused(problem, cases[k].orbit, cases[k].place);
    }
    const tb_orbit ring = KEPLERIAN(42164, 0, 0, 0, 0, "mean_anomaly", 75);
    assert_values(outputs_of(&ring, "ex;ey;hx;hy;mean_longitude"), LIST(0, 0, 0, 0, 75));
}
