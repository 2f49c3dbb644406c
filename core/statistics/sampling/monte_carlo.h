/* The samples of one Monte Carlo run, in chunks that depend on their count alone.
 * Workers may fill the chunks in any order and on any threads, and the bits come out the same. */
#pragma once

#include "adapt/request.h"
#include "distributions/sampler.h"
#include "integrate/ensemble/ensemble.h"
#include "moments/shift.h"
#include "statistics/sampling/parallel.h"

typedef struct {
    uint64_t failed, missed;
} tb_losses;

typedef struct {
    const tb_moment_request *request;
    tb_verify size;
    const tb_ensemble_setup *setup;
    tb_sampler sampler;
    tb_moment_layout layout;
    size_t chunk_count;
    tb_moment_set *sets; /* [point][chunk]: of the samples that arrived, each of weight 1 */
    tb_losses *losses;   /* [point][chunk] */
} tb_monte_carlo_run;

/* One thread's workspace. */
typedef struct tb_monte_carlo_worker tb_monte_carlo_worker;

double tb_monte_carlo_bytes(const tb_moment_request *request);
double tb_monte_carlo_worker_bytes(const tb_moment_request *request);

/* For inputs that can be drawn. The request and the setup are borrowed. False without memory. */
bool tb_monte_carlo_init(tb_monte_carlo_run *run, tb_arena *arena, const tb_moment_request *request,
                         tb_verify size, const tb_ensemble_setup *setup);
/* NULL without memory. */
tb_monte_carlo_worker *tb_monte_carlo_worker_create(tb_arena *arena, const tb_monte_carlo_run *run);

/* Fills one chunk, once. Progress is reported as if those before it were done. False if the tracker
 * stopped the run. */
bool tb_monte_carlo_worker_fill(tb_monte_carlo_worker *worker, size_t chunk, tb_tracker *tracker);
