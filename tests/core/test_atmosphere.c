/* Drag and its density model. */
#include "orbits.h"

#include "astro/bodies/body.h"
#include "expr/scope.h"
#include "kernels/kernels.h"

#define SPACECRAFT "mass=100;drag_area=1;cd=2.2"

static tb_orbit in_air(void)
{
    tb_orbit orbit = equinox_earth();
    orbit.drag = true;
    return orbit;
}

/* On a tape of its own, since no trajectory may start underground. */
static double density(double altitude, double f107, double ap)
{
    tb_arena arena = {0};
    tb_builder builder = {.arena = &arena};
    tb_define(&builder, "_altitude", "%s", tb_number(&builder, altitude));
    tb_define(&builder, "f107", "%s", tb_number(&builder, f107));
    tb_define(&builder, "ap", "%s", tb_number(&builder, ap));
    tb_earth.write_density(&builder, "_density");
    tb_error error;
    tb_scope scope;
    tb_tape tape;
    uint32_t root = 0;
    const tb_tape_source source = {.graph = &scope.graph, .natives = builder.natives};
    assert_ok(tb_scope_init(&scope, &arena, builder.definition_count + 1, &error), error);
    assert_ok(tb_scope_declare_natives(&scope, builder.natives, 1, &error), error);
    assert_ok(tb_scope_define(&scope, builder.definitions, builder.definition_count, &error),
              error);
    assert_ok(tb_scope_find(&scope, &root, "_density", &error), error);
    assert_ok(tb_tape_build(&tape, &arena, &source, &root, 1, &error), error);
    tb_lanes *values = TB_NEW(&arena, tb_lanes, tape.slot_count);
    tb_kernels_find(NULL)->tape->evaluate(&tape, values, NULL);
    const double value = tape.roots->weight * values[tape.roots->slot].at[0];
    tb_arena_free(&arena);
    return value;
}

/* Global means of NRLMSISE-00 (Picone and others, 2002), from pymsis by tools/fit_atmosphere.py. */
PROBLEM_TEST(density_follows_the_published_model)
{
    static const double heights[] = {0, 30, 60, 90, 120, 200, 300, 400, 550, 700, 1000, 2000};
    static const struct {
        double f107, ap, density[COUNT(heights)];
    } published[] = {
        {70,
         4,
         {1.212, 0.01798, 0.0003134, 3.462e-06, 1.918e-08, 1.79e-10, 8.184e-12, 7.431e-13,
          3.824e-14, 5.886e-15, 1.154e-15, 9.457e-17}},
        {150,
         15,
         {1.216, 0.01804, 0.0003145, 3.329e-06, 1.993e-08, 2.977e-10, 2.733e-11, 4.425e-12,
          4.385e-13, 5.993e-14, 4.317e-15, 2.063e-16}},
        {240,
         15,
         {1.217, 0.01806, 0.0003147, 3.276e-06, 2.067e-08, 4.131e-10, 5.283e-11, 1.102e-11,
          1.519e-12, 2.673e-13, 1.595e-14, 4.747e-16}},
        {150,
         100,
         {1.221, 0.01811, 0.0003155, 3.139e-06, 2.013e-08, 3.441e-10, 3.415e-11, 5.909e-12,
          6.486e-13, 9.621e-14, 6.351e-15, 2.868e-16}},
    };
    for (size_t k = 0; k < COUNT(published); k++) {
        for (size_t i = 0; i < COUNT(heights); i++) {
            const double allowed = heights[i] < 150 ? 0.07 : heights[i] < 1000 ? 0.17 : 0.23;
            assert_relative(density(heights[i], published[k].f107, published[k].ap),
                            published[k].density[i], allowed);
        }
    }
}

PROBLEM_TEST(density_falls_from_underground_to_the_moon)
{
    for (int corner = 0; corner < 4; corner++) {
        double below = 100;
        for (int step = 0; step < 70; step++) {
            const double height = 20 * pow(1.155, step) - 50;
            const double here = density(height, corner < 2 ? 60 : 260, corner % 2 ? 0 : 200);
            assert_true(here > 0 && here < below);
            below = here;
        }
    }
    assert_true(density(35786, 260, 200) < 1e-20);
}

/* A circular orbit sinks at da/dt = -density (cd area / mass) sqrt(mu a), less the wind's share. */
PROBLEM_TEST(a_circular_orbit_sinks_at_the_classical_rate)
{
    const double a = 6378.137 + 400;
    const double speed = sqrt(EARTH_MU / a);
    const double period = 2 * acos(-1) * a / speed;
    tb_problem *problem =
        orbit_of(text_of("x=%.17g;vy=%.17g;density_scale=1.5;" SPACECRAFT, a, speed), period, 1);
    set_outputs(problem, "a");
    const double wind = pow(1 - 7.292115e-5 * a / speed, 2);
    const double rate = 1.5 * density(400, 150, 15) * 0.022 * 1000 * a * speed * wind;
    assert_relative(a - solve_orbit(problem, in_air())->points->nominal[0], rate * period, 2e-3);
}

