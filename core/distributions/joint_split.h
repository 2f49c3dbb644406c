/* Dividing a block of samples by rows, or a mixture by components. */
#ifndef TB_DISTRIBUTIONS_JOINT_SPLIT_H
#define TB_DISTRIBUTIONS_JOINT_SPLIT_H

#include "distributions/joint.h"

/* As tb_inputs_split, for the block whose first input is `first`. */
tb_status tb_block_split(tb_inputs parts[2], double share[2], tb_arena *arena,
                         const tb_inputs *whole, size_t first, const double *direction,
                         tb_error *error);

#endif
