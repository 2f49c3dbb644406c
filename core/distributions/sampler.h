/* Exact draws of the standard inputs z, a batch of TB_LANES at a time. */
#pragma once

#include "distributions/joint.h"
#include "distributions/variate.h"
#include "kernels/lanes.h"

/* False if it is known only by its moments, or is a mixture with such a component. */
bool tb_input_can_be_drawn(const tb_input *input);

/* Only read once made, so threads may share one. */
typedef struct tb_sampler {
    tb_variate *variates; /* [input]; zero within a block */
    size_t count;
    struct tb_block_sampler {
        const tb_joint *joint;
        struct tb_sampler *components;
    } * blocks; /* [input], at the first of each block; NULL if there is none */
} tb_sampler;

/* False without memory, or if an input's distribution cannot be drawn. */
bool tb_sampler_init(tb_sampler *sampler, tb_arena *arena, const tb_inputs *inputs);

/* Fills z[input]. For given inputs the draws depend on the seed and the batch's number alone. */
void tb_sampler_fill(tb_lanes *z, const tb_sampler *sampler, uint64_t seed, uint64_t batch);
