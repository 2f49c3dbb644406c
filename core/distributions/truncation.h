/* A built-in distribution truncated to a window, which lies to one side of its mean and is given in
 * the variate's offsets. A discrete distribution's window includes both of its ends.
 *
 * Closed forms for such moments cancel ruinously, so the distribution is replaced by a quadrature
 * rule that has its moments to rounding, up to the highest degree of any table. */
#pragma once

#include "distributions/variate.h"

/* Given the window's ends, fills in its shift and sigma, and the logarithm of its probability up
 * to a constant of the distribution's. `whole` is the untruncated variate. */
tb_status tb_truncation_measure(tb_window *window, long double *log_mass, const tb_variate *whole,
                                tb_error *error);

/* Fills a zeroed `raw` for a distribution that has a window. */
tb_status tb_truncation_moments(tb_raw_moments *raw, const tb_law *law, unsigned degree,
                                tb_error *error);
