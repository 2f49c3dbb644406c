#include "expr/signals.h"

#include <math.h>
#include <string.h>

void tb_signal_series(double *series, size_t stride, unsigned order, const tb_signals *signals,
                      size_t signal, double time, double scale)
{
    const double place = (time - signals->start) / signals->length;
    if (!(place >= 0 && place < (double)signals->segments)) {
        for (unsigned j = 0; j <= order; j++) {
            series[j * stride] = NAN;
        }
        return;
    }
    const size_t segment = (size_t)place;
    const unsigned degree = signals->degree;
    const double u = place - (double)segment - 0.5;
    double c[TB_MAX_SIGNAL_DEGREE + 1];
    memcpy(c, signals->coefficients + (segment * signals->count + signal) * (degree + 1),
           (degree + 1) * sizeof *c);
    double power = 1;
    /* Each synthetic division by (x - u) leaves one more Taylor coefficient. */
    for (unsigned j = 0; j <= order; j++, power *= scale / signals->length) {
        for (unsigned i = degree; i > j; i--) {
            c[i - 1] += u * c[i];
        }
        series[j * stride] = j <= degree ? c[j] * power : 0;
    }
}

double tb_signal_value(const tb_signals *signals, size_t signal, unsigned derivative, double time)
{
    double series[TB_MAX_SIGNAL_DEGREE + 1];
    tb_signal_series(series, 1, derivative, signals, signal, time, 1);
    double value = series[derivative];
    for (unsigned j = 2; j <= derivative; j++) {
        value *= j;
    }
    return value;
}
