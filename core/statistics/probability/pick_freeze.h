/* Sobol indices of several maps, or of samples, by pick-freeze sampling: Saltelli's estimator for
 * the first-order indices, and Jansen's for the totals. */
#pragma once

#include "moments/sobol.h"
#include "statistics/probability/output_sampler.h"

double tb_pick_freeze_bytes(const tb_system *system, size_t inputs);
/* How many pairs of draws each point gets. */
size_t tb_pick_freeze_draws(const tb_output_sampler *sampler, const tb_sobol_groups *groups);

/* Fills the indices of all finished points, which start at zero. False without memory. */
bool tb_pick_freeze_estimate(tb_point *points, tb_output_sampler *sampler,
                             const tb_sobol_groups *groups);
