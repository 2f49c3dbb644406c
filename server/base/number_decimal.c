/* The method is Raffaello Giulietti's, "The Schubfach way to render doubles" (2020), with the
 * 128-bit powers of ten of Alexander Bolz's variant. Scale the interval of reals that round to
 * the double so that its width is between 1 and 10. It then holds at most one multiple of ten,
 * which is the answer, and otherwise one of the two integers beside the double. */
#include "base/number_decimal.h"

#include <pthread.h>
#include <stdbool.h>
#include <string.h>

__extension__ typedef unsigned __int128 uint128;

enum {
    FRACTION_BITS = 52,
    EXPONENT_BIAS = 1075, /* of a significand read as an integer */
    LOWEST_POWER = -292,
    HIGHEST_POWER = 324,
    LAST_EXACT_POWER = 55, /* 5^55 < 2^128 < 5^56 */
    LIMBS = 14,            /* 2^128 * 5^325 < 2^896 */
};

/* The leading 128 bits of each power of ten, rounded up. They are those of the power of five. */
static uint128 powers[HIGHEST_POWER - LOWEST_POWER + 1];
static pthread_once_t powers_once = PTHREAD_ONCE_INIT;

/* Big numbers have their lowest limb first, and are at least 2^128. */
static uint128 leading_bits(const uint64_t *limbs)
{
    size_t top = LIMBS - 1;
    while (top > 2 && limbs[top] == 0) {
        top--;
    }
    const int spare = __builtin_clzll(limbs[top]);
    const uint128 upper = (uint128)limbs[top] << 64U | limbs[top - 1];
    return upper << spare | ((uint128)limbs[top - 2] << spare) >> 64U;
}

static void multiply_by_five(uint64_t *limbs)
{
    uint128 carry = 0;
    for (size_t i = 0; i < LIMBS; i++) {
        carry += (uint128)limbs[i] * 5;
        limbs[i] = (uint64_t)carry;
        carry >>= 64U;
    }
}

static void divide_by_five(uint64_t *limbs)
{
    uint128 rest = 0;
    for (size_t i = LIMBS; i-- > 0;) {
        rest = rest << 64U | limbs[i];
        limbs[i] = (uint64_t)(rest / 5);
        rest -= (uint128)limbs[i] * 5;
    }
}

static void compute_powers(void)
{
    uint64_t rising[LIMBS] = {[2] = 1};
    for (int power = 0; power <= HIGHEST_POWER; power++) {
        powers[power - LOWEST_POWER] = leading_bits(rising) + (power > LAST_EXACT_POWER);
        multiply_by_five(rising);
    }
    /* Rounding down at each division gives the same as rounding down once at the end. */
    uint64_t falling[LIMBS] = {[LIMBS - 1] = 1};
    for (int power = -1; power >= LOWEST_POWER; power--) {
        divide_by_five(falling);
        powers[power - LOWEST_POWER] = leading_bits(falling) + 1;
    }
}

/* The integer part of power * factor / 2^128, made odd if a fraction was dropped, so that
 * comparisons with even numbers stay exact. */
static uint64_t scale_to_odd(uint128 power, uint64_t factor)
{
    const uint128 low = (uint128)(uint64_t)power * factor;
    const uint128 high = (power >> 64U) * factor + (low >> 64U);
    return (uint64_t)(high >> 64U) | ((uint64_t)high > 1);
}

/* `value` and the inclusive bounds are in quarters of 10^exponent. */
static number_decimal choose(uint64_t lower, uint64_t value, uint64_t upper, int exponent)
{
    const uint64_t units = value / 4;
    const uint64_t tens = units / 10;
    const bool ten_below = lower <= 40 * tens;
    const bool ten_above = 40 * tens + 40 <= upper;
    if (tens > 0 && ten_below != ten_above) {
        return (number_decimal){tens + ten_above, exponent + 1};
    }
    const bool below = lower <= 4 * units;
    const bool above = 4 * units + 4 <= upper;
    const bool nearer_above = value + units % 2 > 4 * units + 2; /* a tie goes to the even one */
    return (number_decimal){units + (below != above ? above : nearer_above), exponent};
}

number_decimal number_shortest_decimal(double value)
{
    pthread_once(&powers_once, compute_powers);

    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t hidden_bit = UINT64_C(1) << FRACTION_BITS;
    const uint64_t fraction = bits & (hidden_bit - 1);
    const int biased = (int)(bits >> FRACTION_BITS);
    const uint64_t significand = biased > 0 ? hidden_bit | fraction : fraction;
    const int binary_exponent = (biased > 0 ? biased : 1) - EXPONENT_BIAS;
    /* At a power of two, the double below is half as far away as the one above. */
    const bool lopsided = fraction == 0 && biased > 1;

    /* The constants are log10(2), log10(4/3) and log2(10) in fixed point. */
    const int exponent = (binary_exponent * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    const int shift = binary_exponent + ((-exponent * 1741647) >> 19) + 1;
    const uint128 power = powers[-exponent - LOWEST_POWER];

    /* Readers round ties to even, so an odd significand does not own its interval's ends. */
    const uint64_t open = significand % 2;
    const uint64_t quarters = 4 * significand;
    return choose(scale_to_odd(power, (quarters - 2 + lopsided) << shift) + open,
                  scale_to_odd(power, quarters << shift),
                  scale_to_odd(power, (quarters + 2) << shift) - open, exponent);
}
