#include "distributions/density.h"

#include <math.h>

#define ROOT_TWO 1.41421356237309504880L
#define LOG_ROOT_TWO_PI 0.91893853320467274178L

/* a log(x / a) - excess, where x = a + excess. */
static long double log_fall(long double a, long double x, long double excess)
{
    if (fabsl(excess) > a / 8) {
        return a * logl(x / a) - excess;
    }
    const long double r = excess / (2 * a + excess);
    long double sum = 0;
    for (int odd = 17; odd > 1; odd -= 2) {
        sum = (sum + 1.0L / odd) * r * r;
    }
    return r * (2 * a * sum - excess);
}

/* Of a count that need not be whole, where excess = count - mean. */
static long double log_poisson(long double count, long double mean, long double excess)
{
    if (count < 32) {
        return count * logl(mean) - mean - logl(tgammal(count + 1));
    }
    const long double r = 1 / (count * count);
    const long double stirling =
        (1.0L / 12 - r * (1.0L / 360 - r * (1.0L / 1260 - r * (1.0L / 1680 - r / 1188)))) / count;
    return log_fall(count, mean, -excess) - stirling - logl(count) / 2 - LOG_ROOT_TWO_PI;
}

long double tb_laplace_log_density(const tb_variate *variate, const tb_spot *at)
{
    (void)variate;
    return -ROOT_TWO * fabsl(at->offset);
}

long double tb_truncated_normal_log_density(const tb_variate *variate, const tb_spot *at)
{
    return -at->offset * (variate->shape.numbers[0] + at->offset / 2);
}

long double tb_triangular_log_density(const tb_variate *variate, const tb_spot *at)
{
    const long double peak = variate->shape.numbers[0];
    return logl(peak == 1 || at->above_least < peak ? at->above_least / peak
                                                    : at->below_most / (1 - peak));
}

long double tb_gamma_log_density(const tb_variate *variate, const tb_spot *at)
{
    const long double shape = variate->shape.numbers[0];
    return log_fall(shape, at->above_least, at->offset) - logl(at->above_least / shape);
}

long double tb_beta_log_density(const tb_variate *variate, const tb_spot *at)
{
    const long double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    const long double up = -alpha / variate->least, down = beta / variate->most;
    const long double x = up * at->above_least, y = down * at->below_most;
    return log_fall(alpha, x, up * at->offset) + log_fall(beta, y, -down * at->offset) -
           logl(x / alpha * (y / beta));
}

long double tb_binomial_log_density(const tb_variate *variate, const tb_spot *at)
{
    const long double n = variate->shape.numbers[0], p = variate->shape.numbers[1];
    const long double excess = at->offset - variate->centre;
    return log_poisson(at->above_least, n * p, excess) +
           log_poisson(at->below_most, n * (1 - p), -excess);
}

long double tb_poisson_log_density(const tb_variate *variate, const tb_spot *at)
{
    return log_poisson(at->above_least, variate->shape.numbers[0], at->offset - variate->centre);
}

long double tb_geometric_log_density(const tb_variate *variate, const tb_spot *at)
{
    return at->offset * log1pl(-variate->shape.numbers[0]);
}
