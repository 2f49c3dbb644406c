/* What the estimates of one run share: its maps or samples, ways to draw its inputs, and the batch
 * in hand.
 */
#ifndef TB_DECIDE_DESK_H
#define TB_DECIDE_DESK_H

#include "decide/latent.h"
#include "decide/reader.h"
#include "decide/sample_reader.h"
#include "distributions/sampler.h"
#include "propagate/method.h"

typedef struct {
    tb_arena arena;
    const tb_plan *plan;
    const tb_atlas *atlas; /* or NULL, with samples */
    tb_samples *samples;
    const tb_voyage *voyage;
    const tb_kernels *kernels;
    tb_watch *watch;
    tb_locator locator;
    tb_reader reader;
    tb_sample_reader sample_reader;
    double real_budget; /* nanoseconds of real trajectories for each kind of estimate */
    tb_sampler sampler;
    tb_latent latent;
    unsigned batches; /* placed so far */

    tb_lanes *u;         /* [latent coordinate] */
    tb_lanes *z;         /* [input] */
    tb_lanes *deviation; /* [variable] */
} tb_desk;

double tb_desk_bytes(const tb_plan *plan);
/* For an answer whose inputs can be drawn. False without memory. The desk must not be moved
 * afterwards; release its arena either way. */
bool tb_desk_init(tb_desk *desk, const tb_answer *answer);

/* Whether reading that point takes real trajectories. */
bool tb_desk_is_real(const tb_desk *desk, size_t point);
/* Roughly the nanoseconds in one draw, with that many outputs read at the point. */
double tb_desk_cost(const tb_desk *desk, size_t point, size_t outputs);
/* An output in the batch in hand. With samples, NaN stands for a trajectory that was lost. */
void tb_desk_read(tb_desk *desk, tb_lanes *value, size_t point, size_t output);

/* Each of these moves the reader to a batch, and now and then polls the watch. */

/* To the desk's z. */
void tb_desk_place(tb_desk *desk);
/* To the desk's u. */
void tb_desk_place_latent(tb_desk *desk);
/* To one of the samples' kept batches; u and z then mean nothing. Returns its weights. */
const tb_lanes *tb_desk_recall(tb_desk *desk, size_t batch);
/* To independent draws. */
void tb_desk_draw(tb_desk *desk, uint64_t seed, uint64_t batch);
/* To draws that reach far into the tails: in half of the lanes the latent normals are stretched.
 * Each weight has mean 1 and is at most 2. */
void tb_desk_draw_wide(tb_desk *desk, tb_lanes *weight, uint64_t seed, uint64_t batch);

#endif
