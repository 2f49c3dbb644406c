/* The Gauss rule of a moment table. */
#pragma once

#include <tensorbit/moment_table.h>

enum { TB_MAX_GAUSS_NODES = 16 };

/* For the standardised distribution. It is exact to degree 2 count - 1. */
typedef struct {
    unsigned count;
    double nodes[TB_MAX_GAUSS_NODES];   /* rising */
    double weights[TB_MAX_GAUSS_NODES]; /* they sum to 1 */
    bool whole; /* it takes these values alone, so the rule is exact to every degree */
} tb_gauss_rule;

/* The largest rule of at most `most_nodes` (1 or more) that the table's entries up to `degree`
 * settle: (degree + 1) / 2 nodes, or fewer if the distribution has fewer values. */
tb_gauss_rule tb_gauss_rule_of(const tb_moment_table *table, unsigned degree, unsigned most_nodes);
