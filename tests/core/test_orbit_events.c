/* Events on orbits about a point mass, against Kepler's equation.
 *
 * The output is the crossing's time less its closed form in that trajectory's own elements. So it
 * is zero for every real trajectory, and a few samples show any that met the wrong root. */
#include "orbits.h"

enum { SAMPLES = 48 };
static const double first_anomaly = 20; /* degrees, mean */

typedef struct {
    const char *expression;
    tb_direction direction;
    unsigned crossing;
    const char *eccentric_anomaly; /* there, in radians */
    int revolutions;               /* to add to it; they are searched for backward if negative */
} crossing;

static void assert_crossing(double a, double e, crossing sought)
{
    const double period = 2 * M_PI * sqrt(a * a * a / EARTH_MU);
    const tb_parameter elements[] = {{"a", a},     {"e", e},      {"i", 63},
                                     {"raan", 40}, {"argp", 250}, {"mean_anomaly", first_anomaly}};
    tb_orbit orbit = equinox_earth();
    orbit.elements = elements;
    orbit.element_count = COUNT(elements);

    tb_problem *problem = earth_problem(NULL, 0, 3);
    problem->time_count = 0;
    problem->event = &(tb_event){sought.expression, sought.direction, &sought.crossing, 1,
                                 (sought.revolutions < 0 ? -20 : 20) * period};
    problem->verify = (tb_verify){SAMPLES, 1};
    add_source(problem, "a", LAW(TB_UNIFORM, -1e-3 * a, 1e-3 * a));
    add_source(problem, "e", LAW(TB_UNIFORM, -0.01 * e, 0.01 * e));
    add_source(problem, "argp", LAW(TB_UNIFORM, -2, 2));
    const char *anomaly = sought.eccentric_anomaly;
    set_outputs(problem, text_of("t-(%s-e*sin(%s)+2*pi*(%d)-pi/180*%g)*sqrt(a^3/mu);t", anomaly,
                                 anomaly, sought.revolutions, first_anomaly));

    const tb_point *point = solve_orbit(problem, orbit)->points;
    const tb_monte_carlo *real = point->monte_carlo;
    const double allowed = 1e-9 * period;
    assert_near(point->nominal[0], 0, allowed);
    assert_near(point->std[0], 0, allowed);
    assert_int_equal(real->samples, SAMPLES);
    assert_near(real->moments.mean[0], 0, allowed);
    assert_near(sqrt(real->moments.central[2][0]), 0, allowed);
    assert_true(sqrt(real->moments.central[2][2]) > 1e4 * allowed);
}

#define RADIAL_SPEED "x*vx+y*vy+z*vz"

PROBLEM_TEST(apsides)
{
    assert_crossing(7000, 0.01, (crossing){RADIAL_SPEED, TB_INCREASING, 12, "0", 12});
    assert_crossing(26560, 0.74, (crossing){RADIAL_SPEED, TB_EITHER_WAY, 5, "pi", 2});
    assert_crossing(100000, 0.9, (crossing){RADIAL_SPEED, TB_INCREASING, 3, "0", -2});
}

/* At the ascending node the true anomaly is 360 less argp, and at the other 180 more. */
#define ANOMALY_AT(degrees) "2*atan(sqrt((1-e)/(1+e))*tan(pi/360*(" degrees ")))"

PROBLEM_TEST(nodes)
{
    assert_crossing(7000, 0.01, (crossing){"z", TB_INCREASING, 15, ANOMALY_AT("-argp"), 14});
    assert_crossing(26560, 0.74, (crossing){"z", TB_DECREASING, 2, ANOMALY_AT("180-argp"), 2});
    assert_crossing(7000, 0.01, (crossing){"z", TB_EITHER_WAY, 6, ANOMALY_AT("-argp"), -3});
}

PROBLEM_TEST(a_sphere)
{
    assert_crossing(24400, 0.72,
                    (crossing){"x^2+y^2+z^2-8000^2", TB_DECREASING, 3, "-acos((1-8000/a)/e)", 3});
}

/* The orbit is above it for a ninth of a revolution, about its apogee. */
PROBLEM_TEST(both_roots_of_a_shallow_crossing)
{
    const char *sphere = "sqrt(x^2+y^2+z^2)-27740";
    assert_crossing(20000, 0.4, (crossing){sphere, TB_EITHER_WAY, 3, "acos((1-27740/a)/e)", 1});
    assert_crossing(20000, 0.4, (crossing){sphere, TB_EITHER_WAY, 4, "-acos((1-27740/a)/e)", 2});
}
