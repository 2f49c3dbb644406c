/* A limit-state function scores a condition at one point. A clause holds where its score is
 * positive, and the score tells how far away that is, in units of each comparison's own spread. */
#pragma once

#include "statistics/probability/condition.h"
#include "statistics/probability/output_sampler.h"

typedef struct {
    tb_output_sampler *sampler;
    const tb_condition *condition;
    const tb_schedule_entry *entry;
    tb_lanes *values; /* [slot] */
    tb_lanes *scores; /* [clause]; minus infinity where an expression has no value */
    double *spread;   /* [clause] */
    double tie;       /* two sides this near, relatively, are equal */
} tb_limit_state;

double tb_limit_state_bytes(const tb_condition *condition);
/* False without memory. */
bool tb_limit_state_init(tb_limit_state *limit_state, tb_arena *arena, tb_output_sampler *sampler,
                         const tb_condition *condition, size_t point);

/* Scores the sampler's batch: as the sampler reads it, or with outputs[output] given, on those.
 * Returns the score of the whole. */
const tb_lanes *tb_limit_state_score(tb_limit_state *limit_state, const tb_lanes *outputs);
