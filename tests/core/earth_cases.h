/* Shorthand for problems about the Earth, on top of problems.h. */
#ifndef TESTS_CORE_EARTH_CASES_H
#define TESTS_CORE_EARTH_CASES_H

#include "check.h"
#include "problems.h"

#include <tensorbit/orbit.h>

#include <stdlib.h>

static const double earth_mu = 398600.4415;

static inline tb_orbit earth_at(const char *date)
{
    tb_orbit orbit = {0};
    tb_time_scale scale = TB_UTC;
    tb_error error;
    assert_ok(tb_epoch_parse(&orbit.epoch, &scale, date, NULL, &error), error);
    return orbit;
}

/* `state` is NULL where elements stand for it. */
static inline tb_problem *earth_problem(const double *state, double time, unsigned order)
{
    tb_problem *problem =
        problem_of("x'=0;y'=0;z'=0;vx'=0;vy'=0;vz'=0", text_of("mu=%.17g", earth_mu), time, order);
    problem->state = state;
    return problem;
}

static inline tb_law gaussian_of(double sigma)
{
    return (tb_law){.family = TB_NORMAL, .fields = {sigma}};
}

static inline tb_status attempt_earth(const tb_result **result, const tb_problem *base,
                                      const tb_orbit *orbit, tb_error *error)
{
    tb_orbit_problem *built = NULL;
    tb_status status = tb_orbit_problem_create(&built, base, orbit, error);
    if (status == TB_OK) {
        status = attempt(result, tb_orbit_problem_get(built), NULL, error);
    }
    tb_orbit_problem_free(built);
    return status;
}

static inline const tb_result *solve_earth(const tb_problem *base, const tb_orbit *orbit)
{
    const tb_result *result = NULL;
    tb_error error;
    assert_ok(attempt_earth(&result, base, orbit, &error), error);
    if (!result) {
        abort();
    }
    return result;
}

static inline void assert_earth_refused(const tb_problem *base, const tb_orbit *orbit,
                                        const char *place)
{
    const tb_result *result = NULL;
    tb_error error = {0};
    assert_int_equal(attempt_earth(&result, base, orbit, &error), TB_INVALID);
    assert_string_equal(error.place, place);
}

#endif
