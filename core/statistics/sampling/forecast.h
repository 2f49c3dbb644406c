/* What samples cost, and how many more an accuracy needs. Work is as tb_piece_work counts it. */
#pragma once

#include "statistics/sampling/samples.h"

/* Roughly the work of tb_samples_create, if the trajectories that check one map take `probe_work`.
 */
double tb_samples_pilot_work(const tb_moment_request *request, tb_sampling_options options,
                             double probe_work);
/* Of one batch of real trajectories, tallied at every point. */
double tb_samples_batch_work(const tb_samples *samples);
/* Of one batch of the elements alone, at one point. */
double tb_samples_draw_work(const tb_samples *samples, const tb_estimate *estimate);

/* Whether a point should have more draws of the elements alone, or more real trajectories. */
bool tb_estimate_needs_draws(const tb_estimate *estimate, double wanted);
bool tb_estimate_needs_trajectories(const tb_estimate *estimate, double wanted);

/* The further work that the accuracy is foreseen to need. */
double tb_samples_forecast(const tb_samples *samples);

/* How much of that a map of higher order is foreseen to save, as a better control variate. */
double tb_samples_saving(const tb_samples *samples);

/* The largest probability, at any point, of a trajectory that is lost. */
double tb_samples_lost(const tb_samples *samples);
