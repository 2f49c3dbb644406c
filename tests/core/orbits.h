/* Shorthand for problems under real forces, on top of problems.h. */
#pragma once

#include "problems.h"

#include <tensorbit/orbit.h>

#define EARTH_MU 398600.4415

/* `values` gives x to vz and the parameters, as "x=7000;vy=7.5;mass=100". */
tb_problem *orbit_of(const char *values, double time, unsigned order);
/* `state` is NULL where elements stand for it. */
tb_problem *earth_problem(const double *state, double time, unsigned order);
/* The Earth as a point mass, at a date in UTC or at 2020-03-20. */
tb_orbit earth_at(const char *date);
tb_orbit equinox_earth(void);
/* As `attempt`. */
tb_status attempt_orbit(const tb_result **result, const tb_problem *problem, const tb_orbit *orbit,
                        const tb_context *context, tb_error *error);
const tb_result *solve_orbit(const tb_problem *problem, tb_orbit orbit);
/* An orbit that must fail with that status, whether in building, planning or running. */
tb_error orbit_failure_of(const tb_problem *problem, tb_orbit orbit, tb_status status);
void assert_orbit_refused(const tb_problem *problem, tb_orbit orbit, const char *place);

/* With each quantity of `spreads` uniform within that much of its value, the map's first and second
 * derivatives agree with finite differences, and its moments with Monte Carlo. */
void assert_true_map(const tb_problem *problem, tb_orbit orbit, const tb_parameter *spreads,
                     size_t count);
/* The first point's means and variances are within 4.5 standard errors of its Monte Carlo run's. */
void assert_verified(const tb_result *result);
