#include "reference.h"

#include "run/solution.h"

enum { MOST_NODES = 36, MOST_INPUTS = 5, MOST_OUTPUTS = 7, MOST_TRAJECTORIES = 50000 };
static const double negligible_weight = 1e-22;
static const double least_spread = 1e-10;
static const double tolerable_loss = 1e-13;

typedef struct {
    unsigned count;
    double nodes[MOST_NODES], weights[MOST_NODES];
} rule;

/* The recurrence of a law's orthonormal polynomials. */
typedef struct {
    unsigned count;
    double diagonal[MOST_NODES], beside[MOST_NODES];
} recurrence;

/* Of the outputs less the result's mean. */
typedef struct {
    long double mass, lost, first[MOST_OUTPUTS], second[MOST_OUTPUTS][MOST_OUTPUTS];
} sums;

typedef struct {
    const tb_result *result;
    const tb_measure *measure;
    const tb_kernels *kernels;
    tb_tracker *tracker;
    tb_ensemble *ensemble;
    recurrence laws[MOST_INPUTS];
} quadrature;

static recurrence recurrence_of(tb_law law)
{
    tb_moment_table *table = table_of(law, 2 * MOST_NODES);
    const size_t width = MOST_NODES + 1;
    recurrence r = {0};
    for (size_t k = 0; k < MOST_NODES && table->factor[k * width + k] > 0; k++, r.count++) {
        const double *pivot = &table->factor[k * width + k];
        r.diagonal[k] = pivot[width] / *pivot - (k ? pivot[-1] / *(pivot - width - 1) : 0);
        r.beside[k] = k ? *pivot / *(pivot - width - 1) : 0;
    }
    tb_moment_table_free(table);
    return r;
}

/* Sturm's count of the nodes below x. */
static unsigned nodes_below(const recurrence *r, unsigned count, long double x)
{
    unsigned below = 0;
    long double pivot = 1;
    for (unsigned k = 0; k < count; k++) {
        pivot = r->diagonal[k] - x - (long double)r->beside[k] * r->beside[k] / pivot;
        below += pivot < 0;
    }
    return below;
}

/* At a discrete law's values the polynomials die away, and then rounding makes them grow. */
static double weight_at(const recurrence *r, unsigned count, long double x)
{
    long double before = 0, now = 1, sum = 1;
    for (unsigned k = 0; k + 1 < count && now * now + before * before > 1e-17 * sum; k++) {
        const long double next =
            ((x - r->diagonal[k]) * now - r->beside[k] * before) / r->beside[k + 1];
        before = now, now = next;
        sum += now * now;
    }
    return (double)(1 / sum);
}

static rule rule_of(const recurrence *r, unsigned count)
{
    rule made = {.count = count < r->count ? count : r->count};
    for (unsigned i = 0; i < made.count; i++) {
        long double low = -1024, high = 1024.1L;
        for (int step = 0; step < 76; step++) {
            const long double middle = (low + high) / 2;
            *(nodes_below(r, made.count, middle) > i ? &high : &low) = middle;
        }
        made.nodes[i] = (double)low;
        made.weights[i] = weight_at(r, made.count, low);
    }
    return made;
}

static void add_trajectories(sums *s, const quadrature *q, const tb_lanes *z,
                             const tb_lanes *weight)
{
    tb_lanes deviation[MOST_INPUTS], outputs[MOST_OUTPUTS];
    const double *mean = q->result->points->moments.mean;
    tb_measure_deviate(deviation, q->measure, q->result->variable_count, z, q->kernels);
    tb_ensemble_integrate(q->ensemble, deviation, q->tracker);
    const tb_lane_set arrived = tb_ensemble_read(q->ensemble, outputs, 0).arrived;
    for (int l = 0; l < TB_LANES; l++) {
        *(tb_has_lane(arrived, l) ? &s->mass : &s->lost) += weight->at[l];
        for (size_t i = 0; i < q->result->output_count && tb_has_lane(arrived, l); i++) {
            const double term = weight->at[l] * (outputs[i].at[l] - mean[i]);
            s->first[i] += term;
            for (size_t j = 0; j <= i; j++) {
                s->second[i][j] += term * (outputs[j].at[l] - mean[j]);
            }
        }
    }
}

