/* Small means by inversion; others by Hormann's transformed rejection (PTRS and BTRS). */
#include "distributions/counts.h"

#include <math.h>

#define SMALL_MEAN 10.0

/* For a law with P(0) = `first` and P(k + 1) / P(k) = (rise - k fade) / (k + 1). */
static double invert(tb_random *random, double first, double rise, double fade, double most)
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

typedef struct {
    double a, b, centre;
    double sure; /* below this height, the middle of the hat lies under the law */
} hat;

typedef struct {
    double offset;
    double height; /* uniform up to the hat */
    bool sure;
} proposal;

static proposal propose(const hat *h, tb_random *random)
{
    const double u = tb_random_uniform(random) - 0.5, v = tb_random_uniform(random);
    const double edge = 0.5 - fabs(u);
    return (proposal){floor((2 * h->a / edge + h->b) * u + h->centre),
                      v / (h->a / (edge * edge) + h->b), edge >= 0.07 && v <= h->sure};
}

double tb_draw_poisson(const tb_variate *variate, tb_random *random)
{
    const double rate = variate->shape.numbers[0], b = 0.931 + 2.53 * variate->sigma;
    if (rate < SMALL_MEAN) {
        return invert(random, exp(-rate), rate, 0, INFINITY) - variate->base;
    }
    const hat h = {0.02483 * b - 0.059, b, variate->centre + 0.43, 0.9277 - 3.6224 / (b - 2)};
    for (;;) {
        const proposal k = propose(&h, random);
        if (k.offset >= variate->least &&
            (k.sure ||
             log(k.height * (1.1239 + 1.1328 / (b - 3.4))) <=
                 tb_log_poisson(variate->base + k.offset, rate, k.offset - variate->centre))) {
            return k.offset;
        }
    }
}

/* The logarithm of a binomial probability, but for a constant. */
static double log_binomial(const tb_variate *variate, double offset)
{
    const double n = variate->shape.numbers[0], p = variate->shape.numbers[1];
    return tb_log_poisson(variate->base + offset, n * p, offset - variate->centre) +
           tb_log_poisson(variate->most - offset, n * (1 - p), variate->centre - offset);
}

/* Both methods count the rarer outcome; `sense` turns that into successes. */
double tb_draw_binomial(const tb_variate *variate, tb_random *random)
{
    const double n = variate->shape.numbers[0], success = variate->shape.numbers[1];
    const double sense = success > 0.5 ? -1 : 1, p = fmin(success, 1 - success);
    if (n * p < SMALL_MEAN) {
        const double odds = p / (1 - p);
        return (sense > 0 ? variate->least : variate->most) +
               sense * invert(random, exp(n * log1p(-p)), n * odds, odds, n);
    }
    const double b = 1.15 + 2.53 * variate->sigma, centre = sense * variate->centre;
    const hat h = {0.0248 * b + 0.01 * p - 0.0873, b, centre + 0.5, 0.92 - 4.2 / b};
    for (;;) {
        const proposal k = propose(&h, random);
        const double offset = sense * k.offset;
        if (offset >= variate->least && offset <= variate->most &&
            (k.sure || log(k.height * (2.83 + 5.1 / b) * variate->sigma) <=
                           log_binomial(variate, offset) -
                               log_binomial(variate, sense * floor(centre + p)))) {
            return offset;
        }
    }
}

double tb_draw_geometric(const tb_variate *variate, tb_random *random)
{
    return floor(log(tb_random_uniform(random)) / log1p(-variate->shape.numbers[0]));
}
