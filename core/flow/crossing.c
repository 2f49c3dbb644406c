#include "flow/crossing.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

double tb_crossing_bytes(const tb_shape *shape, size_t variables, unsigned order)
{
    return tb_jet_bytes(shape, variables, order) +
           tb_term_count(variables, order) *
               (sizeof(tb_lanes) + (shape->tape.root_count + 1.0) * sizeof(double));
}

bool tb_crossing_init(tb_crossing *crossing, tb_arena *arena, const tb_shape *shape,
                      const tb_algebra *algebra)
{
    const tb_basis *basis = &algebra->basis;
    crossing->n = shape->tape.root_count - 1;
    crossing->map = TB_RESERVE(arena, double, (crossing->n + 1) * tb_basis_terms(basis));
    crossing->rate = TB_NEW(arena, double, crossing->n + 1);
    crossing->zeros = TB_NEW(arena, double, tb_basis_terms(basis));
    crossing->moved = TB_RESERVE(arena, tb_lanes, tb_basis_width(basis, basis->order));
    return tb_jet_init(&crossing->jet, arena, shape, algebra);
}

static uint32_t delay_input(const tb_crossing *crossing)
{
    return crossing->jet.shape->tape.input_count - 1;
}

static double *row_of(const tb_crossing *crossing, size_t row, unsigned degree)
{
    const tb_basis *basis = &crossing->jet.algebra->basis;
    return crossing->map + row * tb_basis_terms(basis) + basis->first[degree];
}

static double event_slope(const tb_crossing *crossing, size_t row)
{
    return tb_jet_slope(&crossing->jet, (uint32_t)crossing->n, (uint32_t)row);
}

/* Integrates a state's forcing: to s = 1 in the map, and to the nodes in the jet. */
static void slide_state(tb_crossing *crossing, uint32_t i, unsigned degree)
{
    const tb_jet *jet = &crossing->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const tb_kernels *kernels = jet->algebra->kernels;
    const size_t width = tb_basis_width(basis, degree);
    const tb_lanes *forcing = tb_jet_forcing(jet, i, degree);
    double *row = row_of(crossing, i, degree);
    if (forcing) {
        kernels->series->scale(crossing->moved, jet->shape->tape.roots[i].weight, forcing, width);
    } else {
        memset(crossing->moved, 0, width * sizeof *crossing->moved);
    }
    if (jet->series[i] && degree < basis->order) {
        kernels->collocation->integrate(jet->series[i] + basis->first[degree], &tb_gauss, row,
                                        crossing->moved, width);
    }
    kernels->collocation->total(row, &tb_gauss.weight, row, crossing->moved, width);
}

/* Fills one degree of the last row with the delay that cancels that degree of the event. */
static void solve_delay(tb_crossing *crossing, unsigned degree, double event_rate)
{
    const tb_jet *jet = &crossing->jet;
    const tb_kernels *kernels = jet->algebra->kernels;
    const size_t n = crossing->n;
    const size_t width = tb_basis_width(&jet->algebra->basis, degree);
    const tb_lanes *forcing = tb_jet_forcing(jet, (uint32_t)n, degree);
    double *delay = row_of(crossing, n, degree);
    if (forcing) {
        kernels->series->scale(crossing->moved, -jet->shape->tape.roots[n].weight / event_rate,
                               forcing, width);
        kernels->collocation->total(delay, &tb_gauss_to_end, crossing->zeros, crossing->moved,
                                    width);
    }
    for (size_t i = 0; i < n; i++) {
        kernels->block->add_scaled(delay, -event_slope(crossing, i) / event_rate,
                                   row_of(crossing, i, degree), width);
    }
}

/* A state that the surface fixes is left with rounding alone, and is made exactly constant. */
static void apply_delay(tb_crossing *crossing, size_t i, unsigned degree)
{
    const size_t width = tb_basis_width(&crossing->jet.algebra->basis, degree);
    double *row = row_of(crossing, i, degree);
    const double before = tb_largest(row, width);
    crossing->jet.algebra->kernels->block->add_scaled(row, crossing->rate[i],
                                                      row_of(crossing, crossing->n, degree), width);
    if (tb_all_finite(row, width) && tb_largest(row, width) <= 8 * DBL_EPSILON * before) {
        memset(row, 0, width * sizeof *row);
    }
}

static void complete(tb_crossing *crossing, unsigned degree)
{
    tb_jet *jet = &crossing->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const size_t first = basis->first[degree];
    const size_t width = tb_basis_width(basis, degree);
    const double *delay = row_of(crossing, crossing->n, degree);
    tb_lanes *delays = jet->series[delay_input(crossing)];
    delays = delays ? delays + first : crossing->moved;
    for (size_t m = 0; m < width; m++) {
        tb_lanes_fill(&delays[m], delay[m]);
    }
    for (size_t row = 0; row <= crossing->n; row++) {
        if (jet->series[row]) {
            tb_lanes travel;
            jet->algebra->kernels->series->scale(&travel, crossing->rate[row], &tb_gauss.time, 1);
            jet->algebra->kernels->series->combine(jet->series[row] + first,
                                                   &(tb_addend){&travel, delays}, 1, 0, width,
                                                   row < crossing->n);
        }
    }
    tb_jet_complete(jet, degree);
}

void tb_crossing_run(tb_crossing *crossing, const tb_seed *seed, const double *map)
{
    tb_jet *jet = &crossing->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const size_t n = crossing->n;
    memcpy(crossing->map, map, (n + 1) * tb_basis_terms(basis) * sizeof *map);
    tb_jet_linearise_at(jet, seed, map, n + 1);
    double event_rate = 0;
    for (uint32_t row = 0; row <= n; row++) {
        crossing->rate[row] = row < n ? tb_jet_slope(jet, row, delay_input(crossing)) : 1;
        event_rate += event_slope(crossing, row) * crossing->rate[row];
    }
    /* The flow misses the surface by its own error, which one Newton step removes. */
    const double miss = tb_jet_value(jet, (uint32_t)n) / event_rate;
    for (size_t row = 0; row <= n; row++) {
        *row_of(crossing, row, 0) -= crossing->rate[row] * miss;
    }
    for (unsigned degree = 1; degree <= basis->order; degree++) {
        tb_jet_force(jet, degree);
        for (uint32_t i = 0; i < n; i++) {
            slide_state(crossing, i, degree);
        }
        solve_delay(crossing, degree, event_rate);
        for (size_t i = 0; i < n; i++) {
            apply_delay(crossing, i, degree);
        }
        if (degree < basis->order) {
            complete(crossing, degree);
        }
    }
}
