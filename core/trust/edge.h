/* Whether a map holds as far as the inputs reach. docs/trust.md defines the measures. */
#ifndef TB_TRUST_EDGE_H
#define TB_TRUST_EDGE_H

#include "distributions/support.h"
#include "trust/trial.h"

/* Fills z[input] with the usual number of points on the edge of the inputs, in opposite pairs:
 * where the outputs go furthest at the ends of the course, and in a few other directions.
 * `direction` is workspace for one number per input. */
void tb_edge_points(tb_lanes *z, double *direction, const tb_expansion *expansion,
                    const tb_effective_support *reach, size_t inputs, const double *loading);

/* Sets the margin and the truncation, from a trial of those points that was just compared at
 * this point. std[output] is the map's. */
void tb_edge_judge(tb_convergence *out, const tb_trial *trial, const double *std);

#endif
