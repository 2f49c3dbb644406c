/* An ephemeris: smooth functions of time that come from outside, such as where the Moon is, each
 * component a polynomial on each of a row of equal segments. */
#pragma once

#include <stddef.h>

enum { TB_MAX_EPHEMERIS_DEGREE = 15 }; /* sizes a buffer on the stack */

/* Segment k serves the times from start + k length to the next. Its polynomials are in
 * u = (t - its middle) / length, and must hold for |u| up to 3/4, since a step that starts in a
 * segment may run a quarter past it. Outside all segments a component is NaN. */
typedef struct {
    const char *const *names;
    size_t count;
    double start, length;
    size_t segments;
    unsigned degree;
    const double *coefficients; /* [segment][component][degree + 1], from the constant */
} tb_ephemeris;

/* The value of a component's derivative of that order, which is at most the degree. */
double tb_ephemeris_value(const tb_ephemeris *ephemeris, size_t component, unsigned derivative,
                          double time);
