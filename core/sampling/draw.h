/* Exact draws of the standard inputs z, a batch of TB_LANES at a time. */
#ifndef TB_SAMPLING_DRAW_H
#define TB_SAMPLING_DRAW_H

#include "dist/inputs.h"
#include "dist/variate.h"
#include "kernels/lanes.h"
#include "sampling/random.h"

/* False for a one-variable law that is known only by its moments. */
bool tb_law_can_be_drawn(const tb_law *law);

/* Fills every lane with an independent z. */
void tb_draw(tb_lanes *z, const tb_variate *variate, tb_random *random);

/* Only read once made, so threads may share one. */
typedef struct {
    tb_variate *variates; /* [input] */
    size_t count;
} tb_sampler;

/* False without memory, or if an input's law cannot be drawn. */
bool tb_sampler_init(tb_sampler *sampler, tb_arena *arena, const tb_inputs *inputs);

/* Fills z[input]. For given inputs the draws depend on the seed and the batch's number alone. */
void tb_sampler_fill(tb_lanes *z, const tb_sampler *sampler, uint64_t seed, uint64_t batch);

#endif
