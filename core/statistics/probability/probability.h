/* The probability of a condition, by sampling what a sampler reads. */
#pragma once

#include "statistics/probability/condition.h"
#include "statistics/probability/output_sampler.h"

double tb_probability_bytes(const tb_system *system, const tb_inputs *inputs,
                            const tb_condition *condition);

/* Fills the estimate and the interval, with one of `shares` equal parts of the budget. `*lost`
 * gains the real trajectories from the failure boundary that never reached the point. False without
 * memory.
 */
bool tb_probability_estimate(tb_probability *probability, size_t *lost, tb_output_sampler *sampler,
                             const tb_condition *condition, size_t point, double shares);
