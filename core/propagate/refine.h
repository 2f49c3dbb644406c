/* Makes a plan's atlas: at its order, or to its accuracy by raising the order and then dividing
 * the inputs, within a budget of work that no clock enters. */
#ifndef TB_PROPAGATE_REFINE_H
#define TB_PROPAGATE_REFINE_H

#include "propagate/atlas.h"

/* Prepares a zeroed workshop: corrects a periodic state, and finds the course. What it needs, and
 * any `*orbit`, go in `arena`. Release shop->shelf afterwards, whatever the status. */
tb_status tb_workshop_open(tb_workshop *shop, tb_periodic **orbit, tb_arena *arena,
                           const tb_plan *plan, const tb_context *context, tb_watch *watch,
                           tb_error *error);

/* An accuracy that is out of reach is no failure: the best atlas then has a shortfall. */
tb_status tb_refine(tb_atlas **atlas, tb_workshop *shop, tb_error *error);

#endif
