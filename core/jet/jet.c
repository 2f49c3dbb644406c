#include "jet/jet.h"

#include <math.h>

enum { POLL_FROM_WIDTH = 1000 }; /* below this, a whole sweep is quick */

/* Degree 1 is always stored, since the affine inputs live there. */
static unsigned highest_kept(unsigned order)
{
    return order > 1 ? order - 1 : 1;
}

static unsigned stored_degree(const tb_shape *shape, uint32_t s, unsigned order)
{
    const unsigned lag = shape->lag[s] > 0 ? shape->lag[s] : 1;
    return order > lag ? order - lag : 1;
}

static const tb_native_call *call_at(const tb_tape *tape, uint32_t s)
{
    const tb_op *op = &tape->ops[s];
    return op->kind == TB_OP_NATIVE && op->constant == 0 ? op->call : NULL;
}

double tb_jet_bytes(const tb_shape *shape, size_t variables, unsigned order)
{
    const tb_tape *tape = &shape->tape;
    double terms[TB_MAX_ORDER + 1] = {0};
    for (unsigned d = 0; d <= order; d++) {
        terms[d] = tb_term_count(variables, d);
    }
    double lanes = 2.0 * tape->slot_count + 2.0 * tape->argument_count +
                   shape->depends.start[tape->slot_count] +
                   shape->scratch_count * (terms[order] - tb_term_count(variables, order - 1));
    double calls = 0;
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        lanes += shape->slots[s].kept ? terms[stored_degree(shape, s, order)] : 0;
        calls += call_at(tape, s) ? tb_composition_bytes(call_at(tape, s), variables, order) : 0;
    }
    return lanes * sizeof(tb_lanes) + calls;
}

double tb_jet_work(const tb_shape *shape, size_t variables, unsigned order)
{
    const tb_tape *tape = &shape->tape;
    const double product = tb_term_count(2 * variables, order);
    const double sum = tb_term_count(variables, order);
    double work = 0;
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        uint32_t moving = 0;
        for (uint32_t i = op->first; i < op->first + op->count; i++) {
            moving += shape->slots[tape->arguments[i].slot].motion == TB_MOVING;
        }
        if (call_at(tape, s)) {
            work += tb_composition_work(op->call, variables, order);
        } else if (op->kind != TB_OP_SUM && op->kind != TB_OP_NATIVE && moving == op->count) {
            work += product;
        }
        work += moving * sum;
    }
    return work;
}

bool tb_jet_init(tb_jet *jet, tb_arena *arena, const tb_shape *shape, const tb_algebra *algebra)
{
    const tb_tape *tape = &shape->tape;
    const tb_basis *basis = &algebra->basis;
    *jet = (tb_jet){.shape = shape, .algebra = algebra, .roots = {tape->root_count, TB_ABSENT}};
    jet->value = TB_NEW(arena, tb_lanes, tape->slot_count);
    jet->partial = TB_RESERVE(arena, tb_lanes, tape->argument_count);
    jet->gradient = TB_RESERVE(arena, tb_lanes, shape->depends.start[tape->slot_count]);
    jet->scratch =
        TB_RESERVE(arena, tb_lanes, shape->scratch_count * tb_basis_width(basis, basis->order));
    jet->addends = TB_RESERVE(arena, tb_addend, (size_t)tape->argument_count + tape->input_count);
    jet->compositions = TB_RESERVE(arena, tb_composition, shape->call_count);
    jet->lag = tb_arena_copy(arena, shape->lag, tape->slot_count, tape->slot_count, 1);
    jet->forcing = TB_NEW(arena, tb_lanes *, tape->slot_count);
    jet->series = TB_NEW(arena, tb_lanes *, tape->slot_count);
    for (uint32_t s = 0; s < tape->slot_count && !arena->failed; s++) {
        const tb_slot_shape *slot = &shape->slots[s];
        if (s < tape->input_count && slot->motion == TB_MOVING) {
            tb_lanes_fill(&jet->gradient[shape->depends.start[s]], 1);
        }
        if (call_at(tape, s) &&
            !tb_composition_init(&jet->compositions[slot->call], arena, tape, s, algebra)) {
            arena->failed = true;
        }
        if (slot->kept) {
            const size_t kept_terms = basis->first[stored_degree(shape, s, basis->order) + 1];
            jet->series[s] = slot->motion == TB_AFFINE ? TB_NEW(arena, tb_lanes, kept_terms)
                                                       : TB_RESERVE(arena, tb_lanes, kept_terms);
        }
    }
    return !arena->failed;
}

