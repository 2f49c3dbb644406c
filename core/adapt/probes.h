/* Chooses a few weighted points of the inputs at which to measure a map's error.
 *
 * What a map leaves out grows as a high power, so its mean lies in the tails, where plain sampling
 * would not go. Candidates are drawn from the inputs tilted along the map's nonlinearity, and with
 * single inputs far out. They are then thinned in proportion to the top degrees' size. The weights
 * undo both, so a weighted sum over the points estimates an expectation. */
#pragma once

#include "adapt/comparison.h"
#include "adapt/nonlinearity.h"

typedef struct {
    size_t batches;
    int points;       /* in each */
    tb_lanes *z;      /* [batch][input], in the lanes of a comparison's points */
    tb_lanes *weight; /* [batch]; zero in the other lanes */
} tb_probes;

double tb_probes_bytes(const tb_inputs *inputs, size_t batches);
/* The choice is a function of the map and the inputs alone. It leaves `nonlinearity`
 * differentiated. False without memory. */
bool tb_probes_choose(tb_probes *probes, tb_arena *arena, tb_nonlinearity *nonlinearity,
                      size_t batches, int points);
