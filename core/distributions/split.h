/* Splitting the inputs' domain in two, exactly. */
#pragma once

#include "distributions/families/family.h"
#include "distributions/inputs.h"

/* For a one-variable distribution that can be split. The lower part comes first. The cut depends on
 * the shape and window alone, so the parts' tables serve any job with that shape. */
tb_status tb_distribution_split(tb_split_part parts[2], const tb_law *law, tb_error *error);

/* False for an input that is known only by its moments. */
bool tb_input_can_split(const tb_input *input);

/* Splits `whole` across `direction` (one weight per input, zero on those that cannot split), as
 * nearly as its distributions allow. Each part is the distribution of the same quantities given
 * that they fall in it, in standard inputs of its own, which may be fewer or more; share[] is its
 * probability, above 0. The parts live in `arena` and borrow from `whole`. TB_INVALID if no split
 * is possible. */
tb_status tb_inputs_split(tb_inputs parts[2], double share[2], tb_arena *arena,
                          const tb_inputs *whole, const double *direction, tb_error *error);
