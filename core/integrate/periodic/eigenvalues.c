/* Balancing, reduction to Hessenberg form, and the QR iteration with Wilkinson's shift. Complex
 * arithmetic lets one kind of plane rotation do all the work. */
#include "integrate/periodic/stability.h"

#include <float.h>
#include <math.h>

enum { MOST_SWEEPS = 300, MOST_BALANCINGS = 32 }; /* far more than convergence takes */

static double size_of(double complex z)
{
    return fabs(creal(z)) + fabs(cimag(z));
}

/* Evens out a state's row and column, which removes its unit. False if they were even. */
static bool balance_state(double complex *a, size_t n, size_t i)
{
    double row = 0;
    double column = 0;
    for (size_t j = 0; j < n; j++) {
        row += j == i ? 0 : size_of(a[i * n + j]);
        column += j == i ? 0 : size_of(a[j * n + i]);
    }
    if (row == 0 || column == 0 || (row < 4 * column && column < 4 * row)) {
        return false;
    }
    const double factor = ldexp(1, (ilogb(row) - ilogb(column)) / 2);
    for (size_t j = 0; j < n; j++) {
        a[i * n + j] /= factor;
        a[j * n + i] *= factor;
    }
    return true;
}

static void balance(double complex *a, size_t n)
{
    bool changed = true;
    for (int pass = 0; changed && pass < MOST_BALANCINGS; pass++) {
        changed = false;
        for (size_t i = 0; i < n; i++) {
            changed |= balance_state(a, n, i);
        }
    }
}

/* The similarity in the plane of i and i + 1 that turns (x, y) onto its first axis. */
static void rotate(double complex *a, size_t n, size_t i, double complex x, double complex y)
{
    if (y == 0) {
        return;
    }
    const double length = hypot(cabs(x), cabs(y));
    const double complex c = x / length;
    const double complex s = y / length;
    for (size_t j = 0; j < n; j++) {
        const double complex upper = a[i * n + j];
        const double complex lower = a[(i + 1) * n + j];
        a[i * n + j] = conj(c) * upper + conj(s) * lower;
        a[(i + 1) * n + j] = c * lower - s * upper;
    }
    for (size_t j = 0; j < n; j++) {
        const double complex left = a[j * n + i];
        const double complex right = a[j * n + i + 1];
        a[j * n + i] = c * left + s * right;
        a[j * n + i + 1] = conj(c) * right - conj(s) * left;
    }
}

static void annul(double complex *a, size_t n, size_t row, size_t column)
{
    rotate(a, n, row - 1, a[(row - 1) * n + column], a[row * n + column]);
    a[row * n + column] = 0;
}

/* Where the unreduced block that ends at `last` begins. */
static size_t split(double complex *a, size_t n, size_t last)
{
    for (size_t i = last; i > 0; i--) {
        const double beside = size_of(a[i * n + i]) + size_of(a[(i - 1) * n + i - 1]);
        if (size_of(a[i * n + i - 1]) <= DBL_EPSILON * beside + DBL_MIN) {
            a[i * n + i - 1] = 0;
            return i;
        }
    }
    return 0;
}

static double complex shift_of(const double complex *a, size_t n, size_t last, int sweep)
{
    const double complex corner = a[last * n + last];
    const double complex below = a[last * n + last - 1];
    if (sweep % 10 == 9) { /* an exceptional shift breaks the cycle of a permutation matrix */
        return corner + (0.75 + 0.5 * I) * cabs(below);
    }
    const double complex half = (a[(last - 1) * n + last - 1] - corner) / 2;
    const double complex product = below * a[(last - 1) * n + last];
    const double complex root = csqrt(half * half + product);
    const double complex far = cabs(half + root) > cabs(half - root) ? half + root : half - root;
    return far == 0 ? corner : corner - product / far;
}

static bool isolate(double complex *a, size_t n, size_t last)
{
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        const size_t first = split(a, n, last);
        if (first == last) {
            return true;
        }
        rotate(a, n, first, a[first * n + first] - shift_of(a, n, last, sweep),
               a[(first + 1) * n + first]);
        for (size_t row = first + 2; row <= last; row++) {
            annul(a, n, row, row - 2);
        }
    }
    return false;
}

bool tb_eigenvalues(double complex *values, double complex *matrix, size_t n)
{
    balance(matrix, n);
    for (size_t column = 0; column + 2 < n; column++) {
        for (size_t row = n - 1; row > column + 1; row--) {
            annul(matrix, n, row, column);
        }
    }
    for (size_t last = n; last-- > 0;) {
        if (!isolate(matrix, n, last)) {
            return false;
        }
        values[last] = matrix[last * n + last];
    }
    return true;
}
