/* The steps that a gravity field's spectrum allows, against the field itself. */
#include "fields.h"
#include "orbits.h"

#include "integrate/arc/field_spectrum.h"
#include "kernels/nodes.h"

enum { ARCS = 24 };
static const double tolerance = 1e-12;
static const struct {
    unsigned degree;
    double height; /* km */
} cases[] = {{20, 300}, {40, 300}, {70, 300}, {70, 800}};

/* Great circles that start anywhere and head anywhere, at `share` of their sweep. */
static void place_on_arc(long double *at, int arc, double distance, double sweep, double share)
{
    const double node = 2.4 * arc, angle = 1.7 * arc + share * sweep;
    const double tilt = acos(1 - (2 * arc + 1.0) / ARCS);
    at[0] = distance * (cos(node) * cos(angle) - sin(node) * sin(angle) * cos(tilt));
    at[1] = distance * (sin(node) * cos(angle) + cos(node) * sin(angle) * cos(tilt));
    at[2] = distance * sin(angle) * sin(tilt);
}

/* The potential's first or second derivative along the radius, in units of mu / r^(order + 1). */
static double radial_derivative(const tb_gravity_field *field, const long double *at, int order)
{
    const long double h = 1e-4L;
    long double value[3];
    for (int k = 0; k < 3; k += 3 - order) {
        const long double scale = 1 + (k - 1) * h;
        value[k] =
            field_potential(field, (long double[]){scale * at[0], scale * at[1], scale * at[2]});
    }
    const long double change = order == 1 ? (value[2] - value[0]) / (2 * h)
                                          : (value[2] - 2 * value[1] + value[0]) / (h * h);
    return (double)(change * hypotl(hypotl(at[0], at[1]), at[2]) / field->mu);
}

/* The mean of the radial pull over an arc, by the Gauss rule on that many equal parts. */
static double mean_pull(const tb_gravity_field *field, int arc, double distance, double sweep,
                        int parts)
{
    double sum = 0;
    for (int part = 0; part < parts; part++) {
        for (int l = 0; l < TB_LANES; l++) {
            long double at[3];
            place_on_arc(at, arc, distance, sweep, (part + tb_gauss.time.at[l]) / parts);
            sum += tb_gauss.weight.at[l] / parts * radial_derivative(field, at, 1);
        }
    }
    return sum;
}

static double worst_quadrature(const tb_gravity_field *field, double distance, double sweep)
{
    double worst = 0;
    for (int arc = 0; arc < ARCS; arc++) {
        const double gap =
            mean_pull(field, arc, distance, sweep, 1) - mean_pull(field, arc, distance, sweep, 2);
        worst = isnan(gap) ? INFINITY : fmax(worst, fabs(gap));
    }
    return worst;
}

/* Legendre coefficients 14 and 15 of the gravity gradient, which the transition matrix feels. */
static double worst_tail(const tb_gravity_field *field, double distance, double sweep)
{
    double worst = 0;
    for (int arc = 0; arc < ARCS; arc++) {
        double tail[2] = {0};
        for (int l = 0; l < TB_LANES; l++) {
            long double at[3];
            place_on_arc(at, arc, distance, sweep, tb_gauss.time.at[l]);
            const double gradient = radial_derivative(field, at, 2);
            tail[0] += tb_legendre_tail[2].at[l] * gradient;
            tail[1] += tb_legendre_tail[3].at[l] * gradient;
        }
        worst = fmax(worst, fabs(tail[0]) + fabs(tail[1]));
    }
    return worst;
}

typedef struct {
    double sweep, roughness;
} prediction;

static prediction predict(const tb_gravity_field *field, double distance, unsigned order)
{
    tb_arena arena = {0};
    tb_field_spectrum spectrum;
    double roughness[TB_MAX_ORDER + 1] = {0};
    tb_harmonics *series = tb_harmonics_of_field(field, field->degree, field->degree);
    assert_true(series && tb_field_spectrum_init(&spectrum, &arena, series, order, tolerance));
    const double sweep = tb_field_spectrum_longest_sweep(&spectrum, distance);
    tb_field_spectrum_roughness(roughness, &spectrum, distance, sweep);
    tb_harmonics_free(series);
    tb_arena_free(&arena);
    return (prediction){sweep, roughness[1]};
}

PROBLEM_TEST(the_longest_sweep_is_safe_and_not_wasteful)
{
    for (size_t k = 0; k < COUNT(cases); k++) {
        tb_gravity_field *field = rough_field(cases[k].degree);
        const double distance = field->radius + cases[k].height;
        const double sweep = predict(field, distance, 0).sweep;
        assert_near(worst_quadrature(field, distance, sweep), 0, tolerance);
        assert_true(worst_quadrature(field, distance, 1.5 * sweep) > tolerance);
        tb_gravity_field_free(field);
    }
}

/* Too little would reject sound steps, and too much would excuse other forces' errors. */
PROBLEM_TEST(the_roughness_just_covers_what_the_field_leaves)
{
    for (size_t k = 0; k < COUNT(cases); k++) {
        tb_gravity_field *field = rough_field(cases[k].degree);
        const double distance = field->radius + cases[k].height;
        const prediction step = predict(field, distance, 1);
        const double tail = worst_tail(field, distance, step.sweep);
        assert_near(tail, 0, step.roughness);
        assert_near(step.roughness, 0, 10 * tail);
        tb_gravity_field_free(field);
    }
}

static double jacobi_integral(const tb_gravity_field *field, const double *at, double spin)
{
    const double axis = hypot(at[0], at[1]);
    return (at[3] - pow(spin * axis, 2)) / 2 - field->mu / hypot(axis, at[2]) -
           (double)field_potential(field, (long double[]){at[0], at[1], at[2]});
}

/* In low orbit, a relative error of 1e-11 in the energy moves the spacecraft by 1 cm a day. */
static void assert_jacobi_integral_holds(unsigned degree, const char *start, double span)
{
    const double spin = 7.292115e-5;
    tb_gravity_field *field = rough_field(degree);
    tb_problem *problem = orbit_of(text_of("%s;spin=%.17g", start, spin * 180 / M_PI), 0, 1);
    set_times(problem, LIST(0, 0.31 * span, span, -0.2 * span));
    set_outputs(problem, "body_x;body_y;body_z;body_vx^2+body_vy^2+body_vz^2");
    const tb_orbit orbit = {
        .body = TB_SMALL_BODY, .field = field, .degree = degree, .order = degree};
    const tb_result *result = solve_orbit(problem, orbit);
    const double first = jacobi_integral(field, result->points[0].nominal, spin);
    for (size_t k = 1; k < result->point_count; k++) {
        assert_relative(jacobi_integral(field, result->points[k].nominal, spin), first, 1e-11);
    }
    tb_gravity_field_free(field);
}

PROBLEM_TEST(a_day_in_a_rough_field_keeps_the_jacobi_integral)
{
    assert_jacobi_integral_holds(40, "x=6678;vz=7.726", 86400);
    assert_jacobi_integral_holds(55, "x=6600;vy=-9.9;vz=2.4", 86400);
    assert_jacobi_integral_holds(70, "x=6878;vy=4.728;vz=5.966", 86400);
}

PROBLEM_TEST(the_highest_degree_keeps_it_too)
{
    assert_jacobi_integral_holds(TB_MAX_GRAVITY_DEGREE, "x=6540;vy=0.1;vz=7.81", 3000);
}
