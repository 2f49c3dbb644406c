#include "adapt/residual.h"

#include "adapt/probes.h"
#include "base/error.h"
#include "base/numeric.h"
#include "distributions/split.h"

/* `make calibrate` checks the estimate that these give. */
static const double largest_estimate = 1e100; /* so that sums of them stay finite */
static const double unexplained =
    100; /* a residual this many times the top degrees is not theirs */
/* Of the map's variance: a mean square residual above this means that the map's spread is off. */
static const double plainly_off = 0.1;
/* The probes' tolerance, in spreads of the narrowest output: this share of the accuracy, or less.
 */
static const double share_of_accuracy = 1e-3, loosest_in_spreads = 1e-9;
static const double loosest_tolerance = 1e-12, loosest_orbit_floor = 1e-13,
                    tightest_tolerance = 1e-16;

/* Weighted sums over the probes, of the real output less the map's mean. */
typedef struct {
    double mass, first, second;
} real_sums;

/* About twice the probes where the estimate decides what is done next. */
static size_t batches_for(const tb_moment_request *request)
{
    return request->accuracy > 0 && !tb_ode_is_orbit(&request->system->ode) ? 2 : 1;
}

static int points_for(const tb_moment_request *request)
{
    return request->accuracy > 0 ? TB_PROBE_LANES : tb_usual_probes(request->system);
}

double tb_residuals_bytes(const tb_moment_request *request, unsigned order)
{
    return tb_comparison_bytes(request->system, order) +
           tb_nonlinearity_bytes(request->variables->count, request->variables->inputs.input_count,
                                 order) +
           tb_probes_bytes(&request->variables->inputs, batches_for(request)) +
           (double)(request->system->point_count * request->system->output_count) *
               sizeof(real_sums);
}

/* Tight enough that the probes' own error is nothing beside the narrowest spread. */
static double probe_tolerance(const tb_residuals *residuals, const tb_expansion *expansion,
                              const tb_moment_request *request)
{
    double narrowest = 1;
    for (size_t row = 0; row < request->system->point_count * request->system->output_count;
         row++) {
        const double spread = residuals->outputs[row].map_spread;
        narrowest = spread > 0 ? tb_min(spread / expansion->scale[row], narrowest) : narrowest;
    }
    const double wanted = request->accuracy > 0
                              ? tb_min(share_of_accuracy * request->accuracy, loosest_in_spreads)
                              : loosest_in_spreads;
    /* An orbit's lanes are integrated in turn and cost more than its map, so they only outdo it
     * tenfold. */
    const double tightest = tb_ode_is_orbit(&request->system->ode)
                                ? tb_min(request->system->tolerance / 10, loosest_orbit_floor)
                                : tightest_tolerance;
    return tb_clamp(wanted * narrowest, tightest, loosest_tolerance);
}

/* A trajectory that never arrives has no value to compare. It counts as a residual as large as the
 * map's own deviation, and one spread more. `worst` keeps each lane's largest residual, in spreads.
 */
