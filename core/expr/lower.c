/* From the graph to a draft tape. The algebra here is limited to what is exact but for rounding. */
#include "expr/tape.h"

#include "base/error.h"

#include <math.h>
#include <string.h>
#include <tensorbit/problem.h>

enum { LARGEST_MULTIPLIED_POWER = 1024 }; /* ten squarings; above it only a base near 1 is finite */
static const double extreme_weight = 1e60; /* a product of five still fits a double */

/* A lowered value is a tb_term: weight times a slot, or just the weight if the slot is absent.
 * After a failed allocation every result is slot 0, and the arena remembers the failure. */
typedef struct {
    tb_arena arena;
    tb_tape draft;
    uint32_t op_capacity, argument_capacity;
    tb_index known;
    bool time_moves;
    tb_arena *lasting; /* the finished tape's */
    tb_term **sums;    /* [node]: the results of a native sum, at the node of its list */
} builder;

/* As 1 - tanh^2 it would lose every digit in the tails. */
static double tanh_slope(double x)
{
    const double sech = 1 / cosh(x);
    return sech * sech;
}

double tb_function_value(tb_node_kind function, double a, double b)
{
    static double (*const unary[])(double) = {
        [TB_NODE_SQRT] = sqrt, [TB_NODE_EXP] = exp,
        [TB_NODE_LOG] = log,   [TB_NODE_SIN] = sin,
        [TB_NODE_COS] = cos,   [TB_NODE_TAN] = tan,
        [TB_NODE_ASIN] = asin, [TB_NODE_ACOS] = acos,
        [TB_NODE_ATAN] = atan, [TB_NODE_SINH] = sinh,
        [TB_NODE_COSH] = cosh, [TB_NODE_TANH] = tanh,
        [TB_NODE_ERF] = erf,   [TB_NODE_TANH_SLOPE] = tanh_slope};
    return function == TB_NODE_ATAN2 ? atan2(a, b) : unary[function](a);
}

static tb_term constant(double value)
{
    return (tb_term){TB_ABSENT, value};
}

static bool is_constant(tb_term value)
{
    return value.slot == TB_ABSENT;
}

static tb_term scaled(tb_term value, double factor)
{
    value.weight *= factor;
    return value.weight == 0 ? constant(0) : value;
}

static uint32_t append(builder *b, tb_op op, const tb_term *arguments)
{
    tb_tape *tape = &b->draft;
    if (tape->slot_count == b->op_capacity) {
        tb_op *ops = tb_arena_grow(&b->arena, tape->ops, &b->op_capacity, sizeof *ops);
        tape->ops = ops ? ops : tape->ops;
    }
    while (tape->argument_count + op.count > b->argument_capacity && !b->arena.failed) {
        tb_term *terms =
            tb_arena_grow(&b->arena, tape->arguments, &b->argument_capacity, sizeof *terms);
        tape->arguments = terms ? terms : tape->arguments;
    }
    if (b->arena.failed) {
        return 0;
    }
    op.first = tape->argument_count;
    for (uint32_t i = 0; i < op.count; i++) {
        tape->arguments[tape->argument_count++] = arguments[i];
    }
    tape->ops[tape->slot_count] = op;
    return tape->slot_count++;
}

/* Finds or appends an operation of at most two arguments. */
static tb_term share(builder *b, tb_op op, tb_term first, tb_term second)
{
    const double key[] = {op.kind * 64.0 + op.function * 1024.0 + op.count,
                          op.constant,
                          first.slot,
                          first.weight,
                          second.slot,
                          second.weight};
    uint32_t slot = tb_index_find(&b->known, key, sizeof key);
    if (slot == TB_ABSENT) {
        slot = append(b, op, (tb_term[]){first, second});
        tb_index_add(&b->known, &b->arena, key, sizeof key, slot);
    }
    return (tb_term){slot, 1};
}

/* The value in a slot of its own, with weight 1. */
static tb_term settled(builder *b, tb_term value)
{
    if (is_constant(value)) {
        const tb_op op = {.kind = TB_OP_SUM, .constant = value.weight};
        return share(b, op, constant(0), constant(0));
    }
    const tb_op op = {.kind = TB_OP_SUM, .count = 1};
    return value.weight == 1 ? value : share(b, op, value, constant(0));
}

static tb_term add(builder *b, tb_term x, tb_term y)
{
    if (x.slot == y.slot) {
        return scaled((tb_term){x.slot, 1}, x.weight + y.weight);
    }
    if (x.slot > y.slot) {
        return add(b, y, x);
    }
    if (is_constant(y) && y.weight == 0) {
        return x;
    }
    /* Taking the sign out lets x - y and y - x share a slot. */
    const double sign = x.weight < 0 ? -1 : 1;
    x.weight *= sign;
    y.weight *= sign;
    const tb_op op = {.kind = TB_OP_SUM,
                      .count = is_constant(y) ? 1 : 2,
                      .constant = is_constant(y) ? y.weight : 0};
    return scaled(share(b, op, x, y), sign);
}

