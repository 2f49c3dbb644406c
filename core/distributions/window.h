/* A built-in law restricted to a window, which lies to one side of its mean and is given in the
 * variate's offsets. A discrete law's window includes both of its ends.
 *
 * Closed forms for such moments cancel ruinously, so the law is replaced by a quadrature rule that
 * has its moments to rounding, up to the highest degree of any table. */
#ifndef TB_DISTRIBUTIONS_WINDOW_H
#define TB_DISTRIBUTIONS_WINDOW_H

#include "distributions/variate.h"

/* Given the window's ends, fills in its shift and sigma, and the logarithm of its probability up
 * to a constant of the law's. `whole` is the unrestricted variate. */
tb_status tb_window_weigh(tb_window *window, long double *log_mass, const tb_variate *whole,
                          tb_error *error);

/* Fills a zeroed `raw` for a law that has a window. */
tb_status tb_window_expand(tb_raw_moments *raw, const tb_law *law, unsigned degree,
                           tb_error *error);

#endif