static void add_batch(tb_residual *outputs, real_sums *sums, tb_lanes *worst,
                      const tb_comparison *comparison, const double *mean, const tb_lanes *weight)
{
    const size_t count = comparison->expansion->system->output_count;
    tb_lanes farthest = {{0}};
    for (size_t i = 0; i < count; i++) {
        const double scale = outputs[i].map_spread > 0 ? 1 / outputs[i].map_spread : 0;
        for (int l = 0; l < TB_LANES; l++) {
            farthest.at[l] =
                tb_max(fabs(comparison->change[i].at[l] - mean[i]) * scale, farthest.at[l]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        tb_residual *out = &outputs[i];
        out->drift = tb_max(comparison->drift[i], out->drift);
        for (int l = 0; l < TB_PROBE_LANES; l++) {
            const double deviation = comparison->change[i].at[l] - mean[i];
            const double real = deviation + comparison->residual[i].at[l];
            const bool arrived = tb_has_lane(comparison->arrived, l);
            const double size =
                arrived ? fabs(comparison->residual[i].at[l]) : fabs(deviation) + out->map_spread;
            const double w = weight->at[l];
            worst->at[l] =
                tb_max(out->map_spread > 0 ? size / out->map_spread : size, worst->at[l]);
            out->absolute += w * size;
            out->weighted += w * size * farthest.at[l];
            out->square += w * size * size;
            if (arrived) {
                sums[i] = (real_sums){sums[i].mass + w, sums[i].first + w * real,
                                      sums[i].second + w * real * real};
            }
        }
    }
}

/* Errors count in the real spread. A map that has diverged overstates that, which would make its
 * error look modest; one that lacks the leading term understates it. */
static void correct_spread(tb_residual *out, const real_sums *sums)
{
    if (out->square > plainly_off * out->map_spread * out->map_spread && sums->mass > 0) {
        const double shift = sums->first / sums->mass;
        const double spread = sqrt(tb_max(sums->second / sums->mass - shift * shift, 0));
        out->mean += shift;
        out->spread = spread > 0 ? spread : out->spread;
        /* The probes may have missed the tail that inflates the map's variance, which is known. */
        const double excess = out->map_spread * out->map_spread - 4 * out->spread * out->spread;
        out->square = tb_max(excess, out->square);
    }
}

/* False where the residuals dwarf the map's top degrees, as beyond a kink. */
static bool nonlinearity_explains(tb_nonlinearity *nonlinearity, const tb_probes *probes,
                                  const tb_lanes *worst)
{
    double residual = 0;
    double nonlinear = 0;
    for (size_t batch = 0; batch < probes->batches; batch++) {
        tb_lanes size;
        tb_nonlinearity_size(&size, nonlinearity,
                             probes->z + batch * nonlinearity->measure->inputs->input_count);
        for (int l = 0; l < TB_PROBE_LANES; l++) {
            residual += probes->weight[batch].at[l] * worst[batch].at[l];
            nonlinear += probes->weight[batch].at[l] * size.at[l];
        }
    }
    return residual <= unexplained * nonlinear;
}

/* Points along the one input that lies furthest out where the residuals are. */
static void follow_residuals(tb_residuals *residuals, const bool *allowed, size_t inputs,
                             const tb_probes *probes, const tb_lanes *worst)
{
    size_t leader = inputs;
    double most = 0;
    for (size_t j = 0; j < inputs; j++) {
        double first = 0;
        double size = 0;
        for (size_t batch = 0; batch < probes->batches && allowed[j]; batch++) {
            for (int l = 0; l < TB_PROBE_LANES; l++) {
                const double pull = probes->weight[batch].at[l] * worst[batch].at[l] *
                                    probes->z[batch * inputs + j].at[l];
                first += pull;
                size += fabs(pull);
            }
        }
        leader = size + fabs(first) > most ? j : leader;
        most = tb_max(size + fabs(first), most);
    }
    for (size_t j = 0; j < inputs && leader < inputs; j++) {
        residuals->direction[j] = j == leader;
    }
}

static void find_direction(tb_residuals *residuals, bool *allowed, tb_nonlinearity *nonlinearity,
                           const tb_probes *probes, const tb_lanes *worst)
{
    const tb_inputs *inputs = nonlinearity->measure->inputs;
    for (size_t j = 0; j < inputs->input_count; j++) {
        allowed[j] = tb_input_can_split(&inputs->inputs[j]);
    }
    tb_nonlinearity_differentiate(nonlinearity, probes->z);
    residuals->divisible = tb_nonlinearity_direction(residuals->direction, nonlinearity, allowed);
    if (!nonlinearity_explains(nonlinearity, probes, worst)) {
        follow_residuals(residuals, allowed, inputs->input_count, probes, worst);
    }
}

static tb_status probe(tb_residuals *residuals, tb_arena *scratch, const tb_expansion *expansion,
                       const tb_measure *measure, const tb_moments *moments,
                       const tb_moment_request *request, tb_error *error)
{
    const size_t inputs = measure->inputs->input_count;
    const size_t outputs = request->system->output_count;
    real_sums *sums = TB_NEW(scratch, real_sums, request->system->point_count * outputs);
    tb_lanes *worst = TB_NEW(scratch, tb_lanes, batches_for(request));
    bool *allowed = TB_NEW(scratch, bool, inputs);
    tb_nonlinearity nonlinearity;
    tb_probes probes;
    tb_comparison comparison;
    if (!tb_nonlinearity_init(&nonlinearity, scratch, expansion, measure, moments) ||
        !tb_probes_choose(&probes, scratch, &nonlinearity, batches_for(request),
                          points_for(request)) ||
        !tb_comparison_init(&comparison, scratch, expansion, probes.points,
                            probe_tolerance(residuals, expansion, request))) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t batch = 0; batch < probes.batches; batch++) {
        tb_comparison_integrate(&comparison, probes.z + batch * inputs, measure);
        TB_TRY(tb_tracker_status(expansion->algebra->tracker, error));
        residuals->work += tb_ensemble_work(comparison.ensemble);
        for (size_t p = 0; p < request->system->point_count; p++) {
            tb_comparison_compare(&comparison, p);
            add_batch(residuals->outputs + p * outputs, sums + p * outputs, &worst[batch],
                      &comparison, moments[p].mean, &probes.weight[batch]);
        }
    }
    for (size_t row = 0; row < request->system->point_count * outputs; row++) {
        correct_spread(&residuals->outputs[row], &sums[row]);
    }

    if (request->accuracy > 0) {
        find_direction(residuals, allowed, &nonlinearity, &probes, worst);
    }
    return TB_OK;
}

tb_status tb_residuals_measure(tb_residuals *residuals, tb_arena *arena, tb_arena *scratch,
                               const tb_expansion *expansion, const tb_measure *measure,
                               const tb_moments *moments, const tb_moment_request *request,
                               tb_error *error)
{
    const size_t outputs = request->system->output_count;
    const size_t terms = tb_basis_terms(&expansion->algebra->basis);
    *residuals = (tb_residuals){
        .outputs = TB_NEW(arena, tb_residual, request->system->point_count * outputs)};
    residuals->direction = TB_NEW(arena, double, measure->inputs->input_count);
    if (!residuals->direction) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t p = 0; p < request->system->point_count; p++) {
        for (size_t i = 0; i < outputs; i++) {
            tb_residual *out = &residuals->outputs[p * outputs + i];
            out->mean = tb_expansion_map(expansion, p)[i * terms] + moments[p].mean[i];
            out->spread = out->map_spread = sqrt(tb_moments_variance(&moments[p], outputs, i));
        }
    }
    /* A part that is a single value still has the integration's error. */
    return request->variables->inputs.input_count > 0
               ? probe(residuals, scratch, expansion, measure, moments, request, error)
               : TB_OK;
}