/* Taking such a weight out of (r / R)^60 would overflow or underflow both it and the slot. */
static bool is_extreme(double weight)
{
    return fabs(weight) > extreme_weight || fabs(weight) < 1 / extreme_weight;
}

static tb_term multiply(builder *b, tb_term x, tb_term y)
{
    if (x.slot > y.slot) {
        return multiply(b, y, x);
    }
    if (is_constant(y)) {
        return scaled(x, y.weight);
    }
    if (is_extreme(x.weight * y.weight)) {
        x = settled(b, x);
        y = settled(b, y);
    }
    const tb_op op = {.kind = TB_OP_MULTIPLY, .count = 2};
    return scaled(share(b, op, (tb_term){x.slot, 1}, (tb_term){y.slot, 1}), x.weight * y.weight);
}

static bool is_whole(double x)
{
    return x == floor(x);
}

static tb_term power(builder *b, tb_term base, double exponent)
{
    if (is_constant(base) || exponent == 0) {
        return constant(pow(base.weight, exponent));
    }
    if (exponent == 1 || b->arena.failed) {
        return base;
    }
    if (is_extreme(pow(fabs(base.weight), exponent))) {
        base = settled(b, base);
    }
    /* (a^p)^q is a^(pq) if q is whole or a must be positive, which turns 1/sqrt(s)^3 into one
     * operation. It is not so for (a^-2)^0.5. */
    const tb_op inner = b->draft.ops[base.slot];
    if (inner.kind == TB_OP_POWER &&
        (is_whole(exponent) ||
         (!is_whole(inner.constant) && base.weight > 0 && !is_whole(inner.constant * exponent)))) {
        const tb_term joined = power(b, b->draft.arguments[inner.first], inner.constant * exponent);
        return scaled(joined, pow(base.weight, exponent));
    }
    if (exponent > 0 && exponent <= LARGEST_MULTIPLIED_POWER && is_whole(exponent)) {
        const tb_term half = power(b, base, floor(exponent / 2));
        const tb_term square = multiply(b, half, half);
        return is_whole(exponent / 2) ? square : multiply(b, square, base);
    }
    const tb_op op = {.kind = TB_OP_POWER, .count = 1, .constant = exponent};
    if (exponent == -1) {
        return scaled(share(b, op, (tb_term){base.slot, 1}, constant(0)), 1 / base.weight);
    }
    return share(b, op, settled(b, base), constant(0));
}

static tb_term function(builder *b, tb_node_kind kind, tb_term x, tb_term y);

/* The derivative of r = kind(x), for the functions of one argument. */
static tb_term derivative(builder *b, tb_node_kind kind, tb_term x, tb_term r)
{
    const tb_term none = constant(0);
    switch (kind) {
    case TB_NODE_EXP:
        return r;
    case TB_NODE_LOG:
        return power(b, x, -1);
    case TB_NODE_SIN:
        return function(b, TB_NODE_COS, x, none);
    case TB_NODE_COS:
        return scaled(function(b, TB_NODE_SIN, x, none), -1);
    case TB_NODE_SINH:
        return function(b, TB_NODE_COSH, x, none);
    case TB_NODE_COSH:
        return function(b, TB_NODE_SINH, x, none);
    case TB_NODE_TAN:
        return add(b, constant(1), multiply(b, r, r));
    case TB_NODE_TANH:
        return function(b, TB_NODE_TANH_SLOPE, x, none);
    case TB_NODE_TANH_SLOPE:
        return scaled(multiply(b, r, function(b, TB_NODE_TANH, x, none)), -2);
    case TB_NODE_ASIN:
    case TB_NODE_ACOS:
        return scaled(power(b, add(b, constant(1), scaled(multiply(b, x, x), -1)), -0.5),
                      kind == TB_NODE_ASIN ? 1 : -1);
    case TB_NODE_ATAN:
        return power(b, add(b, constant(1), multiply(b, x, x)), -1);
    default: /* erf */
        return scaled(function(b, TB_NODE_EXP, scaled(multiply(b, x, x), -1), none), M_2_SQRTPI);
    }
}

