/* The maps or the samples that answer a plan. */
#pragma once

#include "run/plan.h"

/* Zero-initialise, and do not move. */
typedef struct {
    tb_arena arena;
    tb_workspace workspace;
    tb_refinement maps;
    tb_real_flow flow;    /* beside a partition, it has only its setup */
    bool without_moments; /* may be set first: samples that are sure to answer are then left out */

    /* One of these is the answer, and the other is NULL; both are, if samples were left out. */
    const tb_partition *partition;
    tb_samples *samples;
    tb_shortfall shortfall;    /* the cause, if it misses the accuracy */
    double began, sampling_ms; /* by tb_now_ms */
} tb_solution;

/* Corrects a periodic state, and finds the output points. Any `*orbit` goes in `arena`, which must
 * outlive the solution. Release the solution whatever the status. */
tb_status tb_solution_open(tb_solution *solution, tb_periodic **orbit, tb_arena *arena,
                           const tb_plan *plan, const tb_context *context, tb_tracker *tracker,
                           tb_error *error);
/* Then the cheapest method that meets the accuracy: one map of rising order, many maps, or samples.
 * An accuracy that is out of reach is no failure. docs/sampling.md gives the order of resort. */
tb_status tb_solution_find(tb_solution *solution, const tb_plan *plan, const tb_context *context,
                           tb_error *error);
void tb_solution_free(tb_solution *solution);
