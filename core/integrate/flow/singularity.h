/* Where a step's nearest singularity lies in complex time, and what that means for the next step.
 *
 * A function's Legendre coefficients fall as r^n, where z = (r + 1/r) / 2 is its nearest
 * singularity and the step runs from -1 to 1. Quadrature's error depends on |r| alone, so two steps
 * are equally accurate if z lies on ellipses of the same shape, with foci at their ends. */
#pragma once

#include "kernels/kernels.h"

/* The length of a next step that is as accurate as this one, over this one's length; or 0 if no
 * pair of singularities explains the coefficients. rows[i] is held at the Gauss nodes, and its
 * errors count against scale[i]. */
double tb_singularity_step_ratio(const tb_kernels *kernels, const tb_lanes *rows,
                                 const double *scale, size_t count);
