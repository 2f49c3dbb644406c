/* Batches of a design's draws, and the real trajectories from them. */
#pragma once

#include "integrate/ensemble/ensemble.h"
#include "statistics/sampling/design.h"

typedef struct {
    size_t variables, points, outputs; /* no points, for draws alone */
} tb_batch_shape;

typedef struct {
    tb_batch_shape shape;
    uint64_t first; /* the number in the design of the first batch */
    size_t count;
    tb_lanes *weight;      /* [batch] */
    tb_lanes *deviation;   /* [batch][variable] */
    tb_lanes *outputs;     /* [batch][point][output]; NaN for a trajectory that was lost */
    tb_arrivals *arrivals; /* [batch][point] */
    double *work;          /* [batch], as tb_ensemble_work counts */
} tb_batches;

/* Of one batch. */
double tb_batch_bytes(tb_batch_shape shape);
/* Room for `count`, numbered from 0. False without memory. */
bool tb_batches_init(tb_batches *batches, tb_arena *arena, tb_batch_shape shape, size_t count);
/* A view of `count` of them, from place `from` on. */
tb_batches tb_batches_part(const tb_batches *batches, size_t from, size_t count);

static inline tb_lanes *tb_batch_deviation(const tb_batches *batches, size_t batch)
{
    return batches->deviation + batch * batches->shape.variables;
}

static inline tb_lanes *tb_batch_outputs(const tb_batches *batches, size_t batch, size_t point)
{
    return batches->outputs + (batch * batches->shape.points + point) * batches->shape.outputs;
}

/* What tb_batches_integrate holds while it runs, on all of its threads. */
double tb_batches_integration_bytes(const tb_system *system, const tb_inputs *inputs);
/* Draws and integrates them all, on as many threads as can be spared, which changes no digit. Fails
 * with TB_NO_MEMORY or TB_STOPPED. */
tb_status tb_batches_integrate(const tb_batches *batches, const tb_design *design,
                               const tb_ensemble_setup *setup, const tb_spare_threads *spare,
                               tb_tracker *tracker, tb_error *error);
