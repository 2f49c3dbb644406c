/* A flow's storage. */
#include "integrate/flow/step.h"

#include "base/numeric.h"

/* Inverting phi and pulling the forcing back through it cost about as much as this many columns. */
enum { COLUMNS_OF_AN_INVERSE = 3 };

static size_t jacobian_entries(const tb_shape *shape)
{
    size_t count = 0;
    for (uint32_t i = 0; i < shape->tape.root_count; i++) {
        const uint32_t *start = shape->depends.start + shape->tape.roots[i].slot;
        count += start[1] - start[0];
    }
    return count;
}

double tb_flow_bytes(const tb_shape *shape, size_t variables, unsigned order)
{
    const double n = shape->tape.root_count;
    const double slots = shape->tape.slot_count;
    const double lanes = 3.5 * n * n + 1.5 * (double)jacobian_entries(shape) +
                         (TB_CHUNK + TB_MOST_COLUMNS + 7) * n + 2 * slots;
    return tb_jet_bytes(shape, variables, order) +
           (shape->tape.central_body ? tb_orbit_arc_bytes(&shape->tape) : 0) +
           lanes * sizeof(tb_lanes) +
           (3 * n + 2 + TB_PROBES) * tb_term_count(variables, order) * sizeof(double) +
           TB_PROBES * (tb_rounding_bytes(shape, order) +
                        (order + 1.0) * shape->tape.input_count * sizeof(double));
}

double tb_flow_step_work(const tb_shape *shape, size_t variables, unsigned order)
{
    const double n = shape->tape.root_count;
    const double tape =
        shape->tape.central_body
            ? tb_jet_work(shape, variables, order) / 2 + 10 * tb_orbit_arc_work(&shape->tape)
            : shape->tape.slot_count * (tb_term_count(2 * variables, order) / 2 + 1000);
    return tape + (2 * n + 16) * n * (tb_term_count(variables, order) + 10 * n);
}

static void allocate_system(tb_linear_system *system, tb_arena *arena, size_t n, size_t entries)
{
    system->pattern.start = TB_NEW(arena, uint32_t, n + 1);
    system->pattern.column = TB_NEW(arena, uint32_t, entries);
    system->equations = TB_RESERVE(arena, tb_equation, n);
    system->strength = TB_NEW(arena, double, entries);
    system->order = TB_NEW(arena, uint32_t, n);
}

static void allocate(tb_flow *flow, tb_arena *arena, const tb_shape *shape)
{
    const size_t n = flow->n;
    const size_t entries = jacobian_entries(shape);
    allocate_system(&flow->jacobian, arena, n, entries);
    allocate_system(&flow->adjoint, arena, n, entries);
    flow->adjoint_entry = TB_NEW(arena, uint32_t, entries);
    flow->map = TB_RESERVE(arena, double, (n + 1) * flow->terms);
    flow->next = TB_NEW(arena, double, (n + 1) * flow->terms);
    flow->linear.pattern.start = TB_NEW(arena, uint32_t, n + 1);
    flow->linear.pattern.column = TB_RESERVE(arena, uint32_t, entries);
    flow->linear.matrix = TB_RESERVE(arena, tb_lanes, entries);
    flow->linear.nonzero = TB_RESERVE(arena, uint32_t, n);
    flow->column_start = TB_RESERVE(arena, double, TB_MOST_COLUMNS *n);
    flow->column_absolute = TB_RESERVE(arena, double, TB_MOST_COLUMNS *n);
    flow->rate = TB_RESERVE(arena, tb_lanes, TB_PROBES * n);
    flow->check = TB_RESERVE(arena, tb_lanes, shape->tape.slot_count);
    flow->beside = TB_RESERVE(arena, tb_lanes, shape->tape.slot_count);
    flow->fixed = TB_NEW(arena, bool, shape->tape.slot_count);
    flow->varying = TB_NEW(arena, bool, shape->tape.slot_count);
    flow->chunk = TB_RESERVE(arena, tb_lanes, n * TB_CHUNK);
    flow->spectra = TB_NEW(arena, tb_spectrum, n);
    flow->start = TB_NEW(arena, double, n);
    flow->end = TB_NEW(arena, double, n);
    flow->scale = TB_NEW(arena, double, n);
    flow->recent = TB_NEW(arena, double, n + 1);
    flow->noise = TB_NEW(arena, double, n);
    flow->size = TB_NEW(arena, double, shape->tape.input_count);
    tb_rounding_init(&flow->probes[0].rounding, arena, &flow->jet);
}

