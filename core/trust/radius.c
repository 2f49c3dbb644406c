#include "trust/radius.h"

#include "base/numeric.h"

void tb_radius_weights(double *weight, const tb_basis *basis, const double *unit)
{
    weight[0] = 1;
    for (unsigned degree = 1; degree <= basis->order; degree++) {
        for (size_t m = basis->first[degree]; m < basis->first[degree + 1]; m++) {
            unsigned power = 0;
            for (size_t at = m; at > 0 && basis->last[at] == basis->last[m];
                 at = basis->parent[at]) {
                power++;
            }
            weight[m] =
                weight[basis->parent[m]] * sqrt((double)power / degree) / unit[basis->last[m]];
        }
    }
}

static double peak_of(const double *map, const double *weight, const tb_basis *basis,
                      unsigned degree)
{
    double peak = 0;
    for (size_t m = basis->first[degree]; m < basis->first[degree + 1]; m++) {
        peak = tb_max(peak, fabs(map[m] * weight[m]));
    }
    return peak;
}

static double norm_of(const double *map, const double *weight, const tb_basis *basis,
                      unsigned degree)
{
    const double peak = peak_of(map, weight, basis, degree);
    const double scale = peak > 0 ? 1 / peak : 0;
    double sum = 0;
    for (size_t m = basis->first[degree]; m < basis->first[degree + 1]; m++) {
        const double term = map[m] * weight[m] * scale;
        sum += term * term;
    }
    return peak * sqrt(sum);
}

static double finite_or_nan(double x)
{
    return isfinite(x) ? x : NAN;
}

double tb_radius_by_root(const double *map, const double *weight, const tb_basis *basis)
{
    return finite_or_nan(pow(peak_of(map, weight, basis, basis->order), -1.0 / basis->order));
}

double tb_radius_by_ratio(const double *map, const double *weight, const tb_basis *basis)
{
    if (basis->order < 2) {
        return NAN;
    }
    return finite_or_nan(norm_of(map, weight, basis, basis->order - 1) /
                         norm_of(map, weight, basis, basis->order));
}
