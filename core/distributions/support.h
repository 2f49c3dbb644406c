/* The values that inputs can take, and those that they take in practice. */
#pragma once

#include "distributions/inputs.h"

/* The ends of the standardised distribution's support; infinite if it has none, or is known only by
 * its moments. */
void tb_distribution_support(double *low, double *high, const tb_law *law);

/* The least and the greatest value that an uncertain quantity takes, less its mean; infinite where
 * there is none. `row` is its place in inputs->uncertain. */
void tb_inputs_bounds(double *lower, double *upper, const tb_inputs *inputs, size_t row);

/* In standard deviations from the mean: low < 0 < high. */
typedef struct {
    double low, high;
    bool bounded; /* both are ends of the support */
} tb_effective_support;

/* On each side: the end of the distribution's support, or, where there is none or it lies absurdly
 * far out, the point that leaves 0.135% beyond it, as three sigma does for a normal. A distribution
 * that owes its variance to rarer values than that extends to them. A distribution known only by
 * its moments gives the outer nodes of its Gauss rule. `table` is the distribution's, to at least
 * `degree`, and only that much of it is used. It takes microseconds, since every run needs it. */
tb_effective_support tb_effective_support_of(const tb_law *law, const tb_moment_table *table,
                                             unsigned degree);
