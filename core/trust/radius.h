/* Radii of convergence, from a map's top degrees. */
#ifndef TB_TRUST_RADIUS_H
#define TB_TRUST_RADIUS_H

#include "poly/basis.h"

/* Fills weight[monomial] with sqrt(a! / k!) / unit^a. A coefficient times its weight is in the
 * caller's units, and those of one degree then have the norm of that degree's full tensor. */
void tb_radius_weights(double *weight, const tb_basis *basis, const double *unit);

/* The Cauchy-Hadamard estimate for one output; NaN if its top degree is zero. */
double tb_radius_by_root(const double *map, const double *weight, const tb_basis *basis);
/* The ratio of the norms of its last two tensors; NaN at order 1, or if the last is zero. */
double tb_radius_by_ratio(const double *map, const double *weight, const tb_basis *basis);

#endif