/* With P the map less the mean, the covariance is off by E[r_i P_j + P_i r_j + r_i r_j]. Taking
 * magnitudes means that no symmetry can hide an error, and that a few probes suffice. */
tb_error_estimate tb_residual_error(const tb_residual *part, const tb_residual *whole,
                                    size_t outputs, bool with_drift)
{
    tb_residual worst = {0};
    for (size_t i = 0; i < outputs; i++) {
        const double scale = whole[i].spread > 0 ? 1 / whole[i].spread : 0;
        worst.absolute = tb_max(scale * part[i].absolute, worst.absolute);
        worst.weighted = tb_max(scale * part[i].weighted, worst.weighted);
        worst.square = tb_max(scale * part[i].square * scale, worst.square);
        worst.drift = tb_max(with_drift ? scale * part[i].drift : 0, worst.drift);
        worst.map_spread = tb_max(scale * part[i].map_spread, worst.map_spread);
        worst.mean = tb_max(scale * fabs(part[i].mean - whole[i].mean), worst.mean);
    }
    const double mean = worst.absolute + worst.drift;
    const double covariance =
        2 * (worst.weighted * worst.map_spread + mean * worst.mean) + worst.square;
    return (tb_error_estimate){tb_min(mean, largest_estimate),
                               tb_min(covariance, largest_estimate)};
}
