#include "integrate/flow/crossing.h"

#include "base/numeric.h"
#include "jet/rounding.h"

#include <float.h>
#include <string.h>

enum { HALF = TB_LANES / 2 };

/* Quadrature in s, along a path out to the surface and perhaps back. */
typedef struct tb_path_rule {
    tb_rule out;          /* its weights are those of the way out; its integral covers both ways */
    tb_lanes to_turn;     /* weights that give the value where the way out ends */
    tb_lanes back_time;   /* the share of the way back that lies before each node */
    tb_lanes back_weight; /* negative */
} path_rule;

static double lagrange(const double *node, int j, double x)
{
    double above = 1;
    double below = 1;
    for (int i = 0; i < HALF; i++) {
        above *= i == j ? 1 : x - node[i];
        below *= i == j ? 1 : node[j] - node[i];
    }
    return above / below;
}

static double lagrange_integral(const double *node, int j, double end)
{
    double sum = 0;
    for (int l = 0; l < TB_LANES; l++) {
        sum += tb_gauss.weight.at[l] * lagrange(node, j, end * tb_gauss.time.at[l]);
    }
    return end * sum;
}

/* The lower half of the lanes lies on the way out, at Chebyshev nodes, and the upper on the way
 * back. */
static void make_return_rule(path_rule *rule)
{
    double node[HALF];
    for (int j = 0; j < HALF; j++) {
        node[j] = (1 - cos(M_PI * (j + 0.5) / HALF)) / 2;
    }
    *rule = (path_rule){0};
    for (int j = 0; j < HALF; j++) {
        const double weight = lagrange_integral(node, j, 1);
        rule->out.time.at[j] = rule->back_time.at[HALF + j] = node[j];
        rule->out.time.at[HALF + j] = 1;
        rule->out.weight.at[j] = weight;
        rule->back_weight.at[HALF + j] = -weight;
        rule->to_turn.at[j] = lagrange(node, j, 1);
        for (int i = 0; i < HALF; i++) {
            const double share = lagrange_integral(node, j, node[i]);
            rule->out.integral[j].at[i] = share;
            rule->out.integral[j].at[HALF + i] = weight;
            rule->out.integral[HALF + j].at[HALF + i] = -share;
        }
    }
}

double tb_crossing_bytes(const tb_shape *shape, size_t variables, unsigned order)
{
    return tb_jet_bytes(shape, variables, order) +
           tb_term_count(variables, order) *
               (sizeof(tb_lanes) + 2 * (shape->tape.root_count + 1.0) * sizeof(double)) +
           2 * sizeof(path_rule);
}

