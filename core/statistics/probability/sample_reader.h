/* Evaluates the outputs of a sampled solution, a batch of TB_LANES draws at a time: by a point's
 * control variate where that is close enough to the real flow, and otherwise by real trajectories.
 */
#pragma once

#include "statistics/sampling/samples.h"

typedef struct {
    tb_samples *samples;
    tb_ensemble *ensemble;
    /* A control variate stands in if it beats the noise of this many real trajectories. */
    double real_draws;

    const tb_lanes *deviation;
    const tb_lanes *recalled; /* [point][output] of a kept batch, or NULL */
    bool control_placed, integrated;
    size_t point;      /* that `outputs` holds, or SIZE_MAX */
    tb_lanes *outputs; /* [output] */
} tb_sample_reader;

double tb_sample_reader_bytes(const tb_system *system);
/* The samples are borrowed, and their control variate is used as workspace. False without memory.
 */
bool tb_sample_reader_init(tb_sample_reader *reader, tb_arena *arena, tb_samples *samples);

/* Whether the point is read from real trajectories. */
bool tb_sample_reader_is_real(const tb_sample_reader *reader, size_t point);
/* Roughly the nanoseconds that one real trajectory takes. */
double tb_trajectory_cost(const tb_samples *samples);
/* And that one draw takes, read at `count` points from `first` on. */
double tb_sample_reader_cost(const tb_sample_reader *reader, size_t first, size_t count);

/* Moves to deviation[variable], which is borrowed until the next move. */
void tb_sample_reader_place(tb_sample_reader *reader, const tb_lanes *deviation);
/* Moves to one of the samples' kept batches, whose real outputs are known. */
void tb_sample_reader_recall(tb_sample_reader *reader, size_t batch);
/* A lane is NaN if its trajectory was lost, or if the run has stopped. */
void tb_sample_reader_read(tb_sample_reader *reader, tb_lanes *value, size_t point, size_t output);
