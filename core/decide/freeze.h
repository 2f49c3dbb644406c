/* Sobol indices of an atlas of several pieces, by pick-freeze sampling: Saltelli's estimator for
 * the first-order indices, and Jansen's for the totals. */
#ifndef TB_DECIDE_FREEZE_H
#define TB_DECIDE_FREEZE_H

#include "decide/desk.h"
#include "moments/sobol.h"

double tb_freeze_bytes(const tb_plan *plan);
/* How many pairs of draws each point gets. */
size_t tb_freeze_draws(const tb_desk *desk, const tb_sobol_groups *groups);

/* Fills a finished point's indices, which start at zero. False without memory. */
bool tb_freeze_estimate(tb_point *point, tb_desk *desk, const tb_sobol_groups *groups,
                        size_t index);

#endif
