#include "distributions/numerics/random.h"

#include "distributions/numerics/special.h"

#include <math.h>

/* One step of SplitMix64. */
static uint64_t scramble(uint64_t x)
{
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30U) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27U) * 0x94d049bb133111ebU;
    return x ^ x >> 31U;
}

tb_random tb_random_stream(uint64_t seed, uint64_t number)
{
    /* Feistel rounds: any two neighbouring words give the pair back. */
    tb_random random = {0};
    uint64_t earlier = seed, latest = number ^ scramble(seed);
    for (int i = 0; i < 4; i++) {
        random.state[i] = earlier ^ scramble(latest);
        earlier = latest;
        latest = random.state[i];
    }
    return random;
}

/* Marsaglia's polar method. */
double tb_random_normal(tb_random *random)
{
    random->has_spare = !random->has_spare;
    if (!random->has_spare) {
        return random->spare;
    }
    for (;;) {
        const double x = 2 * tb_random_uniform(random) - 1, y = 2 * tb_random_uniform(random) - 1;
        const double square = x * x + y * y;
        if (square < 1) {
            const double stretch = sqrt(-2 * log(square) / square);
            random->spare = y * stretch;
            return x * stretch;
        }
    }
}

/* A gamma draw less its mean, for a shape of 1 or more: Marsaglia and Tsang's method. */
static double large_gamma_excess(double shape, tb_random *random)
{
    const double d = shape - 1.0 / 3, c = 1 / (3 * sqrt(d));
    for (;;) {
        const double x = tb_random_normal(random), t = c * x, growth = t * (3 + t * (3 + t));
        const double u = tb_random_uniform(random), square = x * x;
        if (growth > -1 && (u < 1 - 0.0331 * square * square ||
                            log(u) < square / 2 + d * tb_log1p_minus(growth))) {
            return d * growth - 1.0 / 3;
        }
    }
}

double tb_random_raised_gamma(double shape, tb_random *random)
{
    return shape + 1 + large_gamma_excess(shape + 1, random);
}

double tb_random_gamma_excess(double shape, tb_random *random)
{
    if (shape >= 1) {
        return large_gamma_excess(shape, random);
    }
    const double raised = tb_random_raised_gamma(shape, random);
    return raised * exp(log(tb_random_uniform(random)) / shape) - shape;
}

double tb_random_count(tb_random *random, double first, double rise, double fade, double most)
{
    for (;;) {
        double left = tb_random_uniform(random), mass = first;
        for (int k = 0; k <= most && mass > 0; k++) {
            left -= mass;
            if (left <= 0) {
                return k;
            }
            mass *= (rise - k * fade) / (k + 1);
        }
    }
}

tb_proposal tb_random_propose(const tb_hat *h, tb_random *random)
{
    const double u = tb_random_uniform(random) - 0.5, v = tb_random_uniform(random);
    const double edge = 0.5 - fabs(u);
    return (tb_proposal){floor((2 * h->a / edge + h->b) * u + h->centre),
                         v / (h->a / (edge * edge) + h->b), edge >= 0.07 && v <= h->squeeze};
}
