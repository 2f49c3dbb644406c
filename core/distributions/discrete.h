/* Families of laws on separate values. tb_family_entry has the contracts. */
#ifndef TB_DISTRIBUTIONS_DISCRETE_H
#define TB_DISTRIBUTIONS_DISCRETE_H

#include "distributions/family.h"

tb_status tb_degenerate_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_bernoulli_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_binomial_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_poisson_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_geometric_summarise(tb_summary *summary, const double *fields, tb_error *error);

void tb_binomial_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
void tb_poisson_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
void tb_geometric_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);

#endif