void tb_jet_seed(tb_jet *jet, const tb_seed *seed)
{
    for (uint32_t i = 0; i < jet->shape->tape.input_count; i++) {
        tb_lanes_fill(&jet->value[i], seed->value[i]);
        if (jet->shape->slots[i].motion == TB_AFFINE) {
            tb_lanes_fill(&jet->series[i][1 + seed->variable[i]], seed->unit[i]);
        }
    }
}

void tb_jet_evaluate(tb_jet *jet)
{
    jet->algebra->kernels->tape->evaluate(&jet->shape->tape, jet->value, NULL);
}

void tb_jet_linearise(tb_jet *jet)
{
    const tb_shape *shape = jet->shape;
    for (uint32_t c = 0; c < shape->call_count; c++) {
        tb_composition_linearise(&jet->compositions[c], jet->partial, jet->value);
    }
    jet->algebra->kernels->tape->differentiate(&shape->tape, &shape->depends, jet->value,
                                               jet->partial, jet->gradient);
    /* At order 1 the search would cost as much as it could save. */
    if (jet->algebra->basis.order > 1) {
        tb_shape_find_lags(jet->lag, shape, jet->roots, jet->partial);
    }
}

void tb_jet_place(tb_jet *jet, const tb_seed *seed, const double *map, size_t rows)
{
    tb_jet_seed(jet, seed);
    for (size_t i = 0; i < rows; i++) {
        tb_lanes_fill(&jet->value[i], map[i * tb_basis_terms(&jet->algebra->basis)]);
    }
}

double tb_jet_value(const tb_jet *jet, uint32_t root)
{
    const tb_term term = jet->shape->tape.roots[root];
    return term.weight * jet->value[term.slot].at[0];
}

double tb_jet_slope_in_lane(const tb_jet *jet, uint32_t root, uint32_t input, int lane)
{
    const tb_term term = jet->shape->tape.roots[root];
    const tb_pattern *depends = &jet->shape->depends;
    for (uint32_t e = depends->start[term.slot]; e < depends->start[term.slot + 1]; e++) {
        if (depends->column[e] == input) {
            return term.weight * jet->gradient[e].at[lane];
        }
    }
    return 0;
}

static bool is_forced(const tb_jet *jet, uint32_t s, unsigned degree)
{
    const tb_slot_shape *slot = &jet->shape->slots[s];
    return (degree == 1 ? slot->parametric : slot->nonlinear) && tb_jet_needs(jet, s, degree);
}

/* Where a slot holds the degree in hand. */
static tb_lanes *place_of(const tb_jet *jet, uint32_t s, unsigned degree)
{
    const tb_basis *basis = &jet->algebra->basis;
    if (jet->series[s] && degree <= highest_kept(basis->order)) {
        return jet->series[s] + basis->first[degree];
    }
    return jet->scratch + jet->shape->slots[s].scratch * tb_basis_width(basis, basis->order);
}

const tb_lanes *tb_jet_forcing(const tb_jet *jet, uint32_t root, unsigned degree)
{
    const uint32_t s = jet->shape->tape.roots[root].slot;
    return is_forced(jet, s, degree) ? jet->forcing[s] : NULL;
}

/* The arguments' forcings, each with the operation's derivative by it. */
static unsigned list_addends(const tb_jet *jet, const tb_op *op)
{
    unsigned count = 0;
    for (uint32_t i = op->first; i < op->first + op->count; i++) {
        const uint32_t a = jet->shape->tape.arguments[i].slot;
        if (jet->forcing[a]) {
            jet->addends[count++] = (tb_addend){&jet->partial[i], jet->forcing[a]};
        }
    }
    return count;
}

/* An affine factor has few terms, each of which just shifts the other's previous degree. */
static void add_affine_product(const tb_jet *jet, tb_lanes *out, uint32_t affine, uint32_t other,
                               unsigned degree)
{
    const tb_basis *basis = &jet->algebra->basis;
    const size_t from = basis->first[degree - 1];
    for (size_t v = 0; v < basis->variables; v++) {
        const tb_addend addend = {&jet->series[affine][1 + v], jet->series[other] + from};
        if (!tb_lanes_zero(addend.factor)) {
            jet->algebra->kernels->series->scatter(out, tb_basis_raise(basis, v) + from,
                                                   basis->first[degree], addend,
                                                   tb_basis_width(basis, degree - 1));
        }
    }
}

/* The recurrences come from the Euler operator, which multiplies degree j by j. For r = a^p it
 * gives d a_0 r_d = the sum of (p j - (d - j)) a_j r_(d-j); for r = f(a), d r_d = the sum of
 * j a_j f'_(d-j). The terms with j = d are the addends. Returns false if there was no product. */
