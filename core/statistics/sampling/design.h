/* A sampling design: weighted quasi-random draws of a map's variables, for any inputs that can be
 * drawn. A weighted mean over whole batches is an unbiased estimate in each replicate.
 *
 * The inputs that matter most get the most even Sobol coordinates, and normals are first rotated so
 * that few of them matter. Unbounded inputs are drawn too wide, and the weights undo that: the
 * tails, where a moment's error lies, are then well sampled. */
#pragma once

#include "kernels/kernels.h"
#include "statistics/sampling/latent.h"
#include "statistics/sampling/sequence.h"

/* All pointers are borrowed. */
typedef struct {
    const tb_inputs *inputs;
    const double *loading; /* [variable][input] */
    size_t variables;
    const double *const *slopes; /* [row][variable]: gradients of the outputs, if any are known */
    size_t slope_count;
    const tb_kernels *kernels;
} tb_design_request;

/* Only read once made, so threads may share one. A copy with another sequence of as many
 * dimensions draws independently. */
typedef struct {
    tb_sequence sequence;
    tb_latent latent;
    const tb_kernels *kernels;
    size_t variables;
    double *loading;             /* with the normals rotated */
    struct tb_design_axis *axes; /* [dimension of the sequence] */
    double rarity;  /* about one draw in this many shows an input's rarest feature that matters */
    bool has_jumps; /* some input is discrete, or picks a row or a component */
} tb_design;

double tb_design_bytes(const tb_inputs *inputs, size_t variables);
/* The lanes of scratch that a draw needs. */
size_t tb_design_scratch(const tb_inputs *inputs);
/* Roughly the vector multiply-adds in drawing a batch. */
double tb_design_work(const tb_design *design);

/* False without memory, or if the tracker stops the run. */
bool tb_design_init(tb_design *design, tb_arena *arena, const tb_design_request *request,
                    uint64_t seed, tb_tracker *tracker);

/* Fills deviation[variable], and weights whose mean is 1. */
void tb_design_draw(tb_lanes *deviation, tb_lanes *weight, const tb_design *design,
                    tb_lanes *scratch, uint64_t batch);
