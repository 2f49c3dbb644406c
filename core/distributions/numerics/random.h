/* Streams of random numbers: Blackman and Vigna's xoshiro256++, started from a hash. */
#ifndef TB_NUMERICS_RANDOM_H
#define TB_NUMERICS_RANDOM_H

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

#endif
