/* Draws the inputs and reads the outputs, of a map or of samples, a batch at a time. */
#pragma once

#include "map/piecewise.h"

#include "distributions/sampler.h"
#include "statistics/probability/sample_reader.h"
#include "statistics/sampling/latent.h"

typedef struct {
    tb_arena arena;
    const tb_system *system;
    const tb_variables *variables;
    tb_samples *samples; /* or NULL, with a map */
    const tb_ensemble_setup *setup;
    const tb_kernels *kernels;
    tb_tracker *tracker;
    tb_evaluator evaluator;
    tb_sample_reader sample_reader;
    double real_budget; /* nanoseconds of real trajectories for each kind of estimate */
    tb_sampler input_sampler;
    tb_latent latent;
    unsigned batches; /* placed so far */

    tb_lanes *u;         /* [latent coordinate] */
    tb_lanes *z;         /* [input] */
    tb_lanes *deviation; /* [variable] */
} tb_output_sampler;

/* Without its evaluator or its sample reader. */
double tb_output_sampler_bytes(const tb_variables *variables);
/* For inputs that can be drawn, and either samples or a map with a row for each output of each
 * point. All are borrowed. False without memory; release its arena either way. */
bool tb_output_sampler_init(tb_output_sampler *sampler, const tb_variables *variables,
                            const tb_ensemble_setup *setup, const tb_piecewise_map *map,
                            tb_samples *samples, tb_tracker *tracker);

/* Whether reading that point takes real trajectories. */
bool tb_output_sampler_is_real(const tb_output_sampler *sampler, size_t point);
/* Roughly the nanoseconds in one draw, with that many outputs read at the point. */
double tb_output_sampler_cost(const tb_output_sampler *sampler, size_t point, size_t outputs);
/* An output in the batch in hand. With samples, NaN stands for a trajectory that was lost. */
void tb_output_sampler_read(tb_output_sampler *sampler, tb_lanes *value, size_t point,
                            size_t output);

/* Each of these moves the sampler to a batch, and now and then polls the tracker. */

/* To the sampler's z. */
void tb_output_sampler_place(tb_output_sampler *sampler);
/* To the sampler's u. */
void tb_output_sampler_place_latent(tb_output_sampler *sampler);
/* To one of the samples' kept batches; u and z then mean nothing. Returns its weights. */
const tb_lanes *tb_output_sampler_recall(tb_output_sampler *sampler, size_t batch);
/* To independent draws. */
void tb_output_sampler_draw(tb_output_sampler *sampler, uint64_t seed, uint64_t batch);
/* To draws that reach far into the tails: in half of the lanes the latent normals are stretched.
 * Each weight has mean 1 and is at most 2. */
void tb_output_sampler_draw_wide(tb_output_sampler *sampler, tb_lanes *weight, uint64_t seed,
                                 uint64_t batch);
