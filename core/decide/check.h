/* Planning for probabilities, quantiles, densities and Sobol indices. */
#ifndef TB_DECIDE_CHECK_H
#define TB_DECIDE_CHECK_H

#include "propagate/plan.h"

/* Compiles the conditions, and refuses what is faulty or cannot be honoured for a source. */
tb_status tb_decide_check(tb_plan *plan, tb_error *error);

/* What tb_decide needs, in the result and besides, once the plan's refinement is fitted. */
double tb_decide_bytes(const tb_plan *plan);

#endif
