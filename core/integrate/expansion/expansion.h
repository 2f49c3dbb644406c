/* The outputs' Taylor maps at every point of a schedule. */
#pragma once

#include "integrate/ensemble/ensemble.h"
#include "integrate/expansion/propagator.h"

/* The machinery for one order. It may expand about any number of seeds in turn. */
typedef struct {
    const tb_system *system;
    tb_algebra algebra;
    tb_propagator propagator;
    tb_readout readout;
    bool keeps_states; /* in its expansions */
} tb_expander;

/* The maps about one seed. */
typedef struct {
    const tb_system *system;
    const tb_algebra *algebra;
    const tb_seed *seed;
    tb_schedule schedule;
    double *maps;   /* [point][output][monomial], in the variables' units */
    double *scale;  /* [point][output]: the size of what the output is computed from */
    double *states; /* [point][state][monomial], or NULL */
} tb_expansion;

double tb_expander_bytes(const tb_system *system, unsigned order);
double tb_expansion_bytes(const tb_system *system, unsigned order);

tb_status tb_expander_init(tb_expander *expander, tb_arena *arena, const tb_system *system,
                           unsigned order, const tb_kernels *kernels, tb_tracker *tracker,
                           tb_error *error);

/* Expands about the seed, which is borrowed, along a schedule that suits it. At crossings, the
 * schedule's times are refined and its delays filled. Anchors that it lacks are filled too. */
tb_status tb_expand(tb_expansion *expansion, tb_arena *arena, tb_expander *expander,
                    const tb_seed *seed, const tb_schedule *schedule, tb_error *error);

const double *tb_expansion_map(const tb_expansion *expansion, size_t point);
/* For the real trajectories that the maps stand for. */
tb_ensemble_setup tb_expansion_setup(const tb_expansion *expansion);
