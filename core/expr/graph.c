#include "expr/graph.h"

#include "base/error.h"

#include <string.h>

tb_status tb_graph_add(tb_graph *graph, uint32_t *index, tb_node node, tb_error *error)
{
    uint64_t key[2] = {(uint64_t)node.kind << 56U | (uint64_t)node.a << 28U | node.b};
    memcpy(&key[1], &node.number, sizeof node.number);
    *index = tb_index_find(&graph->known, key, sizeof key);
    if (*index != TB_ABSENT) {
        return TB_OK;
    }
    if (graph->count == TB_MAX_NODES) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "The expressions hold more than %d distinct operations. Simplify them.",
                       TB_MAX_NODES);
    }
    if (graph->count == graph->capacity) {
        tb_node *nodes =
            tb_arena_grow(graph->arena, graph->nodes, &graph->capacity, sizeof *graph->nodes);
        if (!nodes) {
            return TB_FAIL_MEMORY(error);
        }
        graph->nodes = nodes;
    }
    if (!tb_index_add(&graph->known, graph->arena, key, sizeof key, graph->count)) {
        return TB_FAIL_MEMORY(error);
    }
    graph->nodes[graph->count] = node;
    *index = graph->count++;
    return TB_OK;
}
