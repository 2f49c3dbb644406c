#include "distributions/tails.h"

#include <math.h>

/* On [-1, 1]. */
void tb_uniform_frame(tb_variate *variate)
{
    variate->sigma = 1 / sqrt(3);
    variate->least = -1;
    variate->most = 1;
}

tb_tails tb_uniform_tails(const tb_variate *variate, double offset)
{
    (void)variate;
    return (tb_tails){(1 + offset) / 2, (1 - offset) / 2};
}

tb_tails tb_normal_tails(const tb_variate *variate, double offset)
{
    (void)variate;
    return tb_normal_integral(offset);
}

tb_tails tb_laplace_tails(const tb_variate *variate, double offset)
{
    (void)variate;
    const double far = exp(-M_SQRT2 * fabs(offset)) / 2;
    return offset < 0 ? (tb_tails){far, 1 - far} : (tb_tails){1 - far, far};
}

/* On [0, 1]. */
void tb_triangular_frame(tb_variate *variate)
{
    const double peak = variate->shape.numbers[0];
    variate->centre = (1 + peak) / 3;
    variate->sigma = sqrt((1 - peak + peak * peak) / 18);
    variate->least = 0;
    variate->most = 1;
}

tb_tails tb_triangular_tails(const tb_variate *variate, double offset)
{
    const double peak = variate->shape.numbers[0], x = offset, y = 1 - offset;
    if (x < peak) {
        return (tb_tails){x * x / peak, 1 - peak + (peak - x) * (peak + x) / peak};
    }
    return (tb_tails){peak + (x - peak) * (1 - peak + y) / (1 - peak), y * y / (1 - peak)};
}

/* At rate 1, less the mean. */
void tb_gamma_frame(tb_variate *variate)
{
    variate->sigma = sqrt(variate->shape.numbers[0]);
    variate->least = -variate->shape.numbers[0];
}

tb_tails tb_gamma_tails(const tb_variate *variate, double offset)
{
    const double shape = variate->shape.numbers[0];
    return tb_gamma_integral(shape, shape + offset, offset);
}

/* Less the mean. */
void tb_beta_frame(tb_variate *variate)
{
    const double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    const double sum = alpha + beta;
    variate->sigma = (sqrt(alpha) / sqrt(sum)) * (sqrt(beta) / sqrt(sum)) / sqrt(sum + 1);
    variate->least = -alpha / sum;
    variate->most = beta / sum;
}

tb_tails tb_beta_tails(const tb_variate *variate, double offset)
{
    const double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    return tb_beta_integral(alpha, beta, offset - variate->least, variate->most - offset,
                            (alpha + beta) * offset);
}

static void frame_count(tb_variate *variate, double mean, double variance)
{
    variate->discrete = true;
    variate->base = round(mean);
    variate->centre = mean - variate->base;
    variate->sigma = sqrt(variance);
    variate->least = -variate->base;
}

void tb_binomial_frame(tb_variate *variate)
{
    const double n = variate->shape.numbers[0], p = variate->shape.numbers[1];
    frame_count(variate, n * p, n * p * (1 - p));
    variate->centre = fma(n, p, -variate->base);
    variate->most = n - variate->base;
}

tb_tails tb_binomial_tails(const tb_variate *variate, double offset)
{
    const double p = variate->shape.numbers[1];
    const tb_tails beta = tb_beta_integral(variate->base + offset + 1, variate->most - offset, p,
                                           1 - p, variate->centre - offset - (1 - p));
    return (tb_tails){beta.above, beta.below};
}

void tb_poisson_frame(tb_variate *variate)
{
    frame_count(variate, variate->shape.numbers[0], variate->shape.numbers[0]);
}

tb_tails tb_poisson_tails(const tb_variate *variate, double offset)
{
    const tb_tails gamma = tb_gamma_integral(variate->base + offset + 1, variate->shape.numbers[0],
                                             variate->centre - offset - 1);
    return (tb_tails){gamma.above, gamma.below};
}

/* The failures. */
void tb_geometric_frame(tb_variate *variate)
{
    const double p = variate->shape.numbers[0];
    variate->discrete = true;
    variate->centre = (1 - p) / p;
    variate->sigma = sqrt(1 - p) / p;
    variate->least = 0;
}

tb_tails tb_geometric_tails(const tb_variate *variate, double offset)
{
    const double exponent = (offset + 1) * log1p(-variate->shape.numbers[0]);
    return (tb_tails){-expm1(exponent), exp(exponent)};
}
