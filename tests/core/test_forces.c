/* Gravity fields, the Sun and the Moon, and radiation pressure. */
#include "fields.h"
#include "orbits.h"

#define LOW_ORBIT "x=7000;y=100;z=-300;vx=0.1;vy=6;vz=4.6"
#define SAIL "mass=10;radiation_area=100;cr=1.5"

enum { DEGREE = 70, TERMS = (DEGREE + 1) * (DEGREE + 2) / 2 };

static void assert_gradient(const tb_gravity_field *field, unsigned order, const double *at)
{
    tb_problem *problem =
        orbit_of(text_of("x=%.17g;y=%.17g;z=%.17g;spin=0", at[0], at[1], at[2]), 0, 1);
    set_outputs(problem, "_attraction_x;_attraction_y;_attraction_z");
    const tb_orbit orbit = {
        .body = TB_SMALL_BODY, .field = field, .degree = field->degree, .order = order};
    const double *pull = solve_orbit(problem, orbit)->points->nominal;

    static tb_harmonic kept[TERMS];
    tb_gravity_field cut = *field;
    cut.harmonics = kept;
    for (unsigned n = 0, k = 0; n <= field->degree; n++) {
        for (unsigned m = 0; m <= n; m++, k++) {
            kept[k] = m <= order ? field->harmonics[k] : (tb_harmonic){0};
        }
    }
    double want[3];
    field_pull(want, &cut, at);
    for (int i = 0; i < 3; i++) {
        assert_near(pull[i], want[i], 1e-8 * hypot(hypot(pull[0], pull[1]), pull[2]));
    }
}

/* All degrees are equally strong, so that none hides behind another. */
PROBLEM_TEST(harmonics_are_the_gradient_of_the_potential)
{
    static tb_harmonic harmonics[TERMS];
    const tb_gravity_field field = {.mu = 3, .radius = 2, .degree = DEGREE, .harmonics = harmonics};
    for (size_t k = 0; k < COUNT(harmonics); k++) {
        harmonics[k] = (tb_harmonic){.c = cos((double)(k * k)), .s = sin((double)(3 * k * k))};
    }
    assert_gradient(&field, DEGREE, (double[6]){1.1, -1.3, 1.08});
    assert_gradient(&field, DEGREE, (double[6]){0, 0, -2.01});
    assert_gradient(&field, DEGREE, (double[6]){-2, 0.3, 0});
    assert_gradient(&field, 9, (double[6]){0.4, 1.7, -1.1});
}

PROBLEM_TEST(the_map_of_the_earths_field_is_true)
{
    tb_orbit orbit = equinox_earth();
    orbit.degree = orbit.order = 4;
    const tb_parameter spreads[] = {{"C_2_0", 1e-5}, {"S_3_1", 1e-5}, {"mu", 10}, {"z", 2}};
    assert_true_map(orbit_of(LOW_ORBIT, 6000, 3), orbit, spreads, COUNT(spreads));
}

PROBLEM_TEST(the_map_of_the_sun_and_moon_is_true)
{
    tb_orbit orbit = equinox_earth();
    orbit.sun = orbit.moon = true;
    const tb_parameter spreads[] = {{"mu_sun", 1e10}, {"mu_moon", 500}, {"x", 20}};
    assert_true_map(orbit_of("x=150000;vy=1.5;vz=0.4", 4e5, 3), orbit, spreads, COUNT(spreads));
}

static tb_orbit in_sunlight(void)
{
    tb_orbit orbit = equinox_earth();
    orbit.radiation = true;
    return orbit;
}

PROBLEM_TEST(the_map_of_radiation_is_true_through_shadow)
{
    const tb_parameter spreads[] = {{"cr", 0.3}, {"solar_flux", 20}, {"x", 2}, {"vy", 1e-3}};
    assert_true_map(orbit_of(LOW_ORBIT ";" SAIL, 6000, 3), in_sunlight(), spreads, COUNT(spreads));
}

