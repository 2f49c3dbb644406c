/* The C library's strtod and printf, which round correctly, are the independent truth. */
#include "check.h"

#include "base/number.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t next_random(uint64_t *seed)
{
    uint64_t z = *seed += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
}

static int significant_digits(const char *text)
{
    int seen = 0;
    int significant = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text >= '1' && *text <= '9') {
            significant = ++seen;
        } else if (*text == '0' && seen > 0) {
            seen++;
        }
    }
    return significant;
}

static void check_value(double value)
{
    char text[NUMBER_ROOM];
    const size_t length = number_format(text, value);
    char *end = NULL;
    if (strtod(text, &end) != value || *end || end != text + length || length > NUMBER_LONGEST) {
        fail_msg("%a was written as %s", value, text);
    }
    const int digits = significant_digits(text);
    char other[NUMBER_ROOM];
    snprintf(other, sizeof other, "%.*e", digits > 1 ? digits - 2 : 0, value);
    if (digits > 1 && strtod(other, NULL) == value) {
        fail_msg("%s is shorter than %s", other, text);
    }
    snprintf(other, sizeof other, "%.*e", digits - 1, value);
    if (strtod(other, NULL) == value && strtold(other, NULL) != strtold(text, NULL)) {
        fail_msg("%s is nearer than %s", other, text);
    }
}

static void check_with_neighbours(double value)
{
    check_value(nextafter(value, 0));
    check_value(value);
    check_value(nextafter(value, INFINITY));
}

TEST(known_texts)
{
    static const struct {
        double value;
        const char *text;
    } cases[] = {
        {0.0, "0"},
        {-0.0, "-0.0"},
        {1, "1"},
        {-1200, "-1200"},
        {0.1, "0.1"},
        {0.1 + 0.2, "0.30000000000000004"},
        {398600.4418, "398600.4418"},
        {1e-4, "0.0001"},
        {1.5e-5, "1.5e-5"},
        {1e15, "1000000000000000"},
        {1e16, "1e16"},
        {1e23, "1e23"},
        {1e100, "1e100"},
        {DBL_MAX, "1.7976931348623157e308"},
        {-DBL_MIN, "-2.2250738585072014e-308"},
        {DBL_TRUE_MIN, "5e-324"},
        {NAN, "null"},
        {-INFINITY, "null"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char text[NUMBER_ROOM];
        assert_int_equal(number_format(text, cases[i].value), strlen(cases[i].text));
        assert_string_equal(text, cases[i].text);
    }
}

TEST(powers_and_their_neighbours)
{
    for (int power = -1073; power <= 1023; power++) {
        check_with_neighbours(ldexp(1, power));
    }
    for (int power = -323; power <= 308; power++) {
        char text[16];
        snprintf(text, sizeof text, "1e%d", power);
        check_with_neighbours(strtod(text, NULL));
    }
    for (int multiple = 1; multiple < 2000; multiple++) {
        check_value(multiple * DBL_TRUE_MIN);
    }
}

TEST(random_values)
{
    uint64_t seed = 1;
    for (int i = 0; i < 50000; i++) {
        const uint64_t bits = next_random(&seed);
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value)) {
            check_value(value);
        }
        /* Few bits at an everyday size give exact decimals and ties. */
        const uint64_t few = (next_random(&seed) >> (bits % 64)) | 1U;
        check_value(ldexp((double)few, (int)(next_random(&seed) % 80) - 60));
        check_value((double)(bits % 100000 + 1) / 1000);
    }
}

TEST(lists)
{
    buffer out = {0};
    number_append_list(&out, NULL, 0);
    number_append_list(&out, (const double[]){1.5, NAN, -2e-9}, 3);
    number_append(&out, 7);
    assert_string_equal(out.data, "[][1.5,null,-2e-9]7");
    buffer_free(&out);
}
