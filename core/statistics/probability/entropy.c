/* The density is exp(a polynomial), whose coefficients minimise a convex function: the logarithm
 * of the integral of exp(the sum of coefficient k times (z^k less its moment)). */
#include "statistics/probability/entropy.h"

#include "base/numeric.h"

#include <string.h>

enum { MOST_STEPS = 200, MOST_HALVINGS = 40 };
static const double least_fall = 1e-13; /* that Newton's step promises: below it, rounding rules */

typedef struct {
    size_t nodes;
    unsigned degree;
    double excess[TB_ENTROPY_NODES][TB_MAX_MOMENT]; /* z^(k + 1) less its moment */
    double mass[TB_ENTROPY_NODES];                  /* by the trapezoid rule; they sum to 1 */
} fit;

/* Sets the masses, and returns the function to be minimised. */
static double weigh(fit *f, const double *coefficients)
{
    double peak = -INFINITY, total = 0;
    for (size_t n = 0; n < f->nodes; n++) {
        f->mass[n] = 0;
        for (unsigned k = 0; k < f->degree; k++) {
            f->mass[n] += coefficients[k] * f->excess[n][k];
        }
        peak = tb_max(peak, f->mass[n]);
    }
    for (size_t n = 0; n < f->nodes; n++) {
        f->mass[n] = exp(f->mass[n] - peak) * (n == 0 || n + 1 == f->nodes ? 0.5 : 1);
        total += f->mass[n];
    }
    for (size_t n = 0; n < f->nodes; n++) {
        f->mass[n] /= total;
    }
    return peak + log(total);
}

/* Fills Newton's step, and returns the fall that it promises; NaN if there is no such step. */
static double newton_step(const fit *f, double *step)
{
    const unsigned d = f->degree;
    double slope[TB_MAX_MOMENT] = {0}, curve[TB_MAX_MOMENT][TB_MAX_MOMENT] = {{0}}, fall = 0;
    for (size_t n = 0; n < f->nodes; n++) {
        for (unsigned k = 0; k < d; k++) {
            slope[k] += f->mass[n] * f->excess[n][k];
        }
    }
    for (size_t n = 0; n < f->nodes; n++) {
        for (unsigned k = 0; k < d; k++) {
            for (unsigned j = 0; j < d; j++) {
                curve[k][j] +=
                    f->mass[n] * (f->excess[n][k] - slope[k]) * (f->excess[n][j] - slope[j]);
            }
        }
    }
    memcpy(step, slope, sizeof slope);
    for (unsigned k = 0; k < d; k++) {
        if (!(curve[k][k] > 0)) {
            return NAN;
        }
        for (unsigned row = 0; row < d; row++) {
            const double factor = row == k ? 0 : curve[row][k] / curve[k][k];
            for (unsigned j = 0; j < d; j++) {
                curve[row][j] -= factor * curve[k][j];
            }
            step[row] -= factor * step[k];
        }
    }
    for (unsigned k = 0; k < d; k++) {
        step[k] /= curve[k][k];
        fall += step[k] * slope[k];
    }
    return fall;
}

static bool converges(fit *f)
{
    double coefficients[TB_MAX_MOMENT] = {0, -0.5}, step[TB_MAX_MOMENT], tried[TB_MAX_MOMENT] = {0};
    double value = weigh(f, coefficients);
    for (int s = 0; s < MOST_STEPS; s++) {
        const double fall = newton_step(f, step), before = value;
        if (!(fall > least_fall)) {
            return fall >= 0;
        }
        for (int halving = 0; !(value < before); halving++) {
            if (halving == MOST_HALVINGS) {
                return false;
            }
            for (unsigned k = 0; k < f->degree; k++) {
                tried[k] = coefficients[k] - ldexp(step[k], -halving);
            }
            value = weigh(f, tried);
        }
        memcpy(coefficients, tried, sizeof tried);
    }
    return false;
}

unsigned tb_entropy_density(tb_density *density, const tb_result *result, const tb_point *point,
                            size_t output)
{
    const double sigma = point->std[output];
    double moment[TB_MAX_MOMENT + 1] = {1, 0};
    size_t indices[TB_MAX_MOMENT] = {output, output, output, output, output, output};
    for (unsigned k = 2; k <= result->moments; k++) {
        const size_t entry = tb_packed_index(result->output_count, k, indices);
        moment[k] = point->moments.central[k][entry] / pow(sigma, k);
    }
    /* A longer tail needs a longer grid, but the nodes must still resolve the peak. */
    const double reach = tb_min(3 * sqrt(tb_max(moment[4], 3)), (double)density->count / 6);
    const double cell = 2 * reach / (double)(density->count - 1);
    fit f = {.nodes = density->count, .degree = result->moments};
    for (size_t n = 0; n < f.nodes; n++) {
        const double z = cell * (double)n - reach;
        double power = 1;
        density->x[n] = point->moments.mean[output] + sigma * z;
        for (unsigned k = 0; k < f.degree; k++) {
            power *= z;
            f.excess[n][k] = power - moment[k + 1];
        }
    }
    while (!converges(&f) && f.degree > 2) {
        f.degree = (f.degree - 1) / 2 * 2;
    }
    for (size_t n = 0; n < f.nodes; n++) {
        density->pdf[n] = f.mass[n] * (n == 0 || n + 1 == f.nodes ? 2 : 1) / (cell * sigma);
    }
    return f.degree;
}
