#include "integrate/flow/singularity.h"

#include <float.h>
#include <math.h>

enum { FIRST_FITTED = 11 }; /* lower coefficients still feel the further singularities */
/* Of the coefficients' sum of squares: what a fit may leave unexplained. Fitted with the step
 * controller's constants. */
static const double most_residual = 0.03;
static const double least_coefficient = 16 * DBL_EPSILON; /* over the scale; less is rounding */
static const double slowest_fall = 0.9; /* for each degree; slower is not a resolved function */
static const double least_independence = 1e-9; /* of the fit's two terms */

/* Sums of products of the coefficients c[n] (y), c[n - 1] (a) and c[n - 2] (b). */
typedef struct {
    double aa, ab, bb, ay, by, yy;
} normal_equations;

static void add_row(normal_equations *sums, const tb_lanes *coefficients, double weight)
{
    for (int n = FIRST_FITTED; n < TB_LANES; n++) {
        const double y = weight * coefficients->at[n];
        const double a = weight * coefficients->at[n - 1];
        const double b = weight * coefficients->at[n - 2];
        sums->aa += a * a;
        sums->ab += a * b;
        sums->bb += b * b;
        sums->ay += a * y;
        sums->by += b * y;
        sums->yy += y * y;
    }
}

/* Of r, the ratio of successive coefficients. */
typedef struct {
    double modulus, cosine;
} ratio;

/* Prony's method: fits c[n] = p c[n - 1] + q c[n - 2], and returns the larger root, or 0. */
static ratio fit_ratio(const normal_equations *s)
{
    const double determinant = s->aa * s->bb - s->ab * s->ab;
    if (!(s->aa > least_coefficient * least_coefficient &&
          determinant > least_independence * s->aa * s->bb)) {
        return (ratio){0};
    }
    const double p = (s->ay * s->bb - s->by * s->ab) / determinant;
    const double q = (s->by * s->aa - s->ay * s->ab) / determinant;
    if (!(p * s->ay + q * s->by >= (1 - most_residual) * s->yy)) {
        return (ratio){0};
    }
    const double discriminant = p * p + 4 * q;
    if (discriminant < 0) {
        return (ratio){sqrt(-q), p / (2 * sqrt(-q))};
    }
    return (ratio){(fabs(p) + sqrt(discriminant)) / 2, copysign(1, p)};
}

double tb_singularity_step_ratio(const tb_kernels *kernels, const tb_lanes *rows,
                                 const double *scale, size_t count)
{
    normal_equations sums = {0};
    for (size_t i = 0; i < count; i++) {
        if (scale[i] >= DBL_MIN) {
            tb_lanes coefficients;
            kernels->orbit->transform(&coefficients, tb_gauss_to_legendre, &rows[i], 1);
            add_row(&sums, &coefficients, 1 / scale[i]);
        }
    }
    const ratio r = fit_ratio(&sums);
    if (!(r.modulus > DBL_EPSILON && r.modulus < slowest_fall)) {
        return 0;
    }
    /* The next step runs from 1 to 1 + 2s, so |z - 1| + |z - 1 - 2s| is 2s times the semi-axis. z
     * has the real part axis * cosine, and is axis - cosine from 1. */
    const double axis = (r.modulus + 1 / r.modulus) / 2;
    return (axis * axis - 2 * axis * r.cosine + 1) / (axis * axis - 1);
}
