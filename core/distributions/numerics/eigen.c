/* Householder reduction, then implicit QR steps with Wilkinson's shift: Golub and Van Loan's
 * symmetric QR algorithm. */
#include "distributions/numerics/eigen.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { STEPS_PER_VALUE = 60 }; /* two or three are usual */

/* rows -= 2 v (v' rows), where v is a unit vector that is 0 before `first`. */
static void reflect_rows(double *rows, size_t n, const double *v, size_t first, double *sums)
{
    memset(sums, 0, n * sizeof *sums);
    for (size_t i = first; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            sums[j] += v[i] * rows[i * n + j];
        }
    }
    for (size_t i = first; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            rows[i * n + j] -= 2 * v[i] * sums[j];
        }
    }
}

static double dot(const double *a, const double *b, size_t first, size_t n)
{
    double sum = 0;
    for (size_t i = first; i < n; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void make_tridiagonal(double *matrix, double *vectors, size_t n, double *scratch)
{
    double *v = scratch, *sums = scratch + n;
    for (size_t first = 1; first + 1 < n; first++) {
        memcpy(v, matrix + (first - 1) * n, n * sizeof *v);
        if (dot(v, v, first + 1, n) < DBL_EPSILON * DBL_EPSILON * DBL_EPSILON) {
            continue;
        }
        v[first] += copysign(sqrt(dot(v, v, first, n)), v[first]);
        const double length = sqrt(dot(v, v, first, n));
        for (size_t i = first; i < n; i++) {
            v[i] /= length;
        }
        reflect_rows(vectors, n, v, first, sums);
        reflect_rows(matrix, n, v, first, sums);
        for (size_t i = first - 1; i < n; i++) {
            const double along = 2 * dot(matrix + i * n, v, first, n);
            for (size_t j = first; j < n; j++) {
                matrix[i * n + j] -= along * v[j];
            }
        }
    }
}

/* One step on the block from `first` to `last`; off[k] joins k and k + 1. */
static void chase_bulge(double *diagonal, double *off, double *vectors, size_t n, size_t first,
                        size_t last)
{
    const double gap = (diagonal[last - 1] - diagonal[last]) / 2, link = off[last - 1];
    const double shift = diagonal[last] - link * link / (gap + copysign(hypot(gap, link), gap));
    double kept = diagonal[first] - shift, bulge = off[first];
    for (size_t k = first; k < last; k++) {
        const double length = hypot(kept, bulge);
        const double c = length > 0 ? kept / length : 1, s = length > 0 ? bulge / length : 0;
        if (k > first) {
            off[k - 1] = length;
        }
        const double upper = diagonal[k], lower = diagonal[k + 1], between = off[k];
        diagonal[k] = c * c * upper + 2 * c * s * between + s * s * lower;
        diagonal[k + 1] = s * s * upper - 2 * c * s * between + c * c * lower;
        kept = off[k] = c * s * (lower - upper) + (c * c - s * s) * between;
        if (k + 1 < last) {
            bulge = s * off[k + 1];
            off[k + 1] *= c;
        }
        double *row = vectors + k * n, *next = row + n;
        for (size_t j = 0; j < n; j++) {
            const double old = row[j];
            row[j] = c * old + s * next[j];
            next[j] = c * next[j] - s * old;
        }
    }
}

void tb_symmetric_eigen(double *values, double *vectors, double *matrix, size_t n, double *scratch)
{
    memset(vectors, 0, n * n * sizeof *vectors);
    for (size_t i = 0; i < n; i++) {
        vectors[i * n + i] = 1;
    }
    make_tridiagonal(matrix, vectors, n, scratch);
    double *off = scratch;
    for (size_t i = 0; i < n; i++) {
        values[i] = matrix[i * n + i];
        off[i] = i + 1 < n ? matrix[i * n + i + 1] : 0;
    }
    for (size_t last = n; last-- > 1;) {
        for (int step = 0; step < STEPS_PER_VALUE; step++) {
            size_t first = last;
            while (first > 0 && fabs(off[first - 1]) > DBL_EPSILON * (1 + fabs(values[first]))) {
                first--;
            }
            if (first == last) {
                break;
            }
            chase_bulge(values, off, vectors, n, first, last);
        }
    }
}
