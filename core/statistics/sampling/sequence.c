#include "statistics/sampling/sequence.h"

#include "distributions/numerics/random.h"

#include <math.h>

enum { DIGITS = 32, KEYS = 4, TABLE_DEGREE = 7, FREE_DIGITS_SEED = 9 };

/* Binary fractions are held in reverse: bit 0 is the first digit after the point. */
struct tb_sequence_axis {
    uint32_t direction[DIGITS];
    uint64_t keys[TB_REPLICATES][KEYS];
};

/* The initial direction numbers of each primitive polynomial up to degree 7, by rising polynomial,
 * from Joe and Kuo's set new-joe-kuo-6 (SIAM J. Sci. Comput. 30, 2008). Copyright 2008 Frances Y.
 * Kuo and Stephen Joe; deploy/debian/copyright has the licence. */
static const unsigned char initial_numbers[][TABLE_DEGREE] = {
    {1},
    {1, 3},
    {1, 3, 1},
    {1, 1, 1},
    {1, 1, 3, 3},
    {1, 3, 5, 13},
    {1, 1, 5, 5, 17},
    {1, 1, 5, 5, 5},
    {1, 1, 7, 11, 19},
    {1, 1, 5, 1, 1},
    {1, 1, 1, 3, 11},
    {1, 3, 5, 5, 31},
    {1, 3, 3, 9, 7, 49},
    {1, 1, 1, 15, 21, 21},
    {1, 3, 1, 13, 27, 49},
    {1, 1, 1, 15, 7, 5},
    {1, 3, 1, 15, 13, 25},
    {1, 1, 5, 5, 19, 61},
    {1, 3, 7, 11, 23, 15, 103},
    {1, 3, 7, 13, 13, 15, 69},
    {1, 1, 3, 13, 7, 35, 63},
    {1, 3, 5, 9, 1, 25, 53},
    {1, 3, 1, 13, 9, 35, 107},
    {1, 3, 1, 5, 27, 61, 31},
    {1, 1, 5, 11, 19, 41, 61},
    {1, 3, 5, 3, 3, 13, 69},
    {1, 1, 7, 13, 1, 19, 1},
    {1, 3, 7, 5, 13, 19, 59},
    {1, 1, 3, 9, 25, 29, 41},
    {1, 3, 5, 13, 23, 1, 55},
    {1, 3, 7, 3, 13, 59, 17},
    {1, 3, 1, 3, 5, 53, 69},
    {1, 1, 5, 5, 23, 33, 13},
    {1, 1, 7, 7, 1, 61, 123},
    {1, 1, 7, 9, 13, 61, 49},
    {1, 3, 3, 5, 3, 55, 33},
};

double tb_sequence_bytes(size_t dimensions)
{
    return (double)dimensions * sizeof(struct tb_sequence_axis);
}

static uint64_t reverse_bits(uint64_t x)
{
    x = (x >> 1U & 0x5555555555555555U) | (x & 0x5555555555555555U) << 1U;
    x = (x >> 2U & 0x3333333333333333U) | (x & 0x3333333333333333U) << 2U;
    x = (x >> 4U & 0x0f0f0f0f0f0f0f0fU) | (x & 0x0f0f0f0f0f0f0f0fU) << 4U;
    return __builtin_bswap64(x);
}

/* Polynomials over GF(2) are bit masks, with the constant in bit 0. */
static unsigned degree_of(uint32_t polynomial)
{
    return 31U - (unsigned)__builtin_clz(polynomial);
}

static uint32_t multiply_modulo(uint32_t a, uint32_t b, uint32_t modulus)
{
    const unsigned degree = degree_of(modulus);
    uint32_t product = 0;
    for (; b != 0; b >>= 1U) {
        product ^= b & 1U ? a : 0;
        a <<= 1U;
        a ^= a >> degree ? modulus : 0;
    }
    return product;
}

static uint32_t power_of_x(uint32_t exponent, uint32_t modulus)
{
    uint32_t power = 1;
    for (uint32_t square = multiply_modulo(1, 2, modulus); exponent != 0; exponent >>= 1U) {
        power = exponent & 1U ? multiply_modulo(power, square, modulus) : power;
        square = multiply_modulo(square, square, modulus);
    }
    return power;
}

/* Whether x has the longest possible period, 2^degree - 1. */
static bool is_primitive(uint32_t polynomial)
{
    const uint32_t period = (1U << degree_of(polynomial)) - 1;
    bool primitive = power_of_x(period, polynomial) == 1;
    for (uint32_t k = 3; primitive && k * k <= period; k += 2) {
        primitive = period % k != 0 ||
                    (power_of_x(k, polynomial) != 1 && power_of_x(period / k, polynomial) != 1);
    }
    return primitive;
}

