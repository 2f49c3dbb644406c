#include "base/number.h"

#include "base/number_decimal.h"

#include <math.h>
#include <string.h>

enum { DIGITS = 17, LOWEST_PLAIN = -4, HIGHEST_PLAIN = 15 };

/* Zeros follow the digits, so that copies of a fixed size, which need no loop, are safe. */
typedef struct {
    char text[2 * DIGITS];
    int count;    /* up to the last that is not zero */
    int exponent; /* the power of ten of the first */
} digit_run;

static void put_two(char *text, size_t value)
{
#define TENS(d) d "0" d "1" d "2" d "3" d "4" d "5" d "6" d "7" d "8" d "9"
    static const char pairs[] = TENS("0") TENS("1") TENS("2") TENS("3") TENS("4") TENS("5")
        TENS("6") TENS("7") TENS("8") TENS("9");
#undef TENS
    memcpy(text, pairs + 2 * value, 2);
}

static void put_eight(char *text, uint32_t value)
{
    const uint32_t high = value / 10000;
    const uint32_t low = value % 10000;
    put_two(text, high / 100);
    put_two(text + 2, high % 100);
    put_two(text + 4, low / 100);
    put_two(text + 6, low % 100);
}

static void spell(digit_run *run, number_decimal decimal)
{
    const uint64_t ten_to_8 = 100000000;
    while (decimal.digits < ten_to_8 * ten_to_8) {
        decimal.digits *= 10;
        decimal.exponent--;
    }
    const uint64_t upper = decimal.digits / ten_to_8;
    run->text[0] = (char)('0' + upper / ten_to_8);
    put_eight(run->text + 1, (uint32_t)(upper % ten_to_8));
    put_eight(run->text + 9, (uint32_t)(decimal.digits % ten_to_8));
    memset(run->text + DIGITS, '0', DIGITS);
    run->exponent = decimal.exponent + DIGITS - 1;
    run->count = DIGITS;
    while (run->text[run->count - 1] == '0') {
        run->count--;
    }
}

/* Puts a point after `whole` digits, if any more follow. Each put_ returns where it ended. */
static char *put_with_point(char *text, const digit_run *run, int whole)
{
    memcpy(text, run->text, DIGITS);
    text[whole] = '.';
    memcpy(text + whole + 1, run->text + whole, DIGITS);
    return text + (run->count > whole ? run->count + 1 : whole);
}

static char *put_below_one(char *text, const digit_run *run)
{
    memcpy(text, "0.000", sizeof "0.000");
    text += 1 - run->exponent;
    memcpy(text, run->text, DIGITS);
    return text + run->count;
}

static char *put_exponent(char *text, int exponent)
{
    const unsigned size = (unsigned)(exponent < 0 ? -exponent : exponent);
    *text++ = 'e';
    if (exponent < 0) {
        *text++ = '-';
    }
    if (size >= 100) {
        *text++ = (char)('0' + size / 100);
    }
    if (size >= 10) {
        *text++ = (char)('0' + size / 10 % 10);
    }
    *text++ = (char)('0' + size % 10);
    return text;
}

size_t number_format(char text[NUMBER_ROOM], double value)
{
    if (value == 0 || !isfinite(value)) {
        const char *word = value != 0 ? "null" : signbit(value) ? "-0.0" : "0";
        return (size_t)(stpcpy(text, word) - text);
    }
    digit_run run;
    spell(&run, number_shortest_decimal(fabs(value)));
    text[0] = '-';
    char *end = text + (value < 0);
    if (run.exponent < LOWEST_PLAIN || run.exponent > HIGHEST_PLAIN) {
        end = put_exponent(put_with_point(end, &run, 1), run.exponent);
    } else if (run.exponent < 0) {
        end = put_below_one(end, &run);
    } else {
        end = put_with_point(end, &run, run.exponent + 1);
    }
    *end = '\0';
    return (size_t)(end - text);
}

void number_append(buffer *out, double value)
{
    char text[NUMBER_ROOM];
    buffer_append(out, text, number_format(text, value));
}

void number_append_list(buffer *out, const double *values, size_t count)
{
    buffer_append(out, "[", 1);
    for (size_t i = 0; i < count && buffer_reserve(out, NUMBER_ROOM + 1); i++) {
        if (i > 0) {
            out->data[out->size++] = ',';
        }
        out->size += number_format(out->data + out->size, values[i]);
    }
    buffer_append(out, "]", 1);
}
