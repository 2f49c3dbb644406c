#include "expr/ephemeris.h"

#include <math.h>
#include <string.h>

void tb_ephemeris_series(double *series, size_t stride, unsigned order,
                         const tb_ephemeris *ephemeris, size_t component, double time, double scale)
{
    const double place = (time - ephemeris->start) / ephemeris->length;
    if (!(place >= 0 && place < (double)ephemeris->segments)) {
        for (unsigned j = 0; j <= order; j++) {
            series[j * stride] = NAN;
        }
        return;
    }
    const size_t segment = (size_t)place;
    const unsigned degree = ephemeris->degree;
    const double u = place - (double)segment - 0.5;
    double c[TB_MAX_EPHEMERIS_DEGREE + 1];
    memcpy(c, ephemeris->coefficients + (segment * ephemeris->count + component) * (degree + 1),
           (degree + 1) * sizeof *c);
    double power = 1;
    /* Each synthetic division by (x - u) leaves one more Taylor coefficient. */
    for (unsigned j = 0; j <= order; j++, power *= scale / ephemeris->length) {
        for (unsigned i = degree; i > j; i--) {
            c[i - 1] += u * c[i];
        }
        series[j * stride] = j <= degree ? c[j] * power : 0;
    }
}

double tb_ephemeris_value(const tb_ephemeris *ephemeris, size_t component, unsigned derivative,
                          double time)
{
    double series[TB_MAX_EPHEMERIS_DEGREE + 1];
    tb_ephemeris_series(series, 1, derivative, ephemeris, component, time, 1);
    double value = series[derivative];
    for (unsigned j = 2; j <= derivative; j++) {
        value *= j;
    }
    return value;
}
