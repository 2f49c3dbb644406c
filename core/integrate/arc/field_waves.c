#include "integrate/arc/field_waves.h"

#include "base/numeric.h"

/* On exp(ixu), u from -1 to 1, the 16-point Gauss rule is off by (x / blind_phase)^32 at most
 * (Abramowitz and Stegun, 25.4.29), and the Legendre coefficient of degree 14 is at most
 * (x / unresolved_phase)^14 (the same, 10.1.2). */
static const double blind_phase = 25.2, gauss_exponent = 32;
static const double unresolved_phase = 10.6;
/* For the neighbouring degrees, which add to the worst; and for the largest of a wave's values
 * against their root mean square. Both are checked by the tests of test_field_steps.c. */
static const double crowding = 1, crest = 4;

/* Turned into fixed axes, the pull has two cycles more than the potential. */
static double cycles(unsigned n)
{
    return n + 2.0;
}

bool tb_field_waves_init(tb_field_waves *waves, tb_arena *arena, const tb_harmonics *field,
                         unsigned order, double tolerance)
{
    const unsigned top = field ? field->range.high_degree : 0;
    *waves = (tb_field_waves){field, order, TB_NEW(arena, double, top + 1), NULL};
    waves->log_cycles = TB_NEW(arena, double, top + 1);
    for (unsigned n = 1; n <= top && waves->log_cycles; n++) {
        double size = crowding * field->amplitude[n] * (n + 1) / tolerance;
        for (unsigned k = 1; k <= order; k++) {
            size *= (double)(n + k) / k;
        }
        waves->log_size[n] = size > 0 ? log(size) : -INFINITY;
        waves->log_cycles[n] = log(cycles(n));
    }
    return waves->log_cycles != NULL;
}

double tb_field_waves_longest_sweep(const tb_field_waves *waves, double distance)
{
    if (!waves->field) {
        return INFINITY;
    }
    const double log_decay = log(waves->field->radius / distance);
    double worst = -INFINITY;
    for (unsigned n = 1; n <= waves->field->range.high_degree; n++) {
        const double log_size = waves->log_size[n] + n * log_decay;
        const double demand = waves->log_cycles[n] + log_size * (1 / gauss_exponent);
        worst = log_size > 0 ? tb_max(demand, worst) : worst;
    }
    return 2 * blind_phase * exp(-worst);
}

void tb_field_waves_roughness(double *roughness, const tb_field_waves *waves, double distance,
                              double sweep)
{
    const tb_harmonics *field = waves->field;
    double square[TB_MAX_ORDER + 1] = {0};
    double decay = 1;
    for (unsigned n = 1; field && n <= field->range.high_degree && decay > 1e-100; n++) {
        const double x = tb_min(cycles(n) * sweep / (2 * unresolved_phase), 1);
        const double x7 = x * x * x * x * x * x * x;
        decay *= field->radius / distance;
        double size = field->amplitude[n] * decay * (n + 1) * x7 * x7;
        square[0] += size * size;
        for (unsigned d = 1; d <= waves->order; d++) {
            size *= (double)(n + 1 + d) / d;
            square[d] += size * size;
        }
    }
    for (unsigned d = 0; d <= waves->order; d++) {
        roughness[d] = crest * sqrt(square[d]);
    }
}

unsigned tb_field_waves_cut(const tb_field_waves *waves, double distance, double sweep,
                            double share)
{
    const tb_harmonics *field = waves->field;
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
        if (crest * crest * square > share * share) {
            break;
        }
    }
    return n;
}
