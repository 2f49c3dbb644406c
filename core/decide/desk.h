/* What the estimates of one run share: the atlas, ways to draw its inputs, and the batch in hand.
 */
#ifndef TB_DECIDE_DESK_H
#define TB_DECIDE_DESK_H

#include "decide/latent.h"
#include "decide/reader.h"
#include "sampling/draw.h"

typedef struct {
    tb_arena arena;
    const tb_plan *plan;
    const tb_atlas *atlas;
    const tb_kernels *kernels;
    tb_watch *watch;
    tb_locator locator;
    tb_reader reader;
    tb_sampler sampler;
    tb_latent latent;
    unsigned batches; /* placed so far */

    tb_lanes *u;         /* [latent coordinate] */
    tb_lanes *z;         /* [input] */
    tb_lanes *deviation; /* [variable] */
} tb_desk;

double tb_desk_bytes(const tb_plan *plan);
/* For an atlas whose inputs can be drawn. False without memory. The desk must not be moved
 * afterwards; release its arena either way. */
bool tb_desk_init(tb_desk *desk, const tb_atlas *atlas);

/* Roughly the nanoseconds in drawing one point and reading that many outputs there. */
double tb_desk_cost(const tb_desk *desk, size_t outputs);

/* Each of these moves the reader to a batch, and now and then polls the watch. */

/* To the desk's z. */
void tb_desk_place(tb_desk *desk);
/* To the desk's u. */
void tb_desk_place_latent(tb_desk *desk);
/* To independent draws. */
void tb_desk_draw(tb_desk *desk, uint64_t seed, uint64_t batch);
/* To draws that reach far into the tails: in half of the lanes the latent normals are stretched.
 * Each weight has mean 1 and is at most 2. */
void tb_desk_draw_wide(tb_desk *desk, tb_lanes *weight, uint64_t seed, uint64_t batch);

#endif
