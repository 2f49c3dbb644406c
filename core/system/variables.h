/* The variables of a map, and how they are distributed. */
#pragma once

#include "distributions/inputs.h"
#include "kernels/kernels.h"

/* They are the quantities that are uncertain or that the problem expands in, in rising order. Each
 * counts from its mean in `unit`s, near its spread, which keeps numbers in range. */
typedef struct {
    tb_inputs inputs;
    size_t count;
    const char **names;
    size_t *quantity;
    double *unit;
    double *loading; /* [variable][standard input], in those units */
} tb_variables;

/* For variables that have their inputs. expanded[quantity] marks the others. */
tb_status tb_variables_choose(tb_variables *variables, tb_arena *arena,
                              const tb_quantities *quantities, const bool *expanded,
                              tb_error *error);

/* The loading of `inputs`, which are the variables' own or a part of them. NULL without memory. */
double *tb_variables_loading(const tb_variables *variables, tb_arena *arena,
                             const tb_inputs *inputs);
/* Fills deviation[variable] from z[standard input]. */
void tb_variables_deviate(tb_lanes *deviation, const tb_variables *variables, const tb_lanes *z,
                          const tb_kernels *kernels);