/* Sobol's recurrence. Beyond the table, the free digits are drawn at random. */
static void find_directions(uint32_t *direction, uint32_t polynomial, size_t number)
{
    const unsigned degree = degree_of(polynomial);
    tb_random random = tb_random_stream(FREE_DIGITS_SEED, number);
    for (unsigned k = 0; k < degree; k++) {
        const uint64_t odd =
            degree <= TABLE_DEGREE ? initial_numbers[number][k] : tb_random_bits(&random) | 1U;
        direction[k] = (uint32_t)reverse_bits(odd << (63 - k));
    }
    for (unsigned k = degree; k < DIGITS; k++) {
        direction[k] = direction[k - degree] << degree;
        for (unsigned back = 1; back <= degree; back++) {
            direction[k] ^= polynomial >> (degree - back) & 1U ? direction[k - back] : 0;
        }
    }
}

bool tb_sequence_init(tb_sequence *sequence, tb_arena *arena, size_t dimensions, uint64_t seed)
{
    *sequence = (tb_sequence){dimensions, TB_NEW(arena, struct tb_sequence_axis, dimensions)};
    uint32_t polynomial = 1;
    for (size_t j = 0; sequence->axes && j < dimensions; j++) {
        struct tb_sequence_axis *axis = &sequence->axes[j];
        if (j == 0) {
            for (unsigned k = 0; k < DIGITS; k++) {
                axis->direction[k] = 1U << k;
            }
        } else {
            do {
                polynomial += 2;
            } while (!is_primitive(polynomial));
            find_directions(axis->direction, polynomial, j - 1);
        }
        tb_random random = tb_random_stream(seed, j);
        for (int k = 0; k < TB_REPLICATES * KEYS; k++) {
            axis->keys[k / KEYS][k % KEYS] = tb_random_bits(&random);
        }
    }
    return sequence->axes != NULL;
}

/* Owen's nested scramble by hashing, after Laine and Karras: in sums and products carries run only
 * upward, so each digit is flipped by a random function of those before it. */
static uint64_t scramble(uint64_t x, const uint64_t *keys)
{
    x ^= x * (keys[0] << 1U);
    x = (x + keys[1]) * (keys[2] | 1U);
    return x ^ x * (keys[3] << 1U);
}

void tb_sequence_uniform(tb_lanes *x, const tb_sequence *sequence, size_t dimension, uint64_t batch)
{
    const struct tb_sequence_axis *axis = &sequence->axes[dimension];
    uint32_t even = 0;
    for (uint32_t index = (uint32_t)(2 * batch); index != 0; index &= index - 1) {
        even ^= axis->direction[__builtin_ctz(index)];
    }
    for (int l = 0; l < TB_LANES; l++) {
        const uint32_t point = l < TB_REPLICATES ? even : even ^ axis->direction[0];
        const uint64_t digits = reverse_bits(scramble(point, axis->keys[l % TB_REPLICATES]));
        x->at[l] = (double)(int64_t)(digits >> 11U | 1U) * 0x1p-53;
    }
}

static double horner(const double *c, double x)
{
    return ((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5];
}

/* Peter Acklam's rational approximations, for the middle and for the tails. */
void tb_sequence_normal(tb_lanes *u, const tb_sequence *sequence, size_t dimension, uint64_t batch)
{
    static const double middle[2][6] = {
        {-3.969683028665376e+01, 2.209460984245205e+02, -2.759285104469687e+02,
         1.383577518672690e+02, -3.066479806614716e+01, 2.506628277459239e+00},
        {-5.447609879822406e+01, 1.615858368580409e+02, -1.556989798598866e+02,
         6.680131188771972e+01, -1.328068155288572e+01, 1}};
    static const double tails[2][6] = {{-7.784894002430293e-03, -3.223964580411365e-01,
                                        -2.400758277161838e+00, -2.549732539343734e+00,
                                        4.374664141464968e+00, 2.938163982698783e+00},
                                       {0, 7.784695709041462e-03, 3.224671290700398e-01,
                                        2.445134137142996e+00, 3.754408661907416e+00, 1}};
    static const double where_tails_begin = 0.02425;
    tb_lanes x;
    tb_sequence_uniform(&x, sequence, dimension, batch);
    for (int l = 0; l < TB_LANES; l++) {
        const double q = x.at[l] - 0.5;
        u->at[l] = q * horner(middle[0], q * q) / horner(middle[1], q * q);
    }
    for (int l = 0; l < TB_LANES; l++) {
        const double tail = 0.5 - fabs(x.at[l] - 0.5);
        if (tail < where_tails_begin) {
            const double q = sqrt(-2 * log(tail));
            u->at[l] = copysign(horner(tails[0], q) / horner(tails[1], q), x.at[l] - 0.5);
        }
    }
}
