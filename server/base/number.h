/* Doubles as the shortest decimal text that reads back exactly. Thread-safe; ignores the locale. */
#pragma once

#include "base/buffer.h"

enum {
    NUMBER_LONGEST = 24, /* characters, as in -2.2250738585072014e-308 */
    NUMBER_ROOM = 48,    /* bytes that number_format may overwrite */
};

/* Writes `value` as JSON, with a NUL, and returns the length. Magnitudes from 1e-4 to below 1e16
 * have no exponent. Negative zero is "-0.0", since integer parsers drop the sign of "-0". NaN and
 * the infinities are "null". */
size_t number_format(char text[NUMBER_ROOM], double value);

/* Appends the same text. */
void number_append(buffer *out, double value);
/* Appends a JSON array of `count` numbers. */
void number_append_list(buffer *out, const double *values, size_t count);
