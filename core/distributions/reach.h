/* How far a standard input goes. */
#ifndef TB_DISTRIBUTIONS_REACH_H
#define TB_DISTRIBUTIONS_REACH_H

#include <tensorbit/moment_table.h>

/* In standard deviations from the mean: low < 0 < high. */
typedef struct {
    double low, high;
    bool bounded; /* both are ends of the support */
} tb_reach;

/* On each side: the end of the law's support, or, where there is none or it lies absurdly far out,
 * the point that leaves 0.135% beyond it, as three sigma does for a normal. A law that owes its
 * variance to rarer values than that reaches out to them. A law known only by its
 * moments gives the outer nodes of its Gauss rule. `table` is the law's, to at least `degree`, and
 * only that much of it is used. It takes microseconds, since every run needs it. */
tb_reach tb_law_reach(const tb_law *law, const tb_moment_table *table, unsigned degree);

#endif
