/* What the first few real trajectories decide at each point: the centre of its sums, and its
 * control variate. */
#pragma once

#include "adapt/partition.h"
#include "statistics/sampling/batches.h"
#include "statistics/sampling/estimate.h"

/* `nominal` stands in if no trajectory arrived. */
void tb_pilot_centre(double *centre, const tb_batches *pilot, size_t point, const double *nominal);

/* For an estimate that has its centre and its rounding. `control` is made from `map`, which has one
 * piece. False without memory. */
bool tb_pilot_choose_control(tb_estimate *estimate, tb_control *control, const tb_partition *map,
                             const tb_moment_layout *layout, const tb_batches *pilot, size_t point);
