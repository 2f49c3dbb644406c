/* Moments from real trajectories at quasi-random draws, doubled in number until they meet
 * the accuracy. No clock enters, so the same request gives the same digits on any number of
 * threads.
 */
#pragma once

#include "statistics/sampling/pilot.h"
#include "statistics/sampling/real_flow.h"

/* The first batches of real trajectories, and of draws of the elements alone. */
enum { TB_PILOT_BATCHES = 4, TB_FIRST_DRAW_BATCHES = 64 };

typedef struct {
    const tb_element_readout *elements; /* or NULL if the states are no orbit */
    bool keeps_many;                    /* trajectories, for probabilities and the like */
} tb_sampling_options;

/* Must not be moved once made. */
typedef struct {
    tb_arena arena;
    tb_arena estimates_arena; /* for all that depends on the map */
    const tb_moment_request *request;
    tb_sampling_options options;
    const tb_real_flow *flow;
    const tb_partition *map; /* of one piece, or NULL */
    tb_spare_threads spare;
    tb_tracker *tracker;

    tb_design design;
    tb_design further; /* independent of it, for the elements alone */
    tb_control control;
    tb_moment_layout layout;
    tb_estimate *estimates;  /* [point] */
    double worst;            /* of their errors */
    double work;             /* spent so far, as tb_piece_work counts it */
    double integration_work; /* of one batch of real trajectories, on average */

    uint64_t tallied, first_tallied; /* batches that the estimates hold, now and at first */
    tb_batches kept; /* the first of the design's batches, of which `kept_count` are filled */
    size_t kept_count;
    tb_batches passing, draws; /* room for later batches, and for draws alone */
    tb_tally tallies[2];
    tb_lanes *lanes;
    double *numbers;
} tb_samples;

/* With a map of that order at most, and the report's share left out. */
double tb_samples_bytes(const tb_moment_request *request, tb_sampling_options options,
                        unsigned order);

/* Integrates the pilot and makes first estimates. All that is given is borrowed, and `map` may be
 * NULL. Release with tb_samples_free. */
tb_status tb_samples_create(tb_samples **samples, const tb_real_flow *flow, const tb_partition *map,
                            tb_sampling_options options, const tb_spare_threads *spare,
                            tb_tracker *tracker, tb_error *error);
void tb_samples_free(tb_samples *samples);

/* Takes another map in place of the last, which may be gone, and makes the estimates again from
 * the trajectories that were kept. After a failure there are none. */
tb_status tb_samples_set_map(tb_samples *samples, const tb_partition *map, tb_error *error);

/* Goes on until `work` is at least `least` and the accuracy is met, but not beyond `most`. After
 * TB_STOPPED the last estimates stand, and cannot be refined again. */
tb_status tb_samples_refine(tb_samples *samples, double least, double most, tb_error *error);
/* Doubles whichever draws are most needed. Sets `*moved` unless none are, or that would take
 * `work` beyond `most`. */
tb_status tb_samples_double(tb_samples *samples, bool *moved, double most, tb_error *error);

/* Fills the first `count` of the kept batches, or all that there is room for. */
tb_status tb_samples_keep(tb_samples *samples, size_t count, tb_error *error);

static inline tb_control_choice tb_samples_whole_map(const tb_samples *s)
{
    return (tb_control_choice){TB_CONTROL_MAP, s->map->expander.algebra.basis.order};
}
