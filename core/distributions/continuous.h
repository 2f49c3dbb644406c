/* Continuous families with closed forms. tb_family_entry has the contracts. */
#ifndef TB_DISTRIBUTIONS_CONTINUOUS_H
#define TB_DISTRIBUTIONS_CONTINUOUS_H

#include "distributions/family.h"

tb_status tb_uniform_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_normal_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_laplace_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_triangular_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_gamma_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_chi_squared_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_exponential_summarise(tb_summary *summary, const double *fields, tb_error *error);
tb_status tb_beta_summarise(tb_summary *summary, const double *fields, tb_error *error);

void tb_uniform_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
void tb_normal_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
void tb_laplace_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
void tb_triangular_moments(mpfr_ptr moments, unsigned degree, const double *shape,
                           mpfr_ptr scratch);
void tb_gamma_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
void tb_beta_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);

#endif