static bool force_product(const tb_jet *jet, uint32_t s, unsigned degree, unsigned addend_count)
{
    const tb_basis *basis = &jet->algebra->basis;
    tb_lanes *out = jet->forcing[s];
    tb_product product = {.factors = &jet->algebra->factors,
                          .degree = degree,
                          .first = basis->first[degree],
                          .count = tb_basis_width(basis, degree),
                          .addend_count = addend_count};
    for (unsigned i = 0; i < addend_count; i++) {
        product.addends[i] = jet->addends[i];
    }
    const tb_op *op = &jet->shape->tape.ops[s];
    const tb_term *arguments = jet->shape->tape.arguments + op->first;
    const double d = degree;
    double weight[TB_MAX_ORDER];
    tb_lanes one;
    bool done = false;
    for (uint32_t i = 0; i < (op->kind == TB_OP_FUNCTION ? op->count : 1); i++) {
        const uint32_t q = op->kind == TB_OP_MULTIPLY ? arguments[1].slot
                           : op->kind == TB_OP_POWER  ? s
                                                      : op->slope[i].slot;
        product.p = jet->series[arguments[i].slot];
        product.q = jet->series[q];
        if (!product.p || !product.q) {
            continue;
        }
        for (unsigned j = 1; j < degree && op->kind != TB_OP_MULTIPLY; j++) {
            weight[j] =
                (op->kind == TB_OP_POWER ? op->constant * j - (d - j) : op->slope[i].weight * j) /
                d;
            product.weight = weight;
        }
        product.divisor = op->kind == TB_OP_POWER ? &jet->value[arguments[0].slot] : NULL;
        if (done) {
            tb_lanes_fill(&one, 1);
            product.addends[0] = (tb_addend){&one, out};
            product.addend_count = 1;
        }
        jet->algebra->kernels->series->multiply(out, &product);
        done = true;
    }
    return done;
}

static void force_slot(const tb_jet *jet, uint32_t s, unsigned degree)
{
    const tb_algebra *algebra = jet->algebra;
    const tb_op *op = &jet->shape->tape.ops[s];
    const tb_term *arguments = jet->shape->tape.arguments + op->first;
    const tb_slot_shape *slots = jet->shape->slots;
    const size_t width = tb_basis_width(&algebra->basis, degree);
    const unsigned addend_count = list_addends(jet, op);
    tb_lanes *out = jet->forcing[s];

    const bool multiplies = degree > 1 && op->kind == TB_OP_MULTIPLY;
    const uint32_t least =
        multiplies && slots[arguments[1].slot].motion < slots[arguments[0].slot].motion;
    if (degree > 1 && op->kind != TB_OP_SUM && op->kind != TB_OP_NATIVE &&
        (!multiplies || slots[arguments[least].slot].motion == TB_MOVING) &&
        force_product(jet, s, degree, addend_count)) {
        return;
    }
    algebra->kernels->series->combine(out, jet->addends, addend_count, 0, width, false);
    if (multiplies && slots[arguments[least].slot].motion == TB_AFFINE) {
        add_affine_product(jet, out, arguments[least].slot, arguments[1 - least].slot, degree);
    } else if (degree > 1 && op->kind == TB_OP_NATIVE) {
        tb_composition_add(out, &jet->compositions[slots[s].call], (unsigned)op->constant, degree,
                           jet->value, jet->series);
    }
}

void tb_jet_force(tb_jet *jet, unsigned degree)
{
    const tb_tape *tape = &jet->shape->tape;
    const tb_basis *basis = &jet->algebra->basis;
    const bool slow = tb_basis_width(basis, degree) >= POLL_FROM_WIDTH;
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        jet->forcing[s] = is_forced(jet, s, degree) ? place_of(jet, s, degree) : NULL;
    }
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        if (jet->forcing[s]) {
            if (slow && !tb_tracker_poll(jet->algebra->tracker)) {
                return;
            }
            force_slot(jet, s, degree);
        }
    }
}

void tb_jet_complete(tb_jet *jet, unsigned degree)
{
    const tb_tape *tape = &jet->shape->tape;
    const tb_pattern *depends = &jet->shape->depends;
    const tb_basis *basis = &jet->algebra->basis;
    const size_t first = basis->first[degree];
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        if (!jet->series[s] || jet->shape->slots[s].motion != TB_MOVING ||
            !tb_jet_needs(jet, s, degree)) {
            continue;
        }
        size_t count = 0;
        for (uint32_t e = depends->start[s]; e < depends->start[s + 1]; e++) {
            if (!tb_lanes_zero(&jet->gradient[e])) {
                jet->addends[count++] =
                    (tb_addend){&jet->gradient[e], jet->series[depends->column[e]]};
            }
        }
        jet->algebra->kernels->series->combine(jet->series[s] + first, jet->addends, count, first,
                                               tb_basis_width(basis, degree),
                                               jet->forcing[s] != NULL);
    }
}
