/* Whether a plan's sources can be sampled. */
#ifndef TB_DECIDE_DRAWABLE_H
#define TB_DECIDE_DRAWABLE_H

#include "propagate/plan.h"

bool tb_plan_can_be_drawn(const tb_plan *plan);

/* TB_INVALID unless they can, naming the source. `instead` ends the sentence "..., or ". */
tb_status tb_plan_require_draws(const tb_plan *plan, const char *instead, tb_error *error);

#endif
