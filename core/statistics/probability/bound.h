/* An upper bound on a probability, from the moments alone. */
#pragma once

#include "statistics/probability/condition.h"

/* The smallest of Cantelli's bound and Markov's on each even moment, at a finished point; NaN
 * unless the condition is linear. False without memory. */
bool tb_bound_find(double *bound, const tb_condition *condition, const tb_result *result,
                   const tb_point *point, const tb_kernels *kernels);
