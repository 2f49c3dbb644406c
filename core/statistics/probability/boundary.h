/* The map's own error in a probability. While it is estimated, a boundary learns how much
 * probability lies at each distance from the failure boundary, and keeps the draws nearest to it.
 * Real trajectories from those show how far it really lies from where the map puts it. */
#pragma once

#include "statistics/probability/limit_state.h"

enum { TB_BOUNDARY_BATCHES = 6, TB_BOUNDARY_BINS = 512 };

typedef struct {
    tb_limit_state *limit_state;
    size_t batches;
    double mass[2][TB_BOUNDARY_BINS]; /* [holds][logarithm of the score's size] */
    double draws;                     /* that the masses must be divided by */
    double typical;                   /* draws of less weight than this are less often kept */

    tb_lanes *kept; /* [batch][input] */
    double distance[TB_BOUNDARY_BATCHES * TB_LANES];
    size_t count, farthest;

    tb_ensemble *ensemble;
    tb_lanes *outputs;
} tb_boundary;

double tb_boundary_bytes(const tb_system *system, size_t inputs);
/* For 1 to TB_BOUNDARY_BATCHES batches of trajectories. False without memory.  */
bool tb_boundary_init(tb_boundary *boundary, tb_arena *arena, tb_limit_state *limit_state,
                      size_t batches);

/* Forgets all draws. */
void tb_boundary_reset(tb_boundary *boundary, double typical);
/* Takes in one lane of the sampler's batch. The caller adds to `draws`. */
void tb_boundary_note(tb_boundary *boundary, int lane, double score, double weight);

/* Widens the interval by the probability that the map may put on the wrong side. Returns how many
 * of the trajectories from the boundary were lost. */
size_t tb_boundary_widen(tb_boundary *boundary, tb_probability *probability);
