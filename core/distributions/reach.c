#include "distributions/reach.h"

#include "base/numeric.h"
#include "distributions/gauss.h"
#include "distributions/variate.h"

#define THREE_SIGMA_TAIL 0.0013498980316300946
/* An end further out than this many times the tail's point is hardly ever approached. */
#define FAR_END 2.0

static tb_reach reach_of_moments(const tb_moment_table *table, unsigned degree)
{
    const tb_gauss_rule rule = tb_gauss_rule_of(table, degree, TB_MAX_GAUSS_NODES);
    if (rule.count < 2) {
        return (tb_reach){-1, 1, false};
    }
    return (tb_reach){rule.nodes[0], rule.nodes[rule.count - 1], rule.whole};
}

/* The distance on the side of sign `side`. Sets `*cut` if it stops short of the support's end. */
static double reach_towards(const tb_variate *variate, double side, bool *cut)
{
    const double end =
        fabs(tb_variate_standardise(variate, side > 0 ? variate->most : variate->least));
    /* A law may owe its variance to values rarer than the tail. The two-point Gauss rule's node
     * finds those. */
    const double lean = side * variate->skewness / 2, root = hypot(lean, 1);
    const double node = lean > 0 ? root + lean : 1 / (root - lean);
    if (end <= FAR_END * node) {
        return end;
    }
    const double point = side > 0 ? tb_variate_upper_quantile(variate, THREE_SIGMA_TAIL)
                                  : -tb_variate_quantile(variate, THREE_SIGMA_TAIL);
    if (end <= FAR_END * point) {
        return end;
    }
    *cut = true;
    return tb_max(point, node);
}

tb_reach tb_law_reach(const tb_law *law, const tb_moment_table *table, unsigned degree)
{
    tb_variate variate;
    if (!tb_variate_init(&variate, law)) {
        return reach_of_moments(table, degree);
    }
    if (variate.shape.family == TB_NORMAL) {
        return (tb_reach){-3, 3, false};
    }
    bool cut = false;
    const double low = -reach_towards(&variate, -1, &cut), high = reach_towards(&variate, 1, &cut);
    return (tb_reach){low, high, !cut};
}
