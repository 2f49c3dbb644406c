/* The families' offsets and distribution functions. tb_family_entry has the contracts. */
#ifndef TB_DISTRIBUTIONS_TAILS_H
#define TB_DISTRIBUTIONS_TAILS_H

#include "distributions/variate.h"

void tb_uniform_frame(tb_variate *variate);
void tb_triangular_frame(tb_variate *variate);
void tb_gamma_frame(tb_variate *variate);
void tb_beta_frame(tb_variate *variate);
void tb_binomial_frame(tb_variate *variate);
void tb_poisson_frame(tb_variate *variate);
void tb_geometric_frame(tb_variate *variate);

tb_tails tb_uniform_tails(const tb_variate *variate, double offset);
tb_tails tb_normal_tails(const tb_variate *variate, double offset);
tb_tails tb_laplace_tails(const tb_variate *variate, double offset);
tb_tails tb_triangular_tails(const tb_variate *variate, double offset);
tb_tails tb_gamma_tails(const tb_variate *variate, double offset);
tb_tails tb_beta_tails(const tb_variate *variate, double offset);
tb_tails tb_binomial_tails(const tb_variate *variate, double offset);
tb_tails tb_poisson_tails(const tb_variate *variate, double offset);
tb_tails tb_geometric_tails(const tb_variate *variate, double offset);

#endif
