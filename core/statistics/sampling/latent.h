/* The standard inputs as a function of independent standard normals u. In that space a draw can be
 * stretched into the tails, or moved a little, whatever the inputs' distributions.
 *
 * A block has one coordinate that picks its row or component, and then those that its components
 * share. */
#pragma once

#include "base/tracker.h"
#include "distributions/joint.h"
#include "kernels/lanes.h"
#include "statistics/sampling/normal_transform.h"

typedef struct {
    const tb_inputs *inputs;
    size_t count;                 /* of coordinates u */
    bool has_atoms;               /* some single value has a probability of its own */
    struct tb_latent_part *parts; /* [input], at the first of each block */
} tb_latent;

/* How many coordinates belong to an independent input, or to the block that it begins. */
size_t tb_latent_width(const tb_input *input);
size_t tb_latent_count(const tb_inputs *inputs);
double tb_latent_bytes(const tb_inputs *inputs);

/* For undivided inputs that can be drawn, which are borrowed. False without memory, or if the
 * tracker stops the run. */
bool tb_latent_init(tb_latent *latent, tb_arena *arena, const tb_inputs *inputs,
                    tb_tracker *tracker);

/* Fills z[input] from u[coordinate]. */
void tb_latent_apply(tb_lanes *z, const tb_latent *latent, const tb_lanes *u);
