/* The normal law cut to an interval. tb_family_entry has the contracts. */
#ifndef TB_DISTRIBUTIONS_TRUNCATED_NORMAL_H
#define TB_DISTRIBUTIONS_TRUNCATED_NORMAL_H

#include "distributions/variate.h"

tb_status tb_truncated_normal_summarise(tb_summary *summary, const double *fields, tb_error *error);

void tb_truncated_normal_moments(mpfr_ptr moments, unsigned degree, const double *shape,
                                 mpfr_ptr scratch);

/* The offset is measured from the peak, in the parent's sigmas. */
void tb_truncated_normal_frame(tb_variate *variate);
tb_tails tb_truncated_normal_tails(const tb_variate *variate, double offset);

#endif
