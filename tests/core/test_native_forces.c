/* The Taylor coefficients that the kernels give for harmonics, third bodies and density, in every
 * instruction set that this processor runs. */
#include "fields.h"
#include "orbits.h"

#define ATTRACTION "_attraction_x;_attraction_y;_attraction_z"
#define PLACE(at) text_of("x=%.17g;y=%.17g;z=%.17g", (at)[0], (at)[1], (at)[2])

static const char *const kernel_names[] = {"baseline", "avx2", "avx512"};

/* NULL if this processor lacks those kernels. */
static const tb_result *solve_with(const tb_problem *problem, tb_orbit orbit, const char *kernels)
{
    const tb_context context = {.kernels = tb_kernels_find(kernels)};
    const tb_result *result = NULL;
    tb_error error;
    if (context.kernels) {
        assert_ok(attempt_orbit(&result, problem, &orbit, &context, &error), error);
    }
    return result;
}

/* `step` is by the map's variables. */
static double map_at(const tb_result *result, size_t output, const double *step)
{
    double sum = 0;
    for (size_t m = result->term_count; m-- > 0;) {
        double term = map_row(result, 0, output)[m];
        for (size_t v = 0; v < result->variable_count; v++) {
            term *= pow(step[v], result->exponents[m * result->variable_count + v]);
        }
        sum += term;
    }
    return sum;
}

/* The map of the first `count` outputs gives `want` at that step. */
static void assert_map_reaches(const tb_problem *problem, tb_orbit orbit, const double *step,
                               const double *want, size_t count, double allowed)
{
    for (size_t k = 0; k < COUNT(kernel_names); k++) {
        const tb_result *result = solve_with(problem, orbit, kernel_names[k]);
        for (size_t i = 0; result && i < count; i++) {
            assert_near(map_at(result, i, step), want[i], allowed);
        }
    }
}

/* Every degree is as strong as any other there, so that none hides. */
static tb_gravity_field *field_flat_at(unsigned degree, double distance)
{
    tb_gravity_field *field = rough_field(degree);
    for (unsigned n = 2; n <= degree; n++) {
        const double gain = n * pow(distance / field->radius, n);
        for (unsigned k = n * (n + 1) / 2 + (n == 2); k < (n + 1) * (n + 2) / 2; k++) {
            field->harmonics[k].c *= gain;
            field->harmonics[k].s *= gain;
        }
    }
    return field;
}

/* The step is 0.25 radians of the shortest wave. Degree 8 of the expansion then holds 4e-10 of that
 * wave's pull, and all that is left out 1e-11. Two coefficients move too. */
static void assert_harmonics(tb_orbit orbit, unsigned degree, const double *at, const char *extra)
{
    const double distance = hypot(hypot(at[0], at[1]), at[2]);
    const double length = 0.25 * distance / (degree + 6);
    const double step[] = {0.48 * length, -0.6 * length, 0.64 * length, 2e-8, -1e-9};
    tb_gravity_field *field = field_flat_at(degree, distance);
    tb_gravity_field *changed = field_flat_at(degree, distance);
    changed->harmonics[3 * 4 / 2 + 1].c += step[3];
    changed->harmonics[degree * (degree + 1) / 2 + 2].s += step[4];
    double want[3];
    field_pull(want, changed, (double[]){at[0] + step[0], at[1] + step[1], at[2] + step[2]});

    tb_problem *problem = orbit_of(text_of("%s;vx=7%s", PLACE(at), extra), 0, 8);
    set_outputs(problem, "_body_attraction_x;_body_attraction_y;_body_attraction_z");
    expand_in(problem, text_of("x;y;z;C_3_1;S_%u_2", degree));
    orbit.field = field;
    orbit.degree = orbit.order = degree;
    assert_map_reaches(problem, orbit, step, want, 3,
                       3e-11 * hypot(hypot(want[0], want[1]), want[2]));
    tb_gravity_field_free(field);
    tb_gravity_field_free(changed);
}

PROBLEM_TEST(a_small_bodys_harmonics_expand_to_their_potentials_gradient)
{
    const tb_orbit orbit = {.body = TB_SMALL_BODY, .frame = TB_BODY};
    assert_harmonics(orbit, 3, (double[]){-9000, 300, 5000}, ";spin=0.02;spin_angle=25");
    assert_harmonics(orbit, 25, (double[]){0, 0, -6700}, ";spin=0.02;spin_angle=25");
}

