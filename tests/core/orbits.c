#include "orbits.h"

enum { SAMPLES = 400 };

tb_problem *orbit_of(const char *values, double time, unsigned order)
{
    return problem_of("x'=0;y'=0;z'=0;vx'=0;vy'=0;vz'=0", values, time, order);
}

tb_problem *earth_problem(const double *state, double time, unsigned order)
{
    tb_problem *problem = orbit_of(text_of("mu=%.17g", EARTH_MU), time, order);
    problem->state = state;
    return problem;
}

tb_orbit earth_at(const char *date)
{
    tb_orbit orbit = {0};
    tb_time_scale scale = TB_UTC;
    tb_error error;
    assert_ok(tb_epoch_parse(&orbit.epoch, &scale, date, NULL, &error), error);
    return orbit;
}

tb_orbit equinox_earth(void)
{
    return earth_at("2020-03-20");
}

tb_status attempt_orbit(const tb_result **result, const tb_problem *problem, const tb_orbit *orbit,
                        const tb_context *context, tb_error *error)
{
    tb_orbit_problem *built = NULL;
    tb_status status = tb_orbit_problem_create(&built, problem, orbit, error);
    if (status == TB_OK) {
        status = attempt(result, tb_orbit_problem_get(built), context, error);
    }
    tb_orbit_problem_free(built);
    return status;
}

const tb_result *solve_orbit(const tb_problem *problem, tb_orbit orbit)
{
    static const tb_result none;
    const tb_result *result = &none;
    tb_error error;
    assert_ok(attempt_orbit(&result, problem, &orbit, NULL, &error), error);
    return result;
}

tb_error orbit_failure_of(const tb_problem *problem, tb_orbit orbit, tb_status status)
{
    const tb_result *result = NULL;
    tb_error error = {0};
    assert_int_equal(attempt_orbit(&result, problem, &orbit, NULL, &error), status);
    return error;
}

void assert_orbit_refused(const tb_problem *problem, tb_orbit orbit, const char *place)
{
    assert_string_equal(orbit_failure_of(problem, orbit, TB_INVALID).place, place);
}

void assert_verified(const tb_result *result)
{
    const tb_point *point = result->points;
    const tb_monte_carlo *run = point->monte_carlo;
    assert_int_equal(run->failed + run->missed, 0);
    for (size_t i = 0; i < result->output_count; i++) {
        const size_t k = tb_packed_index(result->output_count, 2, (size_t[]){i, i});
        assert_near(point->moments.mean[i], run->moments.mean[i],
                    4.5 * run->standard_error.mean[i]);
        assert_near(point->moments.central[2][k], run->moments.central[2][k],
                    4.5 * run->standard_error.central[2][k]);
    }
}

static const double *end_if_moved(tb_problem problem, tb_orbit orbit, const char *name, double step)
{
    problem.order = 1;
    problem.tolerance = 1e-15;
    add_source(&problem, name, LAW(TB_DEGENERATE, step));
    return solve_orbit(&problem, orbit)->points->nominal;
}

/* Five-point differences of the position, which are exact to the fourth degree. */
static void assert_derivatives(const tb_result *map, const tb_problem *problem, tb_orbit orbit,
                               tb_parameter spread)
{
    const double h = spread.value / 2;
    const double *end[5];
    for (int k = 0; k < 5; k++) {
        end[k] = end_if_moved(*problem, orbit, spread.name, (k - 2) * h);
    }
    const double noise = 2e-12 * hypot(hypot(end[2][0], end[2][1]), end[2][2]);
    double effect = 0;
    for (size_t i = 0; i < 3; i++) {
        const double first = (8 * (end[3][i] - end[1][i]) - (end[4][i] - end[0][i])) / 12;
        const double second =
            (16 * (end[3][i] + end[1][i]) - end[4][i] - end[0][i] - 30 * end[2][i]) / 24;
        assert_near(coefficient(map, 0, i, spread.name) * h, first, 1e-5 * fabs(first) + noise);
        assert_near(coefficient(map, 0, i, text_of("%s^2", spread.name)) * h * h, second,
                    1e-3 * fabs(second) + noise);
        effect = fmax(effect, fabs(first));
    }
    if (!(effect > 100 * noise)) {
        fail_msg("%s moves the end by only %g km, which tests nothing", spread.name, effect);
    }
}

void assert_true_map(const tb_problem *problem, tb_orbit orbit, const tb_parameter *spreads,
                     size_t count)
{
    tb_problem uncertain = *problem;
    uncertain.verify = (tb_verify){.samples = SAMPLES, .seed = 1};
    for (size_t k = 0; k < count; k++) {
        add_source(&uncertain, spreads[k].name,
                   LAW(TB_UNIFORM, -spreads[k].value, spreads[k].value));
    }
    const tb_result *map = solve_orbit(&uncertain, orbit);
    assert_verified(map);
    for (size_t k = 0; k < count; k++) {
        assert_derivatives(map, problem, orbit, spreads[k]);
    }
}
