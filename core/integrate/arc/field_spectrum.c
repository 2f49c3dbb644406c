#include "integrate/arc/field_spectrum.h"

#include "base/numeric.h"

/* On exp(ixu), u from -1 to 1, the 16-point Gauss rule is off by (x / gauss_phase)^32 at most
 * (Abramowitz and Stegun, 25.4.29), and the Legendre coefficient of degree 14 is at most
 * (x / unresolved_phase)^14 (the same, 10.1.2). */
static const double gauss_phase = 25.2, gauss_exponent = 32;
static const double unresolved_phase = 10.6;
/* A wave's peak over its root mean square. test_field_steps.c checks it against real fields. */
static const double crest_factor = 4;

/* Turned into fixed axes, the pull has two cycles more than the potential. */
static double cycles(unsigned n)
{
    return n + 2.0;
}

bool tb_field_spectrum_init(tb_field_spectrum *spectrum, tb_arena *arena, const tb_harmonics *field,
                            unsigned order, double tolerance)
{
    const unsigned top = field ? field->range.high_degree : 0;
    *spectrum = (tb_field_spectrum){field, order, TB_NEW(arena, double, top + 1), NULL};
    spectrum->log_cycles = TB_NEW(arena, double, top + 1);
    for (unsigned n = 1; n <= top && spectrum->log_cycles; n++) {
        double size = field->amplitude[n] * (n + 1) / tolerance;
        for (unsigned k = 1; k <= order; k++) {
            size *= (double)(n + k) / k;
        }
        spectrum->log_size[n] = size > 0 ? log(size) : -INFINITY;
        spectrum->log_cycles[n] = log(cycles(n));
    }
    return spectrum->log_cycles != NULL;
}

double tb_field_spectrum_longest_sweep(const tb_field_spectrum *spectrum, double distance)
{
    if (!spectrum->field) {
        return INFINITY;
    }
    const double log_decay = log(spectrum->field->radius / distance);
    double worst = -INFINITY;
    for (unsigned n = 1; n <= spectrum->field->range.high_degree; n++) {
        const double log_size = spectrum->log_size[n] + n * log_decay;
        const double demand = spectrum->log_cycles[n] + log_size * (1 / gauss_exponent);
        worst = log_size > 0 ? tb_max(demand, worst) : worst;
    }
    return 2 * gauss_phase * exp(-worst);
}

void tb_field_spectrum_roughness(double *roughness, const tb_field_spectrum *spectrum,
                                 double distance, double sweep)
{
    const tb_harmonics *field = spectrum->field;
    double square[TB_MAX_ORDER + 1] = {0};
    double decay = 1;
    for (unsigned n = 1; field && n <= field->range.high_degree && decay > 1e-100; n++) {
        const double x = tb_min(cycles(n) * sweep / (2 * unresolved_phase), 1);
        const double x7 = x * x * x * x * x * x * x;
        decay *= field->radius / distance;
        double size = field->amplitude[n] * decay * (n + 1) * x7 * x7;
        square[0] += size * size;
        for (unsigned d = 1; d <= spectrum->order; d++) {
            size *= (double)(n + 1 + d) / d;
            square[d] += size * size;
        }
    }
    for (unsigned d = 0; d <= spectrum->order; d++) {
        roughness[d] = crest_factor * sqrt(square[d]);
    }
}

unsigned tb_field_spectrum_cut(const tb_field_spectrum *spectrum, double distance, double sweep,
                               double share)
{
    const tb_harmonics *field = spectrum->field;
    unsigned n = field ? field->range.high_degree : 0;
    if (!field || distance < field->radius) {
        return n;
    }
    const double growth = distance / field->radius;
    double decay = pow(growth, -(double)n);
    for (double square = 0; n > 2 && decay > 0; n--, decay *= growth) {
        /* A wave's impulse stops growing after a radian of its phase or two. */
        const double impulse =
            field->amplitude[n] * decay * (n + 1) * tb_min(2 / (cycles(n) * sweep), 1);
        square += impulse * impulse;
        if (crest_factor * crest_factor * square > share * share) {
            break;
        }
    }
    return n;
}