static void allocate_variations(tb_flow *flow, tb_arena *arena)
{
    flow->phi = TB_RESERVE(arena, tb_lanes, TB_MOST_COLUMNS * flow->n);
    flow->forcing = TB_RESERVE(arena, tb_forcing, flow->n);
}

static void allocate_degrees(tb_flow *flow, tb_arena *arena)
{
    const size_t n = flow->n;
    flow->pulled_back = TB_RESERVE(arena, double, n * flow->terms);
    flow->phi = TB_RESERVE(arena, tb_lanes, n * n);
    flow->inverse = TB_RESERVE(arena, tb_lanes, n * n);
    flow->gain = TB_RESERVE(arena, tb_lanes, n * n);
    flow->phi_end = TB_RESERVE(arena, double, n *n);
    flow->addends = TB_RESERVE(arena, tb_addend, 2 * n * n);
    flow->addend_counts = TB_NEW(arena, size_t, 2 * n);
    flow->peaks = TB_RESERVE(arena, tb_peaks, n);
    flow->balance = TB_NEW(arena, double, flow->algebra->basis.variables);
    for (int p = 0; p < TB_PROBES; p++) {
        flow->probes[p].weight = TB_RESERVE(arena, double, flow->terms);
        flow->probes[p].sizes =
            TB_NEW(arena, double,
                   (flow->algebra->basis.order + (size_t)1) * flow->jet.shape->tape.input_count);
    }
    tb_rounding_init(&flow->probes[1].rounding, arena, &flow->jet);
}

static void lay_out_jacobian(tb_flow *flow, const tb_shape *shape)
{
    tb_linear_system *system = &flow->jacobian;
    uint32_t count = 0;
    for (size_t i = 0; i < flow->n; i++) {
        const uint32_t *start = shape->depends.start + shape->tape.roots[i].slot;
        for (uint32_t e = start[0]; e < start[1]; e++) {
            system->pattern.column[count++] = shape->depends.column[e];
        }
        system->pattern.start[i + 1] = count;
    }
    count = 0;
    for (int late = 0; late <= 1; late++) {
        for (uint32_t i = 0; i < flow->n; i++) {
            if ((shape->tape.roots[i].slot < flow->n) == late) {
                flow->adjoint.order[flow->n - 1 - count] = i;
                system->order[count++] = i;
            }
        }
    }
}

static void lay_out_adjoint(tb_flow *flow)
{
    const tb_pattern *from = &flow->jacobian.pattern;
    tb_pattern *to = &flow->adjoint.pattern;
    for (uint32_t e = 0; e < from->start[flow->n]; e++) {
        to->start[from->column[e]]++;
    }
    for (size_t j = 1; j <= flow->n; j++) {
        to->start[j] += to->start[j - 1];
    }
    for (uint32_t i = (uint32_t)flow->n; i-- > 0;) {
        for (uint32_t e = from->start[i]; e < from->start[i + 1]; e++) {
            const uint32_t place = --to->start[from->column[e]];
            to->column[place] = i;
            flow->adjoint_entry[place] = e;
        }
    }
}