static tb_term function(builder *b, tb_node_kind kind, tb_term x, tb_term y)
{
    if (is_constant(x) && is_constant(y)) {
        return constant(tb_function_value(kind, x.weight, y.weight));
    }
    const tb_op op = {.kind = TB_OP_FUNCTION, .function = kind, .count = tb_node_arity(kind)};
    x = settled(b, x);
    y = op.count == 2 ? settled(b, y) : y;
    const uint32_t unseen = b->draft.slot_count;
    const tb_term r = share(b, op, x, y);
    if (r.slot < unseen || b->arena.failed) {
        return r;
    }
    tb_term slope[2] = {{0}};
    if (kind == TB_NODE_ATAN2) {
        const tb_term inverse = power(b, add(b, multiply(b, x, x), multiply(b, y, y)), -1);
        slope[0] = multiply(b, y, inverse);
        slope[1] = scaled(multiply(b, x, inverse), -1);
    } else {
        slope[0] = derivative(b, kind, x, r);
    }
    for (uint32_t i = 0; i < op.count; i++) {
        const tb_term stored = is_constant(slope[i]) ? settled(b, slope[i]) : slope[i];
        b->draft.ops[r.slot].slope[i] = stored;
    }
    return r;
}

static tb_term ephemeris_term(builder *b, tb_term time, double number, unsigned derivative)
{
    const tb_ephemeris *ephemeris = b->draft.ephemeris;
    const tb_op op = {.kind = TB_OP_FUNCTION,
                      .function = TB_NODE_EPHEMERIS,
                      .count = 1,
                      .constant = number + (double)(derivative * ephemeris->count)};
    const tb_term r = share(b, op, time, constant(0));
    const bool last =
        !b->time_moves || derivative == ephemeris->degree || derivative == TB_MAX_ORDER;
    const tb_term slope =
        last ? settled(b, constant(0)) : ephemeris_term(b, time, number, derivative + 1);
    if (!b->arena.failed) {
        b->draft.ops[r.slot].slope[0] = slope;
    }
    return r;
}

static tb_term general_power(builder *b, tb_term base, tb_term exponent)
{
    if (is_constant(exponent)) {
        return power(b, base, exponent.weight);
    }
    const tb_term logarithm = function(b, TB_NODE_LOG, base, constant(0));
    return function(b, TB_NODE_EXP, multiply(b, exponent, logarithm), constant(0));
}

/* Adds `factor` times a call of those terms to `results`. */
static void add_call(builder *b, tb_term *results, tb_term factor, tb_native_call call,
                     const tb_term *arguments, uint32_t count)
{
    call.terms =
        tb_arena_copy(b->lasting, call.terms, call.term_count, call.term_count, sizeof *call.terms);
    tb_op op = {.kind = TB_OP_NATIVE,
                .count = count,
                .call = tb_arena_copy(b->lasting, &call, 1, 1, sizeof call)};
    b->arena.failed |= b->lasting->failed;
    uint32_t slots[3];
    for (unsigned i = 0; i < call.dimension; i++) {
        op.constant = i;
        slots[i] = append(b, op, arguments);
    }
    for (unsigned i = 0; i < call.dimension; i++) {
        results[i] = add(b, results[i], multiply(b, factor, (tb_term){slots[i], 1}));
    }
}

/* Terms share one call, and so one composition with the arguments, unless their factor or their
 * origin varies. `items` are the values of the sum's list. */
static void lower_sum(builder *b, tb_term *results, const tb_native_sum *sum, const tb_term *items)
{
    const unsigned dimension = sum->dimension;
    tb_native_call shared = {dimension, TB_NEW(&b->arena, struct tb_native_term, sum->term_count),
                             0};
    tb_term *arguments = TB_NEW(&b->arena, tb_term, dimension * (sum->term_count + 1));
    uint32_t count = 0;
    for (; count < dimension && arguments; count++) {
        results[count] = constant(0);
        arguments[count] = settled(b, *items++);
    }
    for (size_t t = 0; t < sum->term_count && arguments; t++) {
        const bool has_origin = sum->terms[t].origin[0] != NULL;
        const tb_term factor = *items++;
        if (is_constant(factor) && !(has_origin && b->time_moves)) {
            shared.terms[shared.term_count++] =
                (struct tb_native_term){sum->terms[t].function, factor.weight, has_origin};
            for (unsigned i = 0; i < dimension && has_origin; i++) {
                arguments[count++] = settled(b, *items++);
            }
            continue;
        }
        tb_term relative[3];
        for (unsigned i = 0; i < dimension; i++) {
            relative[i] =
                has_origin ? settled(b, add(b, arguments[i], scaled(*items++, -1))) : arguments[i];
        }
        struct tb_native_term alone = {sum->terms[t].function, 1, false};
        add_call(b, results, factor, (tb_native_call){dimension, &alone, 1}, relative, dimension);
    }
    if (shared.term_count > 0) {
        add_call(b, results, constant(1), shared, arguments, count);
    }
}