/* False if the rule is too large, or loses too much. */
static bool integrate(sums *s, const quadrature *q, unsigned count)
{
    const size_t inputs = q->measure->inputs->input_count;
    rule rules[MOST_INPUTS];
    size_t total = 1;
    for (size_t j = 0; j < inputs; j++) {
        rules[j] = rule_of(&q->laws[j], count);
        total *= rules[j].count;
    }
    *s = (sums){0};
    for (size_t at = 0; at < total && total <= MOST_TRAJECTORIES;) {
        tb_lanes z[MOST_INPUTS] = {0}, weight = {{0}};
        for (int l = 0; l < TB_LANES && at < total; at++) {
            weight.at[l] = 1;
            for (size_t j = 0, rest = at; j < inputs; rest /= rules[j++].count) {
                z[j].at[l] = rules[j].nodes[rest % rules[j].count];
                weight.at[l] *= rules[j].weights[rest % rules[j].count];
            }
            l += weight.at[l] > negligible_weight;
        }
        add_trajectories(s, q, z, &weight);
    }
    return s->mass > 0 && s->lost < tolerable_loss;
}

static double covariance_of(const sums *s, size_t i, size_t j)
{
    return (double)((s->second[i][j] - s->first[i] * s->first[j] / s->mass) / s->mass);
}

/* An output that the event or the plane of the motion fixes varies by rounding alone. */
static bool varies(const sums *real, const tb_result *result, size_t i)
{
    return fmax(result->points->std[i], sqrt(covariance_of(real, i, i))) > least_spread;
}

static tb_error_estimate distance(const sums *got, const sums *real, const tb_result *result)
{
    tb_error_estimate worst = {0};
    for (size_t i = 0; i < result->output_count; i++) {
        for (size_t j = 0; j <= i && varies(real, result, i); j++) {
            const double sigma = sqrt(covariance_of(real, i, i));
            const double shift = (double)(got->first[i] / got->mass - real->first[i] / real->mass);
            const double gap = covariance_of(got, i, j) - covariance_of(real, i, j);
            worst.mean = fmax(worst.mean, fabs(shift) / sigma);
            if (varies(real, result, j)) {
                worst.covariance =
                    fmax(worst.covariance, fabs(gap) / (sigma * sqrt(covariance_of(real, j, j))));
            }
        }
    }
    return worst;
}

static bool converge(tb_error_estimate *real, const quadrature *q, double resolution)
{
    static const unsigned counts[] = {5, 6, 8, 11, 14, 19, 27, MOST_NODES};
    const size_t n = q->result->output_count;
    const size_t inputs = q->measure->inputs->input_count;
    sums claimed = {.mass = 1}, before, now;
    for (size_t i = 0; i < n * n; i++) {
        claimed.second[i / n][i % n] =
            q->result->points->moments.central[2][tb_packed_index(n, 2, (size_t[]){i / n, i % n})];
    }
    size_t level = inputs > 3 ? 0 : inputs == 3 ? 2 : 5;
    bool sound = integrate(&before, q, counts[level]);
    while (sound && ++level < COUNT(counts) && integrate(&now, q, counts[level])) {
        const tb_error_estimate change = distance(&before, &now, q->result);
        *real = distance(&claimed, &now, q->result);
        if (change.mean <= 0.1 * fmax(real->mean, resolution) &&
            change.covariance <= 0.1 * fmax(real->covariance, resolution)) {
            return true;
        }
        before = now;
    }
    return false;
}

bool find_real_error(tb_error_estimate *real, const tb_problem *problem, const tb_result *result,
                     double resolution)
{
    tb_plan *plan = NULL;
    tb_partition *partition = NULL;
    tb_periodic *periodic = NULL;
    tb_arena arena = {0};
    tb_solution solution = {0};
    tb_tracker tracker = {0};
    tb_error error;
    assert_ok(tb_plan_create(&plan, problem, 1U << 30U, &error), error);
    assert_ok(
        tb_solution_open(&solution, &periodic, &arena, plan, &(tb_context){0}, &tracker, &error),
        error);
    assert_ok(tb_partition_create(&partition, &solution.workspace, 1, 1, &error), error);

    tb_ensemble_setup setup = tb_expansion_setup(&partition->root->expansion);
    setup.tolerance = 1e-16;
    quadrature q = {.result = result,
                    .measure = &partition->root->measure,
                    .kernels = setup.kernels,
                    .tracker = &tracker,
                    .ensemble = tb_ensemble_create(&arena, &setup)};
    assert_non_null(q.ensemble);
    for (size_t j = 0; j < plan->variables.inputs.input_count; j++) {
        q.laws[j] = recurrence_of(plan->variables.inputs.inputs[j].law);
    }
    const bool settled = converge(real, &q, resolution);
    tb_partition_free(partition);
    tb_solution_free(&solution);
    tb_arena_free(&arena);
    tb_plan_free(plan);
    return settled;
}
