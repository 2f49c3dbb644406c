/* The state transition matrix over one step, and its inverse, at every node. */
#include "integrate/flow/step.h"

#include "base/numeric.h"

#include <string.h>

static const double least_pivot = 0.01; /* of phi, which starts each step as the identity */
/* The condition number may cost the digits that the tolerance spares, within these bounds. */
static const double least_condition_limit = 300, most_condition_limit = 1e5;
/* The next step aims at this share of the limit's logarithm, within these bounds on growth. */
static const double safety = 0.9, least_growth = 0.25, most_growth = 10;

/* Solves a system from the unit vectors `first` on. Returns how many, or 0 if it did not converge.
 */
static size_t solve_units(tb_flow *flow, const tb_linear_system *system, tb_lanes *x, size_t first)
{
    const size_t n = flow->n;
    const size_t count = n - first < TB_MOST_COLUMNS ? n - first : TB_MOST_COLUMNS;
    memset(flow->column_start, 0, count * n * sizeof *flow->column_start);
    for (size_t c = 0; c < count; c++) {
        flow->column_start[c * n + first + c] = 1;
    }
    return tb_step_solve_columns(flow, system, x, count) ? count : 0;
}

static bool find_phi(tb_flow *flow)
{
    const size_t n = flow->n;
    tb_step_load_system(flow, &flow->jacobian);
    for (size_t j = 0; j < n;) {
        const size_t count = solve_units(flow, &flow->jacobian, flow->phi + j * n, j);
        if (count == 0) {
            return false;
        }
        for (size_t c = 0; c < count; c++, j++) {
            if (!tb_step_end_column(flow, flow->phi_end + j * n, c, TB_ABSENT)) {
                return false;
            }
        }
    }
    return true;
}

/* Row i of the inverse solves the adjoint system. This needs no pivots, whose choice would depend
 * on the states' units and differ from node to node. */
static bool invert_by_adjoint(tb_flow *flow)
{
    const size_t n = flow->n;
    for (uint32_t e = 0; e < flow->adjoint.pattern.start[n]; e++) {
        flow->adjoint.strength[e] = flow->jacobian.strength[flow->adjoint_entry[e]];
    }
    tb_step_load_system(flow, &flow->adjoint);
    tb_lanes *rows = flow->gain; /* not yet in use */
    for (size_t i = 0; i < n;) {
        const size_t count = solve_units(flow, &flow->adjoint, rows, i);
        if (count == 0) {
            return false;
        }
        for (size_t c = 0; c < count; c++, i++) {
            for (size_t j = 0; j < n; j++) {
                flow->inverse[j * n + i] = rows[c * n + j];
            }
        }
    }
    return true;
}

/* Going through the inverse and back loses digits in proportion to this product, which has no
 * units. Its logarithm grows as the step does. */
static bool is_well_conditioned(tb_flow *flow)
{
    const size_t n = flow->n;
    double worst = 2;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t k = 0; k < n; k++) {
            sum += fabs(flow->phi_end[k * n + i] * flow->inverse[i * n + k].at[TB_LANES - 1]);
        }
        worst = tb_max(worst, sum);
    }
    const double limit =
        tb_clamp(flow->tolerance / DBL_EPSILON, least_condition_limit, most_condition_limit);
    const double fraction = tb_clamp(safety * log(limit) / log(worst), least_growth, most_growth);
    flow->growth = tb_min(flow->growth, fraction);
    return worst <= limit;
}

bool tb_step_transition(tb_flow *flow)
{
    if (!find_phi(flow)) {
        return false;
    }
    /* The pivots on the diagonal are ratios of principal minors, and so have no units either. */
    memcpy(flow->inverse, flow->phi, flow->n * flow->n * sizeof *flow->phi);
    if (!flow->kernels->collocation->invert(flow->inverse, flow->n, least_pivot) &&
        !invert_by_adjoint(flow)) {
        return false;
    }
    return is_well_conditioned(flow);
}
