/* Signals: smooth functions of time that come from outside, such as where the Moon is. */
#ifndef TB_EXPR_SIGNALS_H
#define TB_EXPR_SIGNALS_H

#include <stddef.h>

enum { TB_MAX_SIGNAL_DEGREE = 15 };

/* Segment k serves the times from start + k length to the next. Its polynomials are in
 * u = (t - its middle) / length, and must hold for |u| up to 3/4, since a step that starts in a
 * segment may run a quarter past it. Outside all segments a signal is NaN. */
typedef struct {
    const char *const *names;
    size_t count;
    double start, length;
    size_t segments;
    unsigned degree;
    const double *coefficients; /* [segment][signal][degree + 1], from the constant */
} tb_signals;

/* Fills series[j * stride], for j to `order`, with a signal's Taylor coefficients at `time`, in
 * powers of elapsed time over `scale`. */
void tb_signal_series(double *series, size_t stride, unsigned order, const tb_signals *signals,
                      size_t signal, double time, double scale);

/* The value of a signal's derivative of that order. */
double tb_signal_value(const tb_signals *signals, size_t signal, unsigned derivative, double time);

#endif
