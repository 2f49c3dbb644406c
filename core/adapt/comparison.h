/* Probes: a few real trajectories integrated beside a map, to measure what the map leaves
 * out.
 *
 * They are integrated in lockstep with the nominal, whose errors then cancel from their
 * differences. One more lane starts a rounding error away from the nominal, and shows how far
 * rounding alone goes. */
#pragma once

#include "integrate/expansion/expansion.h"
#include "moments/measure.h"

enum {
    TB_PROBE_LANES = TB_LANES - 2, /* lanes below this may hold the caller's points */
    TB_FEW_PROBES = 8,
};

/* Lanes are integrated together at no extra cost, except an orbit's, each of which costs a
 * trajectory. */
static inline int tb_usual_probes(const tb_system *system)
{
    return tb_ode_is_orbit(&system->ode) ? TB_FEW_PROBES : TB_PROBE_LANES;
}

typedef struct {
    const tb_expansion *expansion;
    tb_ensemble_setup setup;

    tb_ensemble *ensemble;
    tb_lanes *deviation; /* [variable] */
    tb_lanes *monomials; /* of the deviation */

    /* At the point last compared. */
    tb_lane_set arrived;
    tb_lanes *residual; /* [output]: real less map, brought toward zero by what rounding explains */
    tb_lanes *degrees;  /* [output][degree from 0]: the map's parts */
    tb_lanes *change;   /* [output]: their sum, less the constant */
    double *drift;      /* [output]: how far the two nominals differ, beyond rounding */
} tb_comparison;

double tb_comparison_bytes(const tb_system *system, unsigned order);
/* For that many points; the other lanes must hold z = 0, and are not integrated. False without
 * memory.  */
bool tb_comparison_init(tb_comparison *comparison, tb_arena *arena, const tb_expansion *expansion,
                        int points, double tolerance);

/* Integrates from z[standard input]. False if the run was stopped. */
bool tb_comparison_integrate(tb_comparison *comparison, const tb_lanes *z,
                             const tb_measure *measure);
void tb_comparison_compare(tb_comparison *comparison, size_t point);
