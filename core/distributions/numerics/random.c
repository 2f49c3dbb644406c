#include "distributions/numerics/random.h"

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
