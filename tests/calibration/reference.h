/* A result's real error, by tensor Gauss quadrature over real trajectories. */
#pragma once

#include "problems.h"

/* For a problem of one point. The rule grows until two in a row agree to a tenth of the error, or
 * of `resolution` if that is larger. False if they never do, or if trajectories that matter are
 * lost. */
bool find_real_error(tb_error_estimate *real, const tb_problem *problem, const tb_result *result,
                     double resolution);