static tb_term native(builder *b, const tb_node *node, const tb_term *values,
                      const tb_tape_source *source)
{
    const tb_node *nodes = source->graph->nodes;
    const size_t number = (size_t)node->number;
    if (!b->sums[node->a]) {
        size_t count = 1;
        uint32_t at = node->a;
        for (; nodes[at].kind == TB_NODE_LIST; at = nodes[at].a) {
            count++;
        }
        tb_term *items = TB_NEW(&b->arena, tb_term, count);
        b->sums[node->a] = TB_NEW(&b->arena, tb_term, 3);
        if (b->arena.failed) {
            return constant(0);
        }
        items[0] = values[at];
        for (at = node->a; count > 1; at = nodes[at].a) {
            items[--count] = values[nodes[at].b];
        }
        lower_sum(b, b->sums[node->a], &source->natives[number / 3], items);
    }
    return b->sums[node->a][number % 3];
}

static tb_term lower_node(builder *b, const tb_node *node, const tb_term *values,
                          const tb_tape_source *source)
{
    const tb_binding *bindings = source->bindings;
    const unsigned arity = tb_node_arity(node->kind);
    const tb_term x = arity > 0 ? values[node->a] : constant(0);
    const tb_term y = arity > 1 ? values[node->b] : constant(0);
    switch (node->kind) {
    case TB_NODE_NUMBER:
        return constant(node->number);
    case TB_NODE_PI:
        return constant(M_PI);
    case TB_NODE_SYMBOL:
        return bindings[node->a].slot == TB_ABSENT ? constant(bindings[node->a].value)
                                                   : (tb_term){bindings[node->a].slot, 1};
    case TB_NODE_ADD:
        return add(b, x, y);
    case TB_NODE_SUBTRACT:
        return add(b, x, scaled(y, -1));
    case TB_NODE_MULTIPLY:
        return multiply(b, x, y);
    case TB_NODE_DIVIDE:
        return is_constant(y) ? scaled((tb_term){x.slot, 1}, x.weight / y.weight)
                              : multiply(b, x, power(b, y, -1));
    case TB_NODE_POWER:
        return general_power(b, x, y);
    case TB_NODE_NEGATE:
        return scaled(x, -1);
    case TB_NODE_EPHEMERIS:
        return ephemeris_term(b, x, node->number, 0);
    case TB_NODE_LIST:
        return constant(0);
    case TB_NODE_NATIVE:
        return native(b, node, values, source);
    case TB_NODE_SQRT:
        return power(b, x, 0.5);
    default:
        return function(b, node->kind, x, y);
    }
}

static void lower(builder *b, const tb_tape_source *source, const uint32_t *roots, uint32_t count)
{
    const tb_graph *graph = source->graph;
    bool *wanted = TB_NEW(&b->arena, bool, graph->count);
    tb_term *values = TB_NEW(&b->arena, tb_term, graph->count);
    b->sums = TB_NEW(&b->arena, tb_term *, source->natives ? graph->count : 0);
    b->draft.roots = TB_NEW(&b->arena, tb_term, count);
    if (!b->draft.roots) {
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        wanted[roots[i]] = true;
    }
    for (uint32_t i = graph->count; i-- > 0;) {
        const unsigned arity = wanted[i] ? tb_node_arity(graph->nodes[i].kind) : 0;
        wanted[arity > 0 ? graph->nodes[i].a : i] |= arity > 0;
        wanted[arity > 1 ? graph->nodes[i].b : i] |= arity > 1;
    }
    for (uint32_t i = 0; i < source->input_count; i++) {
        append(b, (tb_op){.kind = TB_OP_INPUT}, NULL);
    }
    for (uint32_t i = 0; i < graph->count; i++) {
        if (wanted[i]) {
            values[i] = lower_node(b, &graph->nodes[i], values, source);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        const tb_term root = values[roots[i]];
        b->draft.roots[i] = is_constant(root) ? settled(b, root) : root;
    }
}

tb_status tb_tape_build(tb_tape *tape, tb_arena *arena, const tb_tape_source *source,
                        const uint32_t *roots, uint32_t root_count, tb_error *error)
{
    builder b = {.draft = {.input_count = source->input_count,
                           .root_count = root_count,
                           .ephemeris = source->ephemeris,
                           .central_body = source->central_body},
                 .time_moves = source->time_moves,
                 .lasting = arena};
    lower(&b, source, roots, root_count);
    const tb_status status =
        b.arena.failed ? TB_FAIL_MEMORY(error) : tb_tape_compact(tape, arena, &b.draft, error);
    tb_arena_free(&b.arena);
    return status;
}
