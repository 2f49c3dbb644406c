#include "trust/miss.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/split.h"
#include "trust/probes.h"

static const double largest_estimate = 1e100;
static const double unexplained = 100; /* a miss this many times the top degrees is not theirs */

/* Weighted sums over the probes, of the real output less the map's mean. */
typedef struct {
    double mass, first, second;
} real_sums;

/* About twice the probes where the estimate decides what is done next. */
static size_t flights_for(const tb_plan *plan)
{
    return plan->problem.accuracy > 0 && tb_trial_usual_points(plan) == TB_TRIAL_POINTS ? 2 : 1;
}

static int points_for(const tb_plan *plan)
{
    return plan->problem.accuracy > 0 ? TB_TRIAL_POINTS : tb_trial_usual_points(plan);
}

double tb_miss_bytes(const tb_plan *plan, unsigned order)
{
    return tb_trial_bytes(plan, order) + tb_bend_bytes(plan, order) +
           tb_probes_bytes(plan, flights_for(plan)) +
           (double)(plan->point_count * plan->output_count) * sizeof(real_sums);
}

/* Tight enough that the flight's own error is nothing beside the narrowest spread. */
static double flight_tolerance(const tb_miss *miss, const tb_expansion *expansion)
{
    const tb_plan *plan = expansion->plan;
    double narrowest = 1;
    for (size_t row = 0; row < plan->point_count * plan->output_count; row++) {
        const double spread = miss->outputs[row].map_spread;
        narrowest = spread > 0 ? tb_min(spread / expansion->scale[row], narrowest) : narrowest;
    }
    const double wanted =
        plan->problem.accuracy > 0 ? tb_min(1e-3 * plan->problem.accuracy, 1e-9) : 1e-9;
    /* An orbit's lanes fly in turn and cost more than its map, so they only outdo it tenfold. */
    const double tightest =
        tb_flight_is_orbit(&plan->flight) ? tb_min(plan->problem.tolerance / 10, 1e-13) : 1e-16;
    return tb_clamp(wanted * narrowest, tightest, 1e-12);
}

/* A trajectory that never arrives has no value to compare. It counts as a miss as large as the
 * map's own deviation, and one spread more. `worst` keeps each lane's largest miss, in spreads. */
