/* The digits behind number.h. */
#pragma once

#include <stdint.h>

/* digits * 10^exponent. There are at most 17 digits, and they may end in zeros. */
typedef struct {
    uint64_t digits;
    int exponent;
} number_decimal;

/* Of the decimals with fewest significant digits that round to `value`, the nearest to it.
 * `value` must be finite and above zero. */
number_decimal number_shortest_decimal(double value);
