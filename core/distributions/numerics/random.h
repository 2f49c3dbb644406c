/* Streams of random numbers (Blackman and Vigna's xoshiro256++, started from a hash), and the ways
 * of drawing that families share. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t state[4];
    double spare; /* normal draws come in pairs */
    bool has_spare;
} tb_random;

/* Different pairs give different and unrelated streams. */
tb_random tb_random_stream(uint64_t seed, uint64_t number);

static inline uint64_t tb_random_bits(tb_random *random)
{
    uint64_t *s = random->state;
    const uint64_t sum = s[0] + s[3], bits = (sum << 23U | sum >> 41U) + s[0], moved = s[1] << 17U;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= moved;
    s[3] = s[3] << 45U | s[3] >> 19U;
    return bits;
}

/* Strictly between 0 and 1, and never a half. */
static inline double tb_random_uniform(tb_random *random)
{
    return (double)(int64_t)(tb_random_bits(random) >> 11U | 1U) * 0x1p-53;
}

double tb_random_normal(tb_random *random);

/* A gamma draw at rate 1, less its mean. */
double tb_random_gamma_excess(double shape, tb_random *random);
/* One of shape + 1, with its mean. Times U^(1 / shape), it is a gamma draw of that shape. */
double tb_random_raised_gamma(double shape, tb_random *random);

/* Counts are drawn by inversion below this mean, where Hormann's methods do not hold. */
#define TB_SMALL_MEAN 10.0

/* By inversion, where P(0) = `first` and P(k + 1) / P(k) = (rise - k fade) / (k + 1). */
double tb_random_count(tb_random *random, double first, double rise, double fade, double most);

/* The hat function of Hormann's transformed rejection with squeeze. */
typedef struct {
    double a, b, centre;
    double squeeze; /* below this height, the middle of the hat lies under the distribution */
} tb_hat;

typedef struct {
    double offset;
    double height; /* uniform up to the hat */
    bool sure;     /* it is under the squeeze */
} tb_proposal;

tb_proposal tb_random_propose(const tb_hat *h, tb_random *random);