static void add_flight(tb_output_miss *outputs, real_sums *sums, tb_lanes *worst,
                       const tb_trial *trial, const double *mean, const tb_lanes *weight)
{
    const size_t count = trial->expansion->plan->output_count;
    tb_lanes farthest = {{0}};
    for (size_t i = 0; i < count; i++) {
        const double scale = outputs[i].map_spread > 0 ? 1 / outputs[i].map_spread : 0;
        for (int l = 0; l < TB_LANES; l++) {
            farthest.at[l] = tb_max(fabs(trial->change[i].at[l] - mean[i]) * scale, farthest.at[l]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        tb_output_miss *out = &outputs[i];
        out->drift = tb_max(trial->drift[i], out->drift);
        for (int l = 0; l < TB_TRIAL_POINTS; l++) {
            const double deviation = trial->change[i].at[l] - mean[i];
            const double real = deviation + trial->residual[i].at[l];
            const bool arrived = tb_has_lane(trial->arrived, l);
            const double miss =
                arrived ? fabs(trial->residual[i].at[l]) : fabs(deviation) + out->map_spread;
            const double w = weight->at[l];
            worst->at[l] =
                tb_max(out->map_spread > 0 ? miss / out->map_spread : miss, worst->at[l]);
            out->absolute += w * miss;
            out->weighted += w * miss * farthest.at[l];
            out->square += w * miss * miss;
            if (arrived) {
                sums[i] = (real_sums){sums[i].mass + w, sums[i].first + w * real,
                                      sums[i].second + w * real * real};
            }
        }
    }
}

/* Errors count in the real spread. A map that has diverged overstates that, which would make its
 * error look modest; one that lacks the leading term understates it. */
static void settle(tb_output_miss *out, const real_sums *sums)
{
    if (out->square > 0.1 * out->map_spread * out->map_spread && sums->mass > 0) {
        const double shift = sums->first / sums->mass;
        const double spread = sqrt(tb_max(sums->second / sums->mass - shift * shift, 0));
        out->mean += shift;
        out->spread = spread > 0 ? spread : out->spread;
        /* The probes may have missed the tail that inflates the map's variance, which is known. */
        const double excess = out->map_spread * out->map_spread - 4 * out->spread * out->spread;
        out->square = tb_max(excess, out->square);
    }
}

/* False where the misses dwarf the map's top degrees, as beyond a kink. */
static bool bend_explains(tb_bend *bend, const tb_probes *probes, const tb_lanes *worst)
{
    double missed = 0;
    double bent = 0;
    for (size_t flight = 0; flight < probes->flights; flight++) {
        tb_lanes size;
        tb_bend_size(&size, bend, probes->z + flight * bend->measure->inputs->input_count);
        for (int l = 0; l < TB_TRIAL_POINTS; l++) {
            missed += probes->weight[flight].at[l] * worst[flight].at[l];
            bent += probes->weight[flight].at[l] * size.at[l];
        }
    }
    return missed <= unexplained * bent;
}

/* Points along the one input that lies furthest out where the misses are. */
static void follow_misses(tb_miss *miss, const bool *allowed, size_t inputs,
                          const tb_probes *probes, const tb_lanes *worst)
{
    size_t leader = inputs;
    double most = 0;
    for (size_t j = 0; j < inputs; j++) {
        double first = 0;
        double size = 0;
        for (size_t flight = 0; flight < probes->flights && allowed[j]; flight++) {
            for (int l = 0; l < TB_TRIAL_POINTS; l++) {
                const double pull = probes->weight[flight].at[l] * worst[flight].at[l] *
                                    probes->z[flight * inputs + j].at[l];
                first += pull;
                size += fabs(pull);
            }
        }
        leader = size + fabs(first) > most ? j : leader;
        most = tb_max(size + fabs(first), most);
    }
    for (size_t j = 0; j < inputs && leader < inputs; j++) {
        miss->direction[j] = j == leader;
    }
}

static void find_direction(tb_miss *miss, bool *allowed, tb_bend *bend, const tb_probes *probes,
                           const tb_lanes *worst)
{
    const tb_inputs *inputs = bend->measure->inputs;
    for (size_t j = 0; j < inputs->input_count; j++) {
        allowed[j] = tb_input_can_split(&inputs->inputs[j]);
    }
    tb_bend_survey(bend, probes->z);
    miss->divisible = tb_bend_direction(miss->direction, bend, allowed);
    if (!bend_explains(bend, probes, worst)) {
        follow_misses(miss, allowed, inputs->input_count, probes, worst);
    }
}

static tb_status probe(tb_miss *miss, tb_arena *scratch, const tb_expansion *expansion,
                       const tb_measure *measure, const tb_moments *moments, tb_error *error)
{
    const tb_plan *plan = expansion->plan;
    const size_t inputs = measure->inputs->input_count;
    const size_t outputs = plan->output_count;
    real_sums *sums = TB_NEW(scratch, real_sums, plan->point_count * outputs);
    tb_lanes *worst = TB_NEW(scratch, tb_lanes, flights_for(plan));
    bool *allowed = TB_NEW(scratch, bool, inputs);
    tb_bend bend;
    tb_probes probes;
    tb_trial trial;
    if (!tb_bend_init(&bend, scratch, expansion, measure, moments) ||
        !tb_probes_choose(&probes, scratch, &bend, flights_for(plan), points_for(plan)) ||
        !tb_trial_init(&trial, scratch, expansion, probes.points,
                       flight_tolerance(miss, expansion))) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t flight = 0; flight < probes.flights; flight++) {
        tb_trial_fly(&trial, probes.z + flight * inputs, measure);
        TB_TRY(tb_watch_status(expansion->algebra->watch, error));
        for (size_t p = 0; p < plan->point_count; p++) {
            tb_trial_compare(&trial, p);
            add_flight(miss->outputs + p * outputs, sums + p * outputs, &worst[flight], &trial,
                       moments[p].mean, &probes.weight[flight]);
        }
    }
    for (size_t row = 0; row < plan->point_count * outputs; row++) {
        settle(&miss->outputs[row], &sums[row]);
    }
    miss->work = tb_fleet_work(trial.fleet);
    if (plan->problem.accuracy > 0) {
        find_direction(miss, allowed, &bend, &probes, worst);
    }
    return TB_OK;
}

tb_status tb_miss_measure(tb_miss *miss, tb_arena *arena, tb_arena *scratch,
                          const tb_expansion *expansion, const tb_measure *measure,
                          const tb_moments *moments, tb_error *error)
{
    const tb_plan *plan = expansion->plan;
    const size_t outputs = plan->output_count;
    const size_t terms = tb_basis_terms(&expansion->algebra->basis);
    *miss = (tb_miss){.outputs = TB_NEW(arena, tb_output_miss, plan->point_count * outputs)};
    miss->direction = TB_NEW(arena, double, measure->inputs->input_count);
    if (!miss->direction) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t p = 0; p < plan->point_count; p++) {
        for (size_t i = 0; i < outputs; i++) {
            tb_output_miss *out = &miss->outputs[p * outputs + i];
            out->mean = tb_expansion_map(expansion, p)[i * terms] + moments[p].mean[i];
            out->spread = out->map_spread = sqrt(tb_moments_variance(&moments[p], outputs, i));
        }
    }
    /* A part that is a single value still has the integration's error. */
    return plan->inputs.input_count > 0 ? probe(miss, scratch, expansion, measure, moments, error)
                                        : TB_OK;
}

/* With P the map less the mean, the covariance is off by E[r_i P_j + P_i r_j + r_i r_j]. Taking
 * magnitudes means that no symmetry can hide an error, and that a few probes suffice. */
tb_error_estimate tb_miss_share(const tb_output_miss *part, const tb_output_miss *whole,
                                size_t outputs, bool with_drift)
{
    tb_output_miss worst = {0};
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
