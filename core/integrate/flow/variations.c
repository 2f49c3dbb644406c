/* The variational equations over one step, x' = J x + F, for several columns x at a time: those of
 * the transition matrix, or those of a map of order 1 itself. */
#include "integrate/flow/step.h"

#include "base/numeric.h"

#include <string.h>

_Static_assert((int)TB_MOST_COLUMNS <= (int)TB_CHUNK, "the chunk holds the columns' rates");

void tb_step_load_system(tb_flow *flow, const tb_linear_system *system)
{
    const tb_jet *jet = &flow->jet;
    const bool adjoint = system == &flow->adjoint;
    tb_linear_problem *linear = &flow->linear;
    uint32_t count = 0;
    for (uint32_t i = 0; i < flow->n; i++) {
        for (uint32_t e = system->pattern.start[i]; e < system->pattern.start[i + 1]; e++) {
            const uint32_t row = adjoint ? system->pattern.column[e] : i;
            const uint32_t entry = adjoint ? flow->adjoint_entry[e] : e;
            const tb_term root = jet->shape->tape.roots[row];
            const tb_lanes *slope = jet->gradient + jet->shape->depends.start[root.slot] +
                                    (entry - flow->jacobian.pattern.start[row]);
            if (!tb_lanes_zero(slope)) {
                flow->kernels->series->scale(
                    &linear->matrix[count], (adjoint ? -flow->h : flow->h) * root.weight, slope, 1);
                linear->pattern.column[count++] = system->pattern.column[e];
            }
        }
        linear->pattern.start[i + 1] = count;
    }
    linear->forcing = NULL;
}

bool tb_step_solve_columns(tb_flow *flow, const tb_linear_system *system, tb_lanes *x, size_t count)
{
    const size_t n = flow->n;
    const tb_iteration iteration =
        tb_step_iteration(flow, system, flow->column_start, flow->column_absolute);
    for (size_t c = 0; c < count; c++) {
        for (size_t i = 0; i < n; i++) {
            flow->size[i] = fabs(flow->column_start[c * n + i]);
        }
        tb_step_scales(flow, system, flow->size);
        for (size_t i = 0; i < n; i++) {
            flow->column_absolute[c * n + i] = iteration.relative * flow->scale[i] + DBL_MIN;
        }
    }
    flow->linear.columns = count;
    return tb_tracker_poll(flow->algebra->tracker) &&
           tb_step_note_sweeps(flow, flow->kernels->collocation->solve_linear(
                                         x, flow->chunk, &flow->linear, &iteration));
}

/* The largest that a state's row of the map is, or gets in the columns in hand. */
static double row_size(const tb_flow *flow, size_t state)
{
    double size = tb_largest(flow->map + state * flow->terms + 1, flow->terms - 1);
    for (size_t c = 0; c < flow->linear.columns; c++) {
        size = tb_max(tb_largest(flow->chunk[c * flow->n + state].at, TB_LANES), size);
    }
    return size;
}

/* An entry may be made of a state that is zero but for rounding, which the tape's bound does not
 * know. So a column is lifted until it leads in some state, and what is then under the rounding of
 * its row is noise too. */
static void add_noise_of_rows(tb_flow *flow)
{
    double lead = 0;
    for (size_t i = 0; i < flow->n; i++) {
        lead = tb_max(flow->size[i] / (row_size(flow, i) + DBL_MIN), lead);
    }
    for (size_t i = 0; i < flow->n; i++) {
        flow->noise[i] += DBL_EPSILON * lead * row_size(flow, i);
    }
}

/* Fills flow->noise, from the states' sizes in flow->size. */
static void find_noise(tb_flow *flow, uint32_t variable)
{
    const tb_seed *seed = flow->seed;
    tb_rounding *rounding = &flow->probes[0].rounding;
    for (size_t i = flow->n; i < flow->jet.shape->tape.input_count; i++) {
        flow->size[i] = variable != TB_ABSENT && seed->variable[i] == variable ? seed->unit[i] : 0;
    }
    tb_rounding_extend(rounding, 1, flow->size);
    for (uint32_t i = 0; i < flow->n; i++) {
        flow->noise[i] = fabs(flow->h) * tb_rounding_of_root(rounding, i, 1);
    }
    if (flow->direct) {
        add_noise_of_rows(flow);
    }
}

bool tb_step_end_column(tb_flow *flow, double *end, size_t column, uint32_t variable)
{
    const size_t n = flow->n;
    const double *start = flow->column_start + column * n;
    const tb_lanes *rate = flow->chunk + column * n;
    flow->kernels->collocation->total(end, &tb_gauss.weight, start, rate, n);
    tb_step_measure(flow, flow->size, rate, start, start);
    tb_spectral_error estimate = tb_step_spectral_error(flow, 1, NULL);
    if (estimate.may_be_noise) {
        find_noise(flow, variable);
        estimate = tb_step_spectral_error(flow, 1, flow->noise);
    }
    return tb_step_note_error(flow, estimate.error);
}

static bool advance_columns(tb_flow *flow, uint32_t first, size_t count)
{
    const size_t n = flow->n;
    for (uint32_t i = 0; i < n; i++) {
        const tb_lanes *forcing = tb_jet_forcing(&flow->jet, i, 1);
        flow->forcing[i] = (tb_forcing){forcing ? forcing + first : NULL,
                                        flow->h * flow->jet.shape->tape.roots[i].weight};
        for (size_t c = 0; c < count; c++) {
            flow->column_start[c * n + i] = flow->map[i * flow->terms + 1 + first + c];
        }
    }
    if (!tb_step_solve_columns(flow, &flow->jacobian, flow->phi, count)) {
        return false;
    }
    for (uint32_t c = 0; c < count; c++) {
        if (!tb_step_end_column(flow, flow->end, c, first + c)) {
            return false;
        }
        for (size_t i = 0; i < n; i++) {
            flow->next[i * flow->terms + 1 + first + c] = flow->end[i];
        }
    }
    return true;
}

bool tb_step_variations(tb_flow *flow)
{
    const size_t variables = flow->algebra->basis.variables;
    tb_jet_force(&flow->jet, 1);
    tb_step_load_system(flow, &flow->jacobian);
    flow->linear.forcing = flow->forcing;
    for (uint32_t first = 0; first < variables; first += TB_MOST_COLUMNS) {
        const size_t left = variables - first;
        if (!advance_columns(flow, first, left < TB_MOST_COLUMNS ? left : TB_MOST_COLUMNS)) {
            return false;
        }
    }
    return true;
}