/* From brahe 1.8.0 with the whole of NRLMSISE-00, by tools/drag_reference.py. In the last case
 * the fit is 4% high, and a polar orbit does not sample the globe evenly. */
PROBLEM_TEST(a_day_of_decay_matches_another_propagator)
{
    static const struct {
        double x, vy, vz, f107, loss, allowed;
    } cases[] = {
        {6678, 4.8, 6.054, 150, 2.2308, 0.02},
        {6778, 4.76, 6.012, 70, 0.075576, 0.02},
        {6878, 0, 7.613, 220, 0.19502, 0.1},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        tb_problem *problem = orbit_of(text_of("x=%g;vy=%g;vz=%g;f107=%g;" SPACECRAFT, cases[k].x,
                                               cases[k].vy, cases[k].vz, cases[k].f107),
                                       0, 1);
        set_times(problem, LIST(0, 86400));
        set_outputs(problem, "a");
        const tb_point *points = solve_orbit(problem, in_air())->points;
        assert_relative(points[0].nominal[0] - points[1].nominal[0], cases[k].loss,
                        cases[k].allowed);
    }
}

PROBLEM_TEST(the_map_of_drag_is_true)
{
    const tb_parameter spreads[] = {{"f107", 10},           {"ap", 1},   {"cd", 0.2},
                                    {"density_scale", 0.1}, {"mass", 5}, {"x", 0.02}};
    assert_true_map(orbit_of("x=6650;vy=5;vz=5.9;" SPACECRAFT, 4000, 3), in_air(), spreads,
                    COUNT(spreads));
}

PROBLEM_TEST(falling_to_the_ground_is_an_error)
{
    const tb_problem *problem = orbit_of("x=6500;vy=7.6;vz=1;" SPACECRAFT, 20000, 1);
    assert_mentions(orbit_failure_of(problem, in_air(), TB_SINGULAR).detail,
                    "fallen to the ground");
    assert_mentions(orbit_failure_of(problem, equinox_earth(), TB_SINGULAR).detail,
                    "fallen to the ground");
}

PROBLEM_TEST(a_perigee_just_underground_is_seen_between_the_nodes)
{
    for (int k = 0; k < 40; k++) {
        const double apogee = 6700 * pow(1.11, k);
        for (int side = -1; side <= 1; side += 2) {
            const double perigee = 6378.137 + 0.5 * side, a = (apogee + perigee) / 2;
            const double speed = sqrt(EARTH_MU * perigee / (a * apogee));
            const tb_problem *problem =
                orbit_of(text_of("x=%.17g;vy=%.17g;mu=%.17g", apogee, speed, EARTH_MU),
                         2 * M_PI * sqrt(a * a * a / EARTH_MU), 1);
            if (side < 0) {
                assert_mentions(orbit_failure_of(problem, equinox_earth(), TB_SINGULAR).detail,
                                "ground");
            } else {
                assert_relative(solve_orbit(problem, equinox_earth())->points->nominal[0], apogee,
                                1e-9);
            }
        }
    }
}

PROBLEM_TEST(reentry_ends_at_terminal_speed)
{
    tb_problem *problem = orbit_of("x=6500;vy=7.6;" SPACECRAFT, 0, 3);
    problem->time_count = 0;
    problem->event = &(tb_event){.expression = "altitude", .until = 20000};
    problem->verify.samples = 200;
    set_outputs(problem, "(x*vx+y*vy+z*vz)/sqrt(x^2+y^2+z^2);t");
    add_source(problem, "cd", LAW(TB_UNIFORM, -0.1, 0.1));
    const tb_result *result = solve_orbit(problem, in_air());
    const double terminal = sqrt(2 * 9.77 / (density(0, 150, 15) * 0.022)) / 1000;
    assert_relative(result->points->nominal[0], -terminal, 0.01);
    assert_verified(result);
}

PROBLEM_TEST(activity_outside_the_fit_is_refused)
{
    static const char *const cases[][2] = {{"f107=20", "/parameters/f107"},
                                           {"f107=400", "/parameters/f107"},
                                           {"ap=-1", "/parameters/ap"},
                                           {"ap=300", "/parameters/ap"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        const tb_problem *problem =
            orbit_of(text_of("x=7000;vy=7.5;%s;" SPACECRAFT, cases[k][0]), 60, 1);
        assert_orbit_refused(problem, in_air(), cases[k][1]);
    }
}
