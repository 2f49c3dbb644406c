/* The families' densities, in extended precision. tb_family_entry has the contract. */
#ifndef TB_DISTRIBUTIONS_DENSITY_H
#define TB_DISTRIBUTIONS_DENSITY_H

#include "distributions/variate.h"

long double tb_laplace_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_truncated_normal_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_triangular_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_gamma_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_beta_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_binomial_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_poisson_log_density(const tb_variate *variate, const tb_spot *at);
long double tb_geometric_log_density(const tb_variate *variate, const tb_spot *at);

#endif
