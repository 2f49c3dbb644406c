/* Expressions as written: a graph in which equal sub-expressions are one node. Nothing is folded
 * or reordered here, so a reader may evaluate it in any precision. */
#pragma once

#include "base/arena.h"
#include "base/index.h"

#include <stdint.h>
#include <tensorbit/status.h>

typedef enum {
    TB_NODE_NUMBER,
    TB_NODE_PI,
    TB_NODE_SYMBOL,
    /* two arguments */
    TB_NODE_ADD,
    TB_NODE_SUBTRACT,
    TB_NODE_MULTIPLY,
    TB_NODE_DIVIDE,
    TB_NODE_POWER,
    TB_NODE_LIST, /* the list or first item a, and then item b */
    TB_NODE_ATAN2,
    /* one argument */
    TB_NODE_NEGATE,
    TB_NODE_SQRT,
    TB_NODE_EXP,
    TB_NODE_LOG,
    TB_NODE_SIN,
    TB_NODE_COS,
    TB_NODE_TAN,
    TB_NODE_ASIN,
    TB_NODE_ACOS,
    TB_NODE_ATAN,
    TB_NODE_SINH,
    TB_NODE_COSH,
    TB_NODE_TANH,
    TB_NODE_ERF,
    TB_NODE_TANH_SLOPE, /* only on a tape: no text spells it */
    TB_NODE_EPHEMERIS,  /* of time; `number` says which */
    /* Of the list of a native sum's arguments, and each term's factor and origin. `number` is
     * three times the sum's, plus the result's. */
    TB_NODE_NATIVE,
} tb_node_kind;

typedef struct {
    tb_node_kind kind;
    uint32_t a, b; /* arguments, always earlier nodes; for a symbol, a is its number */
    double number;
} tb_node;

enum { TB_MAX_NODES = 200000 }; /* bounds the memory and time of compiling */

/* Set `arena` and zero the rest. */
typedef struct {
    tb_arena *arena;
    tb_node *nodes;
    uint32_t count, capacity;
    tb_index known;
} tb_graph;

static inline unsigned tb_node_arity(tb_node_kind kind)
{
    return kind <= TB_NODE_SYMBOL ? 0 : kind <= TB_NODE_ATAN2 ? 2 : 1;
}

/* Finds or adds a node; its unused members must be zero. TB_TOO_LARGE past TB_MAX_NODES. */
tb_status tb_graph_add(tb_graph *graph, uint32_t *index, tb_node node, tb_error *error);
