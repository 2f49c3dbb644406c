/* A tape: expressions lowered to a short list of operations, each filling one slot. Constants are
 * folded, factors ride along as weights, sums are fused and equal operations are shared. */
#pragma once

#include "expr/central_body.h"
#include "expr/ephemeris.h"
#include "expr/graph.h"
#include "expr/native.h"

typedef enum {
    TB_OP_INPUT,
    TB_OP_SUM,      /* constant + the weighted arguments */
    TB_OP_MULTIPLY, /* of two arguments, which may be one slot */
    TB_OP_POWER,    /* argument ^ constant; never a small natural power, so 0 is a singular base */
    TB_OP_FUNCTION, /* of one argument, or two for atan2 */
    TB_OP_NATIVE,   /* result number `constant` of `call`; a call's results are adjacent slots */
} tb_op_kind;

typedef struct {
    uint32_t slot;
    double weight;
} tb_term;

typedef struct {
    tb_op_kind kind;
    tb_node_kind function;
    uint32_t first, count; /* its arguments in tb_tape.arguments; weights are 1 except in a sum */
    double constant;       /* of the ephemeris: a component, plus their count for each derivative */
    /* A function's derivative by each argument. It may be a later slot (the cosine of a sine),
     * since a series needs only its lower degrees. */
    union {
        tb_term slope[2];
        const tb_native_call *call;
    };
} tb_op;

typedef struct {
    tb_op *ops; /* one per slot, inputs first; arguments are earlier slots */
    uint32_t slot_count, input_count;
    tb_term *arguments;
    uint32_t argument_count;
    tb_term *roots; /* the expressions asked for */
    uint32_t root_count;
    const tb_ephemeris *ephemeris;
    const tb_central_body *central_body; /* or NULL */
} tb_tape;

/* What a symbol of the graph stands for: an input slot, or with TB_ABSENT a constant. */
typedef struct {
    uint32_t slot;
    double value;
} tb_binding;

typedef struct {
    const tb_graph *graph;
    const tb_binding *bindings; /* [symbol] */
    uint32_t input_count;
    const tb_ephemeris *ephemeris;
    bool time_moves; /* so that the ephemeris needs slopes */
    const tb_native_sum *natives;
    const tb_central_body *central_body;
} tb_tape_source;

/* Lowers the graph's nodes `roots`. The tape lives in `arena`. Fails only for memory. */
tb_status tb_tape_build(tb_tape *tape, tb_arena *arena, const tb_tape_source *source,
                        const uint32_t *roots, uint32_t root_count, tb_error *error);

/* A copy of `draft` with no unused operations, and each sum that only one other sum uses merged
 * into it. */
tb_status tb_tape_compact(tb_tape *tape, tb_arena *arena, const tb_tape *draft, tb_error *error);

/* The value of a TB_OP_FUNCTION; `b` is used by atan2 alone. */
double tb_function_value(tb_node_kind function, double a, double b);
