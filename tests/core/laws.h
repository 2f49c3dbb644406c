/* Shorthand and shared checks for the tests of distributions. */
#pragma once

#include "check.h"
#include "distributions/inputs.h"

#include <string.h>

#define LAW(kind, ...) ((tb_law){.family = (kind), .fields = {__VA_ARGS__}})
#define MGF(text) ((tb_law){.family = TB_MGF, .expression = (text)})
#define MOMENTS(array, count)                                                                      \
    ((tb_law){.family = TB_MOMENTS, .values = (array), .value_count = (count)})

#define assert_mentions(text, part)                                                                \
    do {                                                                                           \
        if (!strstr(text, part)) {                                                                 \
            fail_msg("\"%s\" does not mention \"%s\"", text, part);                                \
        }                                                                                          \
    } while (0)

typedef struct {
    tb_status status;
    tb_error error;
    double mean, sigma;
} law_outcome;

/* The example that a family's row gives. False if that has no spread, or is not just numbers. */
bool example_of(tb_law *law, tb_family family);
/* What becomes of a job with this distribution on one quantity whose value is 0. */
law_outcome submit_law(tb_law law, unsigned degree);
/* The distribution's table, which the caller frees. */
tb_moment_table *table_of(tb_law law, unsigned degree);
void assert_law_refused(tb_law law, unsigned degree, const char *place, const char *mention);
/* Equal means, sigmas and standardised moments, within a relative tolerance. */
void assert_same_law(tb_law got, tb_law want, unsigned degree, double tolerance);
/* L L' gives the moments back, and the table of half the degree is a part of it, bit for bit. */
void assert_sound_table(tb_law law, unsigned degree, double tolerance);
/* How many columns of the factor are not zero. */
unsigned rank_of(tb_law law, unsigned degree);
