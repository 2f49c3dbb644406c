/* One variable of a joint table. */
#ifndef TB_DISTRIBUTIONS_MARGINAL_H
#define TB_DISTRIBUTIONS_MARGINAL_H

#include "base/arena.h"

#include <tensorbit/moment_table.h>

/* Its table, to `degree` or as far as doubles allow: good for placing probes, not for exact
 * moments. It lives in the arena. NULL without memory. */
const tb_moment_table *tb_marginal_table(tb_arena *arena, const tb_moment_table *joint,
                                         size_t variable, unsigned degree);

#endif