/* Pairs each state whose rate is another state with that one, if both are still single. */
static void list_equations(tb_flow *flow, const tb_term *roots)
{
    const tb_pattern *readers = &flow->adjoint.pattern;
    tb_equation *equations = flow->jacobian.equations;
    for (uint32_t i = 0; i < flow->n; i++) {
        equations[i] = (tb_equation){i, TB_ABSENT, 0, readers->start[i + 1] > readers->start[i]};
    }
    for (uint32_t i = 0; i < flow->n; i++) {
        const uint32_t v = roots[i].slot;
        if (v < flow->n && v != i && equations[i].position == TB_ABSENT &&
            equations[v].state == v && equations[v].position == TB_ABSENT) {
            equations[v] =
                (tb_equation){v, i, roots[i].weight, readers->start[v + 1] > readers->start[v] + 1};
            equations[i].state = TB_ABSENT;
        }
    }
    for (size_t i = 0; i < flow->n; i++) {
        if (equations[i].state != TB_ABSENT) {
            equations[flow->jacobian.equation_count++] = equations[i];
        }
    }
}

/* In the adjoint, a position and a velocity that nothing else reads change places. */
static void list_adjoint_equations(tb_flow *flow)
{
    tb_linear_system *adjoint = &flow->adjoint;
    for (size_t q = flow->jacobian.equation_count; q-- > 0;) {
        const tb_equation own = flow->jacobian.equations[q];
        if (own.position != TB_ABSENT && !own.coupled) {
            adjoint->equations[adjoint->equation_count++] =
                (tb_equation){own.position, own.state, -own.weight, false};
            continue;
        }
        if (own.position != TB_ABSENT) {
            adjoint->equations[adjoint->equation_count++] =
                (tb_equation){own.position, TB_ABSENT, 0, true};
        }
        adjoint->equations[adjoint->equation_count++] =
            (tb_equation){own.state, TB_ABSENT, 0, true};
    }
}

/* Magnitudes from 1/2 to 1 and mixed signs, so that no symmetry of a problem cancels in a probe. */
static void draw_probe(double *weight, size_t count)
{
    uint64_t state = 1;
    for (size_t m = 0; m < count; m++) {
        const double draw = tb_lcg_next(&state) - 0.5;
        weight[m] = draw + copysign(0.5, draw);
    }
}

tb_flow *tb_flow_create(tb_arena *arena, const tb_shape *shape, const tb_algebra *algebra,
                        double tolerance)
{
    tb_flow *flow = TB_NEW(arena, tb_flow, 1);
    if (!flow || !tb_jet_init(&flow->jet, arena, shape, algebra)) {
        return NULL;
    }
    flow->algebra = algebra;
    flow->kernels = algebra->kernels;
    flow->n = shape->tape.root_count;
    flow->terms = tb_basis_terms(&algebra->basis);
    flow->tolerance = tolerance;
    flow->direct =
        algebra->basis.order == 1 && algebra->basis.variables <= flow->n + COLUMNS_OF_AN_INVERSE;
    allocate(flow, arena, shape);
    if (flow->direct) {
        allocate_variations(flow, arena);
    } else {
        allocate_degrees(flow, arena);
    }
    if (shape->tape.central_body) {
        flow->orbit = tb_orbit_arc_create(arena, &shape->tape, flow->kernels, tolerance,
                                          algebra->basis.variables > 0 ? algebra->basis.order : 0);
    }
    if (arena->failed) {
        return NULL;
    }
    for (uint32_t s = shape->tape.input_count; s < shape->tape.slot_count; s++) {
        flow->fixed[s] = shape->slots[s].motion == TB_FIXED;
        flow->varying[s] = !flow->fixed[s];
        flow->any_fixed |= flow->fixed[s];
    }
    lay_out_jacobian(flow, shape);
    lay_out_adjoint(flow);
    list_equations(flow, shape->tape.roots);
    if (!flow->direct) {
        list_adjoint_equations(flow);
        draw_probe(flow->probes[0].weight, flow->terms);
    }
    return flow;
}