bool tb_crossing_init(tb_crossing *crossing, tb_arena *arena, const tb_shape *shape, size_t states,
                      const tb_algebra *algebra)
{
    const tb_basis *basis = &algebra->basis;
    crossing->n = states;
    crossing->map = TB_RESERVE(arena, double, (crossing->n + 1) * tb_basis_terms(basis));
    crossing->rate = TB_NEW(arena, double, crossing->n + 1);
    crossing->slope = TB_NEW(arena, double, crossing->n + 1);
    crossing->delay = TB_NEW(arena, double, tb_basis_width(basis, basis->order));
    crossing->moved = TB_RESERVE(arena, tb_lanes, tb_basis_width(basis, basis->order));
    crossing->back_rate = TB_NEW(arena, double, crossing->n + 1);
    crossing->back = TB_NEW(arena, double, (states + 1) * tb_basis_width(basis, basis->order));
    crossing->one_way = TB_RESERVE(arena, path_rule, 1);
    crossing->there_and_back = TB_NEW(arena, path_rule, 1);
    if (!tb_jet_init(&crossing->jet, arena, shape, algebra)) {
        return false;
    }
    *crossing->one_way = (path_rule){.out = tb_gauss, .to_turn = tb_gauss_to_end};
    return true;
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

static bool returns(const tb_crossing *crossing)
{
    return crossing->rule == crossing->there_and_back;
}

/* Integrates a row's forcing: to s = 1 in the map, and to the nodes in the jet. */
static void integrate_row(tb_crossing *crossing, uint32_t i, unsigned degree)
{
    const tb_jet *jet = &crossing->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const tb_kernels *kernels = jet->algebra->kernels;
    const size_t width = tb_basis_width(basis, degree);
    const tb_lanes *forcing = i < crossing->n ? tb_jet_forcing(jet, i, degree) : NULL;
    double *row = row_of(crossing, i, degree);
    if (forcing) {
        kernels->series->scale(crossing->moved, jet->shape->tape.roots[i].weight, forcing, width);
    } else {
        memset(crossing->moved, 0, width * sizeof *crossing->moved);
    }
    if (jet->series[i] && degree < basis->order) {
        kernels->collocation->integrate(jet->series[i] + basis->first[degree], &crossing->rule->out,
                                        row, crossing->moved, width);
    }
    kernels->collocation->total(row, &crossing->rule->out.weight, row, crossing->moved, width);
    if (returns(crossing)) {
        double *back = memset(crossing->back + i * width, 0, width * sizeof *back);
        kernels->collocation->total(back, &crossing->rule->back_weight, back, crossing->moved,
                                    width);
    }
}

/* Finds the degree of the delay that cancels that degree of the surface's expression. */
static void solve_delay(tb_crossing *crossing, uint32_t root, unsigned degree, double rate)
{
    const tb_jet *jet = &crossing->jet;
    const tb_kernels *kernels = jet->algebra->kernels;
    const size_t width = tb_basis_width(&jet->algebra->basis, degree);
    const tb_lanes *forcing = root != TB_ABSENT ? tb_jet_forcing(jet, root, degree) : NULL;
    double *delay = memset(crossing->delay, 0, width * sizeof *delay);
    if (forcing) {
        kernels->series->scale(crossing->moved, -jet->shape->tape.roots[root].weight / rate,
                               forcing, width);
        kernels->collocation->total(delay, &crossing->rule->to_turn, delay, crossing->moved, width);
    }
    for (size_t row = 0; row <= crossing->n; row++) {
        kernels->block->add_scaled(delay, -crossing->slope[row] / rate,
                                   row_of(crossing, row, degree), width);
    }
}

/* A state that the surface fixes is left with rounding alone, and is made exactly constant. */
static void apply_delay(tb_crossing *crossing, size_t i, unsigned degree)
{
    const size_t width = tb_basis_width(&crossing->jet.algebra->basis, degree);
    double *row = row_of(crossing, i, degree);
    const double before = tb_largest(row, width);
    crossing->jet.algebra->kernels->block->add_scaled(row, crossing->rate[i], crossing->delay,
                                                      width);
    if (tb_all_finite(row, width) &&
        tb_largest(row, width) <= tb_rounding_margin * DBL_EPSILON * before) {
        memset(row, 0, width * sizeof *row);
    }
}

static void come_back(tb_crossing *crossing, size_t i, unsigned degree)
{
    const tb_algebra *algebra = crossing->jet.algebra;
    const size_t width = tb_basis_width(&algebra->basis, degree);
    double *row = row_of(crossing, i, degree);
    algebra->kernels->block->add_scaled(row, 1, crossing->back + i * width, width);
    algebra->kernels->block->add_scaled(row, crossing->rate[i] - crossing->back_rate[i],
                                        crossing->delay, width);
}

static void complete(tb_crossing *crossing, unsigned degree)
{
    tb_jet *jet = &crossing->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const size_t first = basis->first[degree];
    const size_t width = tb_basis_width(basis, degree);
    const double *delay = crossing->delay;
    tb_lanes *delays = jet->series[delay_input(crossing)];
    delays = delays ? delays + first : crossing->moved;
    for (size_t m = 0; m < width; m++) {
        tb_lanes_fill(&delays[m], delay[m]);
    }
    for (size_t row = 0; row <= crossing->n; row++) {
        if (jet->series[row]) {
            tb_lanes travel;
            for (int l = 0; l < TB_LANES; l++) {
                travel.at[l] = crossing->rate[row] * crossing->rule->out.time.at[l] -
                               crossing->back_rate[row] * crossing->rule->back_time.at[l];
            }
            jet->algebra->kernels->series->combine(
                jet->series[row] + first, &(tb_addend){&travel, delays}, 1, 0, width, true);
        }
    }
    tb_jet_complete(jet, degree);
}

static void linearise(tb_crossing *crossing, const tb_seed *seed, const double *map, uint32_t mode)
{
    tb_jet *jet = &crossing->jet;
    tb_jet_place(jet, seed, map, crossing->n + 1);
    for (int l = TB_LANES / 2; l < TB_LANES && mode != TB_ABSENT; l++) {
        jet->value[mode].at[l] = 1 - seed->value[mode];
    }
    tb_jet_evaluate(jet);
    tb_jet_linearise(jet);
    for (uint32_t row = 0; row <= crossing->n; row++) {
        const uint32_t delay = delay_input(crossing);
        const bool is_time = row == crossing->n;
        crossing->rate[row] = is_time ? 1 : tb_jet_slope(jet, row, delay);
        const double back = is_time ? 1 : tb_jet_slope_in_lane(jet, row, delay, TB_LANES - 1);
        crossing->back_rate[row] = returns(crossing) ? back : 0;
    }
}

/* Onto the root's surface, or with TB_ABSENT to the time; and back, if a mode is to change. */
static const double *project(tb_crossing *crossing, const tb_seed *seed, const double *map,
                             uint32_t root, double time, uint32_t mode)
{
    tb_jet *jet = &crossing->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const size_t n = crossing->n;
    memcpy(crossing->map, map, (n + 1) * tb_basis_terms(basis) * sizeof *map);
    jet->roots = (tb_root_choice){(uint32_t)n, root};
    crossing->rule = mode != TB_ABSENT ? crossing->there_and_back : crossing->one_way;
    linearise(crossing, seed, map, mode);
    double rate = 0;
    for (uint32_t row = 0; row <= n; row++) {
        crossing->slope[row] = root != TB_ABSENT ? tb_jet_slope(jet, root, row) : row == n;
        rate += crossing->slope[row] * crossing->rate[row];
    }
    /* The flow misses the surface by its own error, which one Newton step removes. */
    const double residual =
        root != TB_ABSENT ? tb_jet_value(jet, root) / rate : *row_of(crossing, n, 0) - time;
    for (size_t row = 0; row <= n; row++) {
        *row_of(crossing, row, 0) -= (crossing->rate[row] - crossing->back_rate[row]) * residual;
    }
    for (unsigned degree = 1; degree <= basis->order; degree++) {
        tb_jet_force(jet, degree);
        for (uint32_t row = 0; row <= n; row++) {
            integrate_row(crossing, row, degree);
        }
        solve_delay(crossing, root, degree, rate);
        for (size_t row = 0; row <= n; row++) {
            (returns(crossing) ? come_back : apply_delay)(crossing, row, degree);
        }
        if (degree < basis->order) {
            complete(crossing, degree);
        }
    }
    return crossing->map;
}

bool tb_crossing_varies(const tb_crossing *crossing, uint32_t root)
{
    const tb_shape *shape = crossing->jet.shape;
    const uint32_t slot = shape->tape.roots[root].slot;
    const uint32_t *start = shape->depends.start + slot;
    return shape->slots[slot].parametric ||
           (start[0] < start[1] && shape->depends.column[start[0]] < crossing->n);
}

const double *tb_crossing_to_surface(tb_crossing *crossing, const tb_seed *seed, const double *map,
                                     uint32_t root)
{
    return project(crossing, seed, map, root, NAN, TB_ABSENT);
}

const double *tb_crossing_to_time(tb_crossing *crossing, const tb_seed *seed, const double *map,
                                  double time)
{
    project(crossing, seed, map, TB_ABSENT, time, TB_ABSENT);
    *row_of(crossing, crossing->n, 0) = time;
    return crossing->map;
}

const double *tb_crossing_through(tb_crossing *crossing, const tb_seed *seed, const double *map,
                                  uint32_t root, uint32_t mode)
{
    /* Made at first use, since an event alone never needs it. */
    if (crossing->there_and_back->out.weight.at[0] == 0) {
        make_return_rule(crossing->there_and_back);
    }
    return project(crossing, seed, map, root, NAN, mode);
}
