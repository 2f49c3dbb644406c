/* Stability indices from an orbit's multipliers. docs/periodic-orbits.md defines them. */
#ifndef TB_PERIODIC_STABILITY_H
#define TB_PERIODIC_STABILITY_H

#include "integrate/periodic/eigenvalues.h"

/* Fills up to n indices, largest first, and returns their number. Reorders multipliers[n]. */
size_t tb_stability_indices(double *indices, double complex *multipliers, size_t n,
                            bool autonomous);

#endif
