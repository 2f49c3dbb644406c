#include "adapt/comparison.h"

#include "base/numeric.h"

#include <float.h>

/* What rounding may explain: so many units in the last place of what an output is computed from,
 * and so many times the effect of one rounding error at the start. Each allows for a sum of many.
 */
static const double rounding_ulps = 32, rounding_growths = 8;
enum { NOMINAL = TB_PROBE_LANES, PERTURBED = TB_PROBE_LANES + 1 };

/* Of an output's reach. A gap between the nominals is stated up to here even if grown rounding
 * could explain it, since it then raises no false alarm. */
static const double harmless_share = 1e-6;

double tb_comparison_bytes(const tb_system *system, unsigned order)
{
    const double lanes = tb_term_count(system->variable_count, order) +
                         (double)system->variable_count +
                         (double)system->output_count * (order + 4);
    return tb_ensemble_bytes(system, system->point_count) + lanes * sizeof(tb_lanes);
}

bool tb_comparison_init(tb_comparison *comparison, tb_arena *arena, const tb_expansion *expansion,
                        int points, double tolerance)
{
    const tb_system *system = expansion->system;
    const tb_basis *basis = &expansion->algebra->basis;
    *comparison = (tb_comparison){.expansion = expansion};
    comparison->setup = tb_expansion_setup(expansion);
    comparison->setup.tolerance = tolerance;
    comparison->setup.skipped = (1U << TB_PROBE_LANES) - (1U << points);
    comparison->change = TB_RESERVE(arena, tb_lanes, system->output_count);
    comparison->drift = TB_RESERVE(arena, double, system->output_count);
    comparison->setup.lockstep = true;
    comparison->deviation = TB_NEW(arena, tb_lanes, basis->variables);
    comparison->monomials = TB_RESERVE(arena, tb_lanes, tb_basis_terms(basis));
    comparison->residual = TB_RESERVE(arena, tb_lanes, system->output_count);
    comparison->degrees = TB_RESERVE(arena, tb_lanes, system->output_count * (basis->order + 1));
    comparison->ensemble = tb_ensemble_create(arena, &comparison->setup);
    return comparison->ensemble != NULL;
}

static void perturb(tb_comparison *comparison)
{
    const tb_seed *seed = comparison->setup.seed;
    for (uint32_t i = 0; i < comparison->setup.system->ode.tape.input_count; i++) {
        if (seed->variable[i] != TB_ABSENT) {
            tb_lanes *deviation = &comparison->deviation[seed->variable[i]];
            deviation->at[NOMINAL] = 0;
            deviation->at[PERTURBED] = (1 + i % 3) * DBL_EPSILON * seed->value[i] / seed->unit[i];
        }
    }
}

bool tb_comparison_integrate(tb_comparison *comparison, const tb_lanes *z,
                             const tb_measure *measure)
{
    const tb_algebra *algebra = comparison->expansion->algebra;
    tb_measure_deviate(comparison->deviation, measure, algebra->basis.variables, z,
                       algebra->kernels);
    perturb(comparison);
    algebra->kernels->series->monomials(comparison->monomials, &algebra->basis,
                                        comparison->deviation);
    return tb_ensemble_integrate(comparison->ensemble, comparison->deviation, algebra->tracker);
}

static double harmless(const tb_comparison *comparison, size_t i)
{
    return harmless_share * tb_largest(comparison->change[i].at, TB_PROBE_LANES);
}

static void compare_output(tb_comparison *comparison, size_t point, size_t i)
{
    const tb_expansion *expansion = comparison->expansion;
    const tb_basis *basis = &expansion->algebra->basis;
    const double *map = tb_expansion_map(expansion, point) + i * tb_basis_terms(basis);
    tb_lanes *degrees = comparison->degrees + i * (basis->order + 1);
    const tb_lanes real = comparison->residual[i];
    tb_lanes change = {{0}};
    tb_lanes size = {{0}};
    for (unsigned d = 0; d <= basis->order; d++) {
        expansion->algebra->kernels->series->mix(&degrees[d], map + basis->first[d],
                                                 comparison->monomials + basis->first[d],
                                                 tb_basis_width(basis, d));
        for (int l = 0; l < TB_LANES && d > 0; l++) {
            change.at[l] += degrees[d].at[l];
            size.at[l] += fabs(degrees[d].at[l]);
        }
    }
    const double last_digits =
        rounding_ulps * DBL_EPSILON * expansion->scale[point * expansion->system->output_count + i];
    const double rounding =
        rounding_growths * fabs(real.at[PERTURBED] - real.at[NOMINAL]) + last_digits;
    const double apart = comparison->arrived ? fabs(real.at[NOMINAL] - map[0]) : 0;
    comparison->change[i] = change;
    comparison->drift[i] =
        tb_max(apart - rounding, tb_clamp(apart - last_digits, 0, harmless(comparison, i)));
    for (int l = 0; l < TB_LANES; l++) {
        const double gap = real.at[l] - real.at[NOMINAL] - change.at[l];
        const double beyond = fabs(gap) - rounding - rounding_ulps * DBL_EPSILON * size.at[l];
        comparison->residual[i].at[l] =
            tb_has_lane(comparison->arrived & ~comparison->setup.skipped, l) && beyond > 0
                ? copysign(beyond, gap)
                : 0;
    }
}

/* Axes that follow the map's nominal turn with its drift, which so reaches every output. */
static void share_drift(tb_comparison *comparison, size_t point)
{
    const size_t count = comparison->expansion->system->output_count;
    const double *scale = comparison->expansion->scale + point * count;
    double share = 0;
    for (size_t i = 0; i < count; i++) {
        share = scale[i] > 0 ? tb_max(comparison->drift[i] / scale[i], share) : share;
    }
    for (size_t i = 0; i < count; i++) {
        comparison->drift[i] =
            tb_max(tb_min(share * scale[i], harmless(comparison, i)), comparison->drift[i]);
    }
}

void tb_comparison_compare(tb_comparison *comparison, size_t point)
{
    const tb_lane_set arrived =
        tb_ensemble_read(comparison->ensemble, comparison->residual, point).arrived;
    comparison->arrived = tb_has_lane(arrived, NOMINAL) && tb_has_lane(arrived, PERTURBED)
                              ? arrived | comparison->setup.skipped
                              : 0;
    for (size_t i = 0; i < comparison->expansion->system->output_count; i++) {
        compare_output(comparison, point, i);
    }
    if (comparison->setup.schedule.entries[0].anchor) {
        share_drift(comparison, point);
    }
}
