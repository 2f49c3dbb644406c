/* All that real trajectories need in order to answer a request, with a map's help or without. */
#pragma once

#include "adapt/partition.h"

typedef struct {
    const tb_moment_request *request;
    tb_schedule schedule; /* the nominal's; the setup may follow first crossings instead */
    tb_ensemble_setup setup;
    double *nominal; /* [point][output] */
    double *scale;   /* [point][output]: the size of what the output is computed from */
} tb_real_flow;

double tb_real_flow_bytes(const tb_system *system);

/* `map` has one piece, and need not outlive the call. With NULL, the nominal
 * trajectory is integrated, and TB_SINGULAR means that it does not reach every point. */
tb_status tb_real_flow_init(tb_real_flow *flow, tb_arena *arena, const tb_workspace *workspace,
                            const tb_event *event, const tb_partition *map, tb_error *error);
