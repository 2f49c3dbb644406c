#include "system/variables.h"

#include "base/error.h"
#include "base/numeric.h"

enum { MOST_VARIABLES = 2048 };
/* Of its value: the unit of a variable with no spread. */
static const double unit_without_spread = 1e-3;

/* A power of two, so that converting the map to the caller's units is exact; and bounded, so that
 * its twelfth power is in range. */
static double unit_for(double spread, double value)
{
    const double natural =
        spread > 0 ? spread : unit_without_spread * (value != 0 ? fabs(value) : 1);
    return tb_power_of_two(tb_clamp(natural, 0x1p-64, 0x1p64));
}

tb_status tb_variables_choose(tb_variables *variables, tb_arena *arena,
                              const tb_quantities *quantities, const bool *expanded,
                              tb_error *error)
{
    const tb_inputs *inputs = &variables->inputs;
    variables->names = TB_NEW(arena, const char *, quantities->count);
    variables->quantity = TB_NEW(arena, size_t, quantities->count);
    variables->unit = TB_NEW(arena, double, quantities->count);
    if (!variables->unit) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t q = 0, u = 0; q < quantities->count; q++) {
        double spread = 0;
        if (u < inputs->uncertain_count && inputs->uncertain[u] == q) {
            spread = tb_largest(inputs->loading + u++ * inputs->input_count, inputs->input_count);
        } else if (!expanded[q]) {
            continue;
        }
        variables->names[variables->count] = quantities->names[q];
        variables->unit[variables->count] = unit_for(spread, inputs->mean[q]);
        variables->quantity[variables->count++] = q;
    }
    if (variables->count > MOST_VARIABLES) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "The map would have %zu variables, and the most is %d. "
                       "Make fewer quantities uncertain.",
                       variables->count, MOST_VARIABLES);
    }
    variables->loading = tb_variables_loading(variables, arena, inputs);
    return variables->loading ? TB_OK : TB_FAIL_MEMORY(error);
}

double *tb_variables_loading(const tb_variables *variables, tb_arena *arena,
                             const tb_inputs *inputs)
{
    const size_t width = inputs->input_count;
    double *loading = TB_NEW(arena, double, width * variables->count);
    for (size_t v = 0, u = 0; loading && u < inputs->uncertain_count; v++) {
        if (inputs->uncertain[u] == variables->quantity[v]) {
            for (size_t j = 0; j < width; j++) {
                loading[v * width + j] = inputs->loading[u * width + j] / variables->unit[v];
            }
            u++;
        }
    }
    return loading;
}

void tb_variables_deviate(tb_lanes *deviation, const tb_variables *variables, const tb_lanes *z,
                          const tb_kernels *kernels)
{
    tb_apply_loading(deviation, variables->loading, variables->count, z,
                     variables->inputs.input_count, kernels);
}
