/* Draws from the discrete families, as a tb_variate's offsets. */
#ifndef TB_DISTRIBUTIONS_COUNTS_H
#define TB_DISTRIBUTIONS_COUNTS_H

#include "distributions/numerics/random.h"
#include "distributions/variate.h"

double tb_draw_binomial(const tb_variate *variate, tb_random *random);
double tb_draw_poisson(const tb_variate *variate, tb_random *random);
double tb_draw_geometric(const tb_variate *variate, tb_random *random);

#endif
