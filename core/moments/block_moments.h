/* The joint moments of a block of dependent inputs. */
#pragma once

#include "moments/measure.h"

/* E[z^m] for each monomial m of `basis`, z being the block that starts at input `first`. The
 * basis's order is at most the measure's order times its moments. NULL without memory. */
const double *tb_block_moments(tb_arena *arena, const tb_basis *basis, const tb_measure *measure,
                               size_t first);
