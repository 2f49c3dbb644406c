/* Gauss rules for one panel of a sum or an integral, in extended precision. */
#ifndef TB_DISTRIBUTIONS_PANEL_H
#define TB_DISTRIBUTIONS_PANEL_H

enum { TB_PANEL_NODES = 20 };

/* On [0, 1], with weights that sum to 1. */
typedef struct {
    long double nodes[TB_PANEL_NODES], weights[TB_PANEL_NODES];
} tb_panel_rule;

/* For the mean over the midpoints of `cells` equal cells, at least 2 TB_PANEL_NODES of them. With
 * infinitely many it is Legendre's rule. */
void tb_panel_rule_init(tb_panel_rule *rule, long double cells);

#endif
