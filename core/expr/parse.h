/* The expression language. docs/expressions.md gives the grammar. */
#pragma once

#include "expr/graph.h"

enum { TB_MAX_NAME = 64, TB_MAX_NESTING = 200 }; /* the second bounds the parser's stack */

/* Gives the node that a name stands for. It may fail with a message of its own. */
typedef struct {
    tb_status (*resolve)(void *user, uint32_t *node, const char *name, tb_error *error);
    void *user;
} tb_resolver;

/* Adds `text` to the graph and gives its root. TB_INVALID names the column of a fault. */
tb_status tb_parse(tb_graph *graph, uint32_t *root, const char *text, tb_resolver resolver,
                   tb_error *error);

/* TB_INVALID unless `name` is well formed and is neither a function, t nor pi. */
tb_status tb_check_name(const char *name, tb_error *error);