PROBLEM_TEST(so_do_the_earths)
{
    tb_orbit orbit = equinox_earth();
    orbit.frame = TB_ITRF;
    assert_harmonics(orbit, 70, (double[]){3500, -4100, 4200}, "");
    assert_harmonics(orbit, 41, (double[]){-6600, 900, 0}, "");
}

static const char *newtons_law(char axis)
{
    const char *sum = "0";
    for (int moon = 0; moon < 2; moon++) {
        const char *body = moon ? "moon" : "sun";
        sum = text_of("%s+mu_%s*(_%s_%c-%c)/((_%s_x-x)^2+(_%s_y-y)^2+(_%s_z-z)^2)^1.5", sum, body,
                      body, axis, axis, body, body, body);
    }
    return sum;
}

/* Written out, the law goes through polynomial arithmetic instead. With a field, here an empty one,
 * the bodies are turned into its axes and back. */
PROBLEM_TEST(third_bodies_expand_as_newtons_law)
{
    tb_gravity_field *empty = rough_field(1);
    tb_orbit orbit = equinox_earth();
    orbit.sun = orbit.moon = true;
    orbit.field = empty;
    tb_problem *problem = orbit_of("x=150000;y=-200000;z=-60000;vx=1", 0, 7);
    set_outputs(problem, text_of(ATTRACTION ";%s;%s;%s", newtons_law('x'), newtons_law('y'),
                                 newtons_law('z')));
    expand_in(problem, "x;y;z");
    for (size_t k = 0; k < 2 * COUNT(kernel_names); k++) {
        orbit.degree = orbit.order = k % 2;
        const tb_result *result = solve_with(problem, orbit, kernel_names[k / 2]);
        for (size_t i = 0; result && i < 3; i++) {
            assert_same_row(result, map_row(result, 0, i), map_row(result, 0, 3 + i), 1e-11);
        }
    }
    tb_gravity_field_free(empty);
}

static tb_problem *density_at(double height, double f107, unsigned order)
{
    tb_problem *problem = orbit_of(
        text_of("x=%.17g;vy=7.7;f107=%.17g;mass=1;drag_area=1;cd=1", 6378.137 + height, f107), 0,
        order);
    set_outputs(problem, "log(_density)");
    return problem;
}

/* Against its own values, which test_atmosphere.c holds to the published model. */
PROBLEM_TEST(density_expands_to_its_values_nearby)
{
    static const double heights[] = {13, 60, 110, 250, 700, 3000};
    tb_orbit orbit = equinox_earth();
    orbit.drag = true;
    for (size_t k = 0; k < COUNT(heights); k++) {
        const double step[] = {0.5 + heights[k] / 200, 3};
        const double *want =
            solve_orbit(density_at(heights[k] + step[0], 123, 1), orbit)->points->nominal;
        tb_problem *problem = density_at(heights[k], 120, 8);
        expand_in(problem, "x;f107");
        assert_map_reaches(problem, orbit, step, want, 1, 1e-11);
    }
}

static tb_problem *revolution_from(const double *step, unsigned order)
{
    return orbit_of(text_of("x=%.17g;y=90;vy=5.1;vz=%.17g;C_12_7=%.17g;cd=%.17g;mu_moon=%.17g;"
                            "mass=100;drag_area=2;radiation_area=2;cr=1.5",
                            6700 + step[0], 5.8 + step[1], step[2], 2.2 + step[3], 4900 + step[4]),
                    5500, order);
}

/* Degree 3 of this map is worth 1e-4 km at the step. */
PROBLEM_TEST(the_flows_map_under_all_of_them_reaches_a_neighbour)
{
    const double step[] = {0.8, 5e-4, 1e-5, 0.5, 1000};
    tb_gravity_field *field = rough_field(30);
    tb_orbit orbit = equinox_earth();
    orbit.field = field;
    orbit.degree = orbit.order = field->degree;
    orbit.sun = orbit.moon = orbit.drag = orbit.radiation = true;
    const double *want = solve_orbit(revolution_from(step, 1), orbit)->points->nominal;
    tb_problem *problem = revolution_from((double[5]){0}, 5);
    expand_in(problem, "x;vz;C_12_7;cd;mu_moon");
    assert_map_reaches(problem, orbit, step, want, 3, 1e-7);
    tb_gravity_field_free(field);
}
