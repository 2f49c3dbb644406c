/* Radii of convergence, from a map's top degrees. */
#include "adapt/convergence.h"

#include "base/numeric.h"

/* Fills weight[monomial] with sqrt(a! / k!) / unit^a. A coefficient times its weight is in the
 * caller's units, and those of one degree then have the norm of that degree's full tensor. */
static void find_weights(double *weight, const tb_basis *basis, const double *unit)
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

/* The Cauchy-Hadamard estimate; NaN if the top degree is zero. */
static double radius_by_root(const double *map, const double *weight, const tb_basis *basis)
{
    return finite_or_nan(pow(peak_of(map, weight, basis, basis->order), -1.0 / basis->order));
}

/* The ratio of the norms of the last two tensors; NaN at order 1, or if the last is zero. */
static double radius_by_ratio(const double *map, const double *weight, const tb_basis *basis)
{
    if (basis->order < 2) {
        return NAN;
    }
    return finite_or_nan(norm_of(map, weight, basis, basis->order - 1) /
                         norm_of(map, weight, basis, basis->order));
}

bool tb_find_radii(tb_point *points, tb_arena *arena, const tb_expansion *expansion,
                   const double *unit)
{
    const tb_basis *basis = &expansion->algebra->basis;
    double *weight = TB_RESERVE(arena, double, tb_basis_terms(basis));
    if (!weight) {
        return false;
    }
    find_weights(weight, basis, unit);
    for (size_t p = 0; p < expansion->system->point_count; p++) {
        tb_convergence *convergence = &points[p].convergence;
        for (size_t i = 0; i < expansion->system->output_count; i++) {
            const double *map = tb_expansion_map(expansion, p) + i * tb_basis_terms(basis);
            convergence->radius[i] = radius_by_root(map, weight, basis);
            convergence->ratio_radius[i] = radius_by_ratio(map, weight, basis);
        }
        convergence->margin = NAN;
        convergence->truncation = 0;
    }
    return true;
}
