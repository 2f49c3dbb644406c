/* Quadrature along a slide: a path on which every integrand is a polynomial of low degree. */
#ifndef TB_FLOW_SLIDE_RULE_H
#define TB_FLOW_SLIDE_RULE_H

#include "kernels/nodes.h"

/* Half of the lanes integrate a map of this order exactly. */
enum { TB_MOST_RETURN_ORDER = TB_LANES / 2 - 1 };

typedef struct {
    tb_rule out;          /* its weights are those of the way out; its integral covers both ways */
    tb_lanes to_turn;     /* weights that give the value where the way out ends */
    tb_lanes back_time;   /* the share of the way back that lies before each node */
    tb_lanes back_weight; /* negative */
} tb_slide_rule;

/* All lanes lie on the way out. */
void tb_slide_rule_one_way(tb_slide_rule *rule);
/* The lower half of the lanes lies on the way out, and the upper half on the way back. */
void tb_slide_rule_return(tb_slide_rule *rule);

#endif
