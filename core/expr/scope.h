/* The names that a problem's expressions may use: states, t, parameters and definitions. */
#pragma once

#include "expr/graph.h"
#include "expr/native.h"

#include <tensorbit/model.h>

/* Symbols are numbered in the order declared. */
typedef struct {
    tb_graph graph;
    tb_index by_name;
    const char **names;
    struct tb_scope_entry *entries;
    uint32_t count, capacity;
    uint32_t *pending; /* definitions waiting to be parsed */
    uint32_t pending_count, pending_capacity;
} tb_scope;

/* Prepares room for `capacity` names. */
tb_status tb_scope_init(tb_scope *scope, tb_arena *arena, size_t capacity, tb_error *error);

/* Declares the next symbol, whose name is borrowed. All symbols come before any definition. */
tb_status tb_scope_declare(tb_scope *scope, const char *name, tb_error *error);
/* The same for t, whose name is reserved. */
tb_status tb_scope_declare_time(tb_scope *scope, tb_error *error);

/* Gives a name, new or not, the meaning of a node from now on. */
tb_status tb_scope_bind(tb_scope *scope, const char *name, uint32_t node, tb_error *error);

/* Declares the results of native sums, which are borrowed. Each is parsed with the first definition
 * that uses it, and one must. */
tb_status tb_scope_declare_natives(tb_scope *scope, const tb_native_sum *sums, size_t count,
                                   tb_error *error);

/* Declares and parses definitions that may use each other in any order, short of a cycle.
 * Faults are placed at "/NAME". */
tb_status tb_scope_define(tb_scope *scope, const tb_named_expression *definitions, size_t count,
                          tb_error *error);

/* Makes the definitions from entry `first` on follow what their names now mean. */
tb_status tb_scope_redefine(tb_scope *scope, uint32_t first, tb_error *error);

/* The node for a declared name, or TB_INVALID with the nearest one suggested. */
tb_status tb_scope_find(tb_scope *scope, uint32_t *node, const char *name, tb_error *error);
tb_status tb_scope_parse(tb_scope *scope, uint32_t *node, const char *text, tb_error *error);