/* The speed that sunlight gives in a second, as a share of what it gives at one astronomical unit.
 */
static double push_at(const char *place)
{
    const tb_problem *problem = orbit_of(text_of("%s;" SAIL, place), 1, 1);
    const double gained = solve_orbit(problem, equinox_earth())->points->nominal[3] -
                          solve_orbit(problem, in_sunlight())->points->nominal[3];
    return gained / (1361 / 299792458.0 * 1.5 * 10 / 1000);
}

/* At the equinox the Sun is along x, 0.9959 astronomical units away. */
PROBLEM_TEST(sunlight_pushes_except_in_shadow)
{
    assert_relative(push_at("x=7000;vy=7.5"), 1 / (0.9959 * 0.9959), 5e-4);
    assert_near(push_at("x=-7000;vy=7.5"), 0, 1e-8);
}

/* Counts the points of the Sun's disc that the Earth's leaves uncovered. */
static double visible_share(double sun, double earth, double apart)
{
    int lit = 0;
    int all = 0;
    for (int i = -150; i <= 150; i++) {
        for (int j = -150; j <= 150; j++) {
            const double along = sun * i / 150;
            const double across = sun * j / 150;
            const bool on_disc = i * i + j * j <= 150 * 150;
            all += on_disc;
            lit += on_disc && cos(apart + along) * cos(across) < cos(earth);
        }
    }
    return (double)lit / all;
}

/* The Sun's direction is read from its push on a spacecraft in full light. */
static void assert_shadow(double r, double allowed)
{
    const tb_problem *lit = orbit_of("x=42164;vy=3;" SAIL, 1, 1);
    const double *with = solve_orbit(lit, in_sunlight())->points->nominal;
    const double *without = solve_orbit(lit, equinox_earth())->points->nominal;
    const double longitude = (with[4] - without[4]) / (with[3] - without[3]);
    const double latitude = (with[5] - without[5]) / (with[3] - without[3]);
    const double au = 149597870.7;
    const double away = 0.9959 * au + r;
    const double sun = 695700 / away;
    const double earth = asin(6378.137 / r);
    for (int step = -4; step <= 4; step++) {
        const double apart = fmax(earth, sun) + 0.3 * step * fmin(earth, sun);
        const double angle = longitude + apart * away / (away - r);
        const double push = push_at(text_of("x=%.17g;y=%.17g;z=%.17g;vz=0.1", -r * cos(angle),
                                            -r * sin(angle), -r * latitude));
        assert_near(push * pow(away / au, 2), visible_share(sun, earth, apart), allowed);
    }
}

PROBLEM_TEST(the_penumbra_follows_the_visible_disc)
{
    assert_shadow(42164, 0.003);
    assert_shadow(384400, 0.003);
    assert_shadow(2.5e6, 0.004);
}

PROBLEM_TEST(a_negative_area_is_refused)
{
    const tb_problem *problem = orbit_of(LOW_ORBIT ";mass=1;cr=1;radiation_area=-1", 1, 1);
    assert_orbit_refused(problem, in_sunlight(), "/parameters/radiation_area");
}

PROBLEM_TEST(names_in_any_order_are_the_switches)
{
    const tb_problem *problem = orbit_of(LOW_ORBIT ";drag_area=50;cd=2;" SAIL, 3000, 1);
    tb_orbit switched = equinox_earth();
    tb_orbit named = switched;
    switched.sun = switched.moon = switched.drag = switched.radiation = true;
    named.third_bodies = (const char *[]){"moon", "sun", "earth"};
    named.forces = (const char *[]){"radiation", "drag"};
    named.third_body_count = named.force_count = 2;
    assert_memory_equal(solve_orbit(problem, named)->points->nominal,
                        solve_orbit(problem, switched)->points->nominal, 6 * sizeof(double));

    named.third_body_count = 3;
    assert_orbit_refused(problem, named, "/dynamics/third_bodies/2");
    named.third_body_count = 0;
    named.body = TB_SMALL_BODY;
    assert_string_equal(orbit_failure_of(orbit_of("x=1;mu=1", 1, 1), named, TB_INVALID).place,
                        "/dynamics/forces/0");
    named.body = (tb_body)99;
    assert_orbit_refused(problem, named, "/dynamics/model");
}

