#include "integrate/periodic/stability.h"

#include "base/numeric.h"

#include <stdlib.h>

/* How far a pair's product may be from 1: in itself, and per unit of the largest multiplier times
 * the pair's larger one, since a small multiplier carries the rounding of the largest. */
static const double pairing_slack = 1e-5, rounding_slack = 1e-12;

static void swap(double complex *a, double complex *b)
{
    const double complex held = *a;
    *a = *b;
    *b = held;
}

static void bring_nearest_first(double complex *values, size_t count, double complex target)
{
    for (size_t i = 1; i < count; i++) {
        if (cabs(values[i] - target) < cabs(values[0] - target)) {
            swap(&values[0], &values[i]);
        }
    }
}

/* Orders an even count as l, 1/l, ..., with the larger of each pair first. False if they do not
 * pair. */
static bool pair_up(double complex *values, size_t count)
{
    for (size_t p = 0; p < count; p += 2) {
        for (size_t i = p + 1; i < count; i++) {
            if (cabs(values[i]) > cabs(values[p])) {
                swap(&values[p], &values[i]);
            }
        }
        if (cabs(values[p]) < 0.5) {
            return false;
        }
        bring_nearest_first(values + p + 1, count - p - 1, 1 / values[p]);
        const double slack = pairing_slack + rounding_slack * cabs(values[0]) * cabs(values[p]);
        if (!(cabs(values[p] * values[p + 1] - 1) <= slack)) {
            return false;
        }
    }
    return true;
}

/* Rounding splits the defective trivial pair by its square root, but l + 1/l is stationary at 1,
 * so that sum still tells the pair apart, and is accurate for others near it. */
static size_t paired_indices(double *indices, double complex *values, size_t pairs, bool autonomous)
{
    for (size_t p = 0; p < pairs; p++) {
        values[p] = values[2 * p] + 1 / values[2 * p];
    }
    const size_t trivial = autonomous && pairs > 0;
    bring_nearest_first(values, pairs, 2);
    for (size_t p = trivial; p < pairs; p++) {
        indices[p - trivial] = fabs(creal(values[p]));
    }
    return pairs - trivial;
}

static size_t unpaired_indices(double *indices, double complex *values, size_t n, bool autonomous)
{
    const size_t trivial = autonomous;
    bring_nearest_first(values, n, 1);
    for (size_t i = trivial; i < n; i++) {
        indices[i - trivial] = 2 * cabs(values[i]);
    }
    return n - trivial;
}

static int falling(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left < right) - (left > right);
}

size_t tb_stability_indices(double *indices, double complex *multipliers, size_t n, bool autonomous)
{
    /* A conservative system of odd size has a lone 1, from a conserved quantity. */
    const size_t lone = n % 2;
    bring_nearest_first(multipliers, n, 1);
    const bool paired = n > 1 && (!lone || cabs(multipliers[0] - 1) <= pairing_slack) &&
                        pair_up(multipliers + lone, n - lone);
    const size_t count = paired ? paired_indices(indices, multipliers + lone, n / 2, autonomous)
                                : unpaired_indices(indices, multipliers, n, autonomous);
    qsort(indices, count, sizeof *indices, falling);
    return count;
}
