#include "expr/ephemeris.h"

#include <math.h>
#include <string.h>

double tb_ephemeris_value(const tb_ephemeris *ephemeris, size_t component, unsigned derivative,
                          double time)
{
    const double place = (time - ephemeris->start) / ephemeris->length;
    if (!(place >= 0 && place < (double)ephemeris->segments)) {
        return NAN;
    }
    const size_t segment = (size_t)place;
    const unsigned degree = ephemeris->degree;
    const double u = place - (double)segment - 0.5;
    double c[TB_MAX_EPHEMERIS_DEGREE + 1];
    memcpy(c, ephemeris->coefficients + (segment * ephemeris->count + component) * (degree + 1),
           (degree + 1) * sizeof *c);
    double power = 1;
    /* Each synthetic division by (x - u) leaves one more Taylor coefficient. */
    for (unsigned j = 0; j <= derivative; j++) {
        for (unsigned i = degree; i > j; i--) {
            c[i - 1] += u * c[i];
        }
        power *= j > 0 ? 1 / ephemeris->length : 1;
    }
    double value = c[derivative] * power;
    for (unsigned j = 2; j <= derivative; j++) {
        value *= j;
    }
    return value;
}