#define NEAR_ROCK "x=35;y=5;z=8;vy=0.0032;vz=0.001;spin=0.019;spin_angle=25"

static tb_orbit about_rock(void)
{
    static tb_harmonic harmonics[] = {{1, 0, 0, 0},          {0, 0, 0, 0},
                                      {0, 0, 0, 0},          {-0.05, 0, 2e-4, 0},
                                      {0, 0, 0, 0},          {0.08, -0.03, 3e-4, 5e-4},
                                      {0.002, 0, 0, 0},      {0.004, 0.003, 0, 0},
                                      {0.002, -0.001, 0, 0}, {-0.01, -0.012, 0, 0}};
    static const tb_gravity_field field = {
        .mu = 4.46e-4, .mu_sigma = 1e-7, .radius = 16, .degree = 3, .harmonics = harmonics};
    return (tb_orbit){.body = TB_SMALL_BODY, .field = &field, .degree = 3, .order = 3};
}

PROBLEM_TEST(a_turning_body_keeps_the_jacobi_constant)
{
    const tb_orbit orbit = about_rock();
    tb_problem *problem = orbit_of(NEAR_ROCK, 0, 1);
    set_times(problem, LIST(0, 2e4, 1e5, -3e4));
    set_outputs(problem, "body_x;body_y;body_z;body_vx^2+body_vy^2+body_vz^2");
    const tb_result *result = solve_orbit(problem, orbit);
    const double spin = 0.019 * acos(-1) / 180;
    double jacobi[4];
    for (size_t k = 0; k < COUNT(jacobi); k++) {
        const double *at = result->points[k].nominal;
        const double axis = hypot(at[0], at[1]);
        jacobi[k] = (at[3] - pow(spin * axis, 2)) / 2 - orbit.field->mu / hypot(axis, at[2]) -
                    (double)field_potential(orbit.field, (long double[]){at[0], at[1], at[2]});
        assert_relative(jacobi[k], jacobi[0], 1e-10);
    }
}

PROBLEM_TEST(the_map_of_a_small_body_is_true)
{
    const tb_parameter spreads[] = {
        {"mu", 1e-6}, {"spin", 1e-4}, {"spin_angle", 1}, {"C_2_2", 1e-3}, {"S_3_3", 1e-3}};
    assert_true_map(orbit_of(NEAR_ROCK, 3e4, 3), about_rock(), spreads, COUNT(spreads));
}

PROBLEM_TEST(by_sigma_takes_the_fields_own_spreads)
{
    tb_orbit orbit = about_rock();
    orbit.source_settings = &(tb_source_setting){.by_sigma = true};
    tb_problem *problem = orbit_of(NEAR_ROCK, 100, 1);
    set_outputs(problem, "mu;C_2_0;C_2_2;S_2_2");
    add_source(problem, "mu;C_2_0;C_2_2;S_2_2", LAW(TB_UNIFORM, -3, 3));
    const tb_point *point = solve_orbit(problem, orbit)->points;
    const double means[] = {4.46e-4, -0.05, 0.08, -0.03};
    const double sigmas[] = {1e-7, 2e-4, 3e-4, 5e-4};
    for (size_t i = 0; i < COUNT(sigmas); i++) {
        assert_relative(point->moments.mean[i], means[i], 1e-13);
        assert_relative(point->std[i], sqrt(3) * sigmas[i], 1e-13);
    }
    problem = orbit_of(NEAR_ROCK, 100, 1);
    add_source(problem, "C_3_0", LAW(TB_NORMAL, 1));
    assert_mentions(orbit_failure_of(problem, orbit, TB_INVALID).detail, "no sigma for 'C_3_0'");
}
