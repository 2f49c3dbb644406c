/* Dividing the inputs' domain in two, exactly. */
#ifndef TB_DISTRIBUTIONS_SPLIT_H
#define TB_DISTRIBUTIONS_SPLIT_H

#include "distributions/inputs.h"

/* False for an input that is known only by its moments. */
bool tb_input_can_split(const tb_input *input);

/* Divides `whole` across `direction` (one weight per input, zero on those that cannot split), as
 * nearly as its laws allow. Each part is the law of the same quantities given that they fall in
 * it, in standard inputs of its own, which may be fewer or more; share[] is its probability, above
 * 0. The parts live in `arena` and borrow from `whole`. TB_INVALID if no division is possible. */
tb_status tb_inputs_split(tb_inputs parts[2], double share[2], tb_arena *arena,
                          const tb_inputs *whole, const double *direction, tb_error *error);

/* The least and the greatest value that an uncertain quantity takes, less its mean; infinite where
 * there is none. `row` is its place in inputs->uncertain. */
void tb_inputs_bounds(double *lower, double *upper, const tb_inputs *inputs, size_t row);

#endif
