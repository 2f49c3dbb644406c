#include "run/report.h"

#include "base/error.h"
#include "base/numeric.h"

#include "statistics/probability/bound.h"
#include "statistics/probability/entropy.h"
#include "statistics/probability/marginal.h"
#include "statistics/probability/pick_freeze.h"
#include "statistics/probability/probability.h"

#include <math.h>

static const double fewest_tail_draws = 100; /* which fix a tail's probability to a tenth */
static const double rounding_noise = 1e-13;  /* of the mean: a smaller spread has no density */
/* What real trajectories may take, for each of: further samples, rare events and Sobol indices. In
 * the nanoseconds of tb_output_sampler_cost, and as a share of any time limit. */
static const double real_budget = 2e9, share_of_time_limit = 0.1;

typedef struct {
    tb_report *report;
    const tb_plan *plan;
    const tb_solution *solution;
    tb_tracker *tracker;
    double real_budget;
    tb_arena arena;
    tb_piecewise_map map;
    tb_output_sampler sampler; /* set up only if `draws` */
    bool draws;
    bool samples_sobol; /* the Sobol indices are sampled */
    tb_sobol_groups groups;

    /* For the warnings. */
    size_t lost;
    tb_tail_support support;
    unsigned fewest_moments;
} statistics;

static void lay_out_point(const statistics *s, tb_point *point)
{
    const tb_problem *problem = &s->plan->problem;
    const size_t outputs = s->plan->system.output_count;
    tb_arena *arena = &s->report->arena;
    if (problem->condition_count > 0) {
        point->probabilities = TB_NEW(arena, tb_probability, problem->condition_count);
    }
    if (problem->quantile_count > 0) {
        point->quantiles = TB_NEW(arena, double, problem->quantile_count *outputs);
    }
    point->density = problem->keep_density ? TB_NEW(arena, tb_density, outputs) : NULL;
    point->sobol = problem->keep_sobol ? TB_NEW(arena, tb_sobol, 1) : NULL;
    if (point->sobol) {
        point->sobol->first = TB_NEW(arena, double, s->groups.count *outputs);
        point->sobol->total = TB_NEW(arena, double, s->groups.count *outputs);
    }
}

static bool lay_out(statistics *s)
{
    const tb_problem *problem = &s->plan->problem;
    tb_result *result = &s->report->result;
    tb_arena *arena = &s->report->arena;
    if (problem->keep_sobol &&
        !tb_sobol_names(&s->groups, arena, &s->plan->variables.inputs, problem->sources)) {
        return false;
    }
    result->sobol_inputs = s->groups.names;
    result->sobol_input_count = s->groups.count;
    result->quantile_count = problem->quantile_count;
    result->condition_count = problem->condition_count;
    result->conditions = TB_NEW(arena, const char *, problem->condition_count);
    for (size_t c = 0; result->conditions && c < problem->condition_count; c++) {
        result->conditions[c] = tb_arena_text(arena, problem->conditions[c].name);
    }
    for (size_t p = 0; p < result->point_count; p++) {
        lay_out_point(s, &result->points[p]);
    }
    return !arena->failed;
}

static bool find_probability(statistics *s, size_t p, size_t c)
{
    const tb_result *result = &s->report->result;
    const tb_condition *condition = &s->plan->conditions[c];
    tb_probability *probability = &result->points[p].probabilities[c];
    const double shares = (double)(result->point_count * result->condition_count);
    double bound = NAN;
    if (!tb_bound_find(&bound, condition, result, &result->points[p],
                       s->solution->workspace.kernels)) {
        return false;
    }
    *probability = (tb_probability){.estimate = NAN, .interval = {0, bound}};
    const bool sound = !s->draws || tb_probability_estimate(probability, &s->lost, &s->sampler,
                                                            condition, p, shares);
    probability->bound = bound;
    return sound;
}

static bool fit_densities(statistics *s, tb_point *point)
{
    const size_t most = tb_density_nodes(&s->plan->system);
    for (size_t i = 0; i < s->plan->system.output_count; i++) {
        tb_density *density = &point->density[i];
        if (point->std[i] > rounding_noise * fabs(point->moments.mean[i])) {
            density->count = most < TB_ENTROPY_NODES ? most : TB_ENTROPY_NODES;
            density->x = TB_NEW(&s->report->arena, double, density->count);
            density->pdf = TB_NEW(&s->report->arena, double, density->count);
            if (!density->pdf) {
                return false;
            }
            const unsigned matched = tb_entropy_density(density, &s->report->result, point, i);
            s->fewest_moments = matched < s->fewest_moments ? matched : s->fewest_moments;
        }
    }
    return true;
}

static bool estimate_point(statistics *s, size_t p)
{
    tb_point *point = &s->report->result.points[p];
    const tb_tracker *tracker = s->tracker;
    const tb_levels levels = {s->plan->problem.quantiles, s->plan->problem.quantile_count};
    bool sound = true;
    for (size_t c = 0; sound && c < s->plan->problem.condition_count && !tracker->stopped; c++) {
        sound = find_probability(s, p, c);
    }
    if (sound && (point->quantiles || point->density)) {
        sound = s->draws ? tb_marginals_estimate(point, &s->support, &s->report->arena, &s->sampler,
                                                 p, levels)
                         : fit_densities(s, point);
    }
    return sound;
}

static tb_status find_exact_sobol(const statistics *s, tb_error *error)
{
    const tb_result *result = &s->report->result;
    const tb_piece *piece = s->solution->partition->pieces[0];
    const tb_algebra *algebra = &s->solution->partition->expander.algebra;
    tb_arena arena = {0};
    const double **maps = TB_NEW(&arena, const double *, result->point_count);
    tb_sobol *indices = TB_NEW(&arena, tb_sobol, result->point_count);
    for (size_t p = 0; indices && p < result->point_count; p++) {
        maps[p] = tb_expansion_map(&piece->expansion, p);
        indices[p] = *result->points[p].sobol;
    }
    const tb_status status =
        indices ? tb_sobol_of_maps(indices, maps, result->point_count, result->output_count,
                                   &algebra->basis, &piece->measure, &s->groups, algebra->kernels,
                                   algebra->tracker, error)
                : TB_FAIL_MEMORY(error);
    tb_arena_free(&arena);
    return status;
}

static void add_warnings(const statistics *s)
{
    const tb_problem *problem = &s->plan->problem;
    if (!s->draws && problem->condition_count > 0) {
        tb_report_warn(
            s->report, "bound_only",
            "A source given as a bare `mgf` or `moments` cannot be sampled, so probabilities have "
            "no estimate, and their intervals run from 0 to the bound from the map's moments. "
            "Give it as a built-in family, a `mixture` or `samples`.");
    }
    if (!s->draws && problem->keep_density) {
        tb_report_warn(
            s->report, "density_from_moments",
            "A source given as a bare `mgf` or `moments` cannot be sampled, so each density is "
            "the one of greatest entropy with the output's first %u moments or more. It shows no "
            "edges or fine detail; give the source as a built-in family for those.",
            s->fewest_moments);
    }
    if (s->lost > 0) {
        tb_report_warn(
            s->report, "condition_unchecked",
            "%zu of the real trajectories that check the probabilities were singular or missed "
            "the event. The intervals are wider for it; `verify` counts such trajectories.",
            s->lost);
    }
    if (s->support.draws < fewest_tail_draws) {
        tb_report_warn(
            s->report, "extreme_quantile",
            "The quantile at level %.12g rests on about %.0f draws beyond it, so it is rough and "
            "may fall short. Ask for a milder level or fewer times and outputs, or ask in "
            "`probabilities` about a threshold.",
            s->support.level, s->support.draws);
    }
    if (s->samples_sobol) {
        const size_t draws = tb_pick_freeze_draws(&s->sampler, &s->groups);
        tb_report_warn(
            s->report, "sobol_sampled",
            "No one map covers the inputs, so the Sobol indices are estimates from %zu pairs of "
            "draws, good to about %.1g, or less with long tails. Give an `order` for the exact "
            "indices of one map.",
            draws, 3 / sqrt((double)draws));
    }
}

/* Adds to the kept samples as far as the budget goes, unless control variates are better still. */
static tb_status keep_more_samples(statistics *s, tb_error *error)
{
    tb_samples *samples = s->sampler.samples;
    const double affordable = s->real_budget / (TB_LANES * tb_trajectory_cost(samples));
    const double batches = tb_power_of_two(
        tb_clamp(affordable, (double)samples->kept_count, (double)samples->kept.count));
    s->sampler.sample_reader.real_draws = batches * TB_LANES;
    for (size_t p = 0; p < s->plan->system.point_count; p++) {
        if (tb_output_sampler_is_real(&s->sampler, p)) {
            const tb_range whole = s->tracker->range;
            s->tracker->range = tb_range_part(whole, 0, 1, 2);
            TB_TRY(tb_samples_keep(samples, (size_t)batches, error));
            s->tracker->range = tb_range_part(whole, 1, 1, 2);
            break;
        }
    }
    return TB_OK;
}

static bool sample_sobol(statistics *s)
{
    tb_output_sampler *sampler = &s->sampler;
    if (sampler->samples) {
        const double each = tb_trajectory_cost(sampler->samples) * (double)(s->groups.count + 2);
        sampler->sample_reader.real_draws = tb_max(s->real_budget / each, 1);
    }
    return tb_pick_freeze_estimate(s->report->result.points, sampler, &s->groups);
}

static bool open_sampler(statistics *s)
{
    const tb_solution *solution = s->solution;
    return (solution->samples || tb_partition_map(&s->map, &s->arena, solution->partition)) &&
           tb_output_sampler_init(&s->sampler, &s->plan->variables, &solution->flow.setup, &s->map,
                                  solution->samples, s->tracker);
}

static tb_status estimate_all(statistics *s, tb_error *error)
{
    const tb_problem *problem = &s->plan->problem;
    s->samples_sobol =
        problem->keep_sobol && (s->solution->samples || s->solution->partition->count > 1);
    if (s->samples_sobol) {
        TB_TRY_AT(
            tb_plan_require_draws(s->plan, "give an `order`, for the indices of one map", error),
            error, "/include");
    }
    s->draws = tb_plan_can_be_drawn(s->plan) && (s->samples_sobol || tb_wants_draws(problem));
    bool sound = lay_out(s) && (!s->draws || open_sampler(s));
    s->sampler.real_budget = s->real_budget;
    if (sound && s->sampler.samples) {
        TB_TRY(keep_more_samples(s, error));
    }
    if (sound && problem->keep_sobol && !s->samples_sobol) {
        TB_TRY(find_exact_sobol(s, error));
    }
    for (size_t p = 0; sound && p < s->plan->system.point_count; p++) {
        sound =
            estimate_point(s, p) &&
            tb_tracker_report(s->tracker, (double)(p + 1) / (double)s->plan->system.point_count);
    }
    sound = sound && (!s->samples_sobol || sample_sobol(s));
    TB_TRY(tb_tracker_status(s->tracker, error));
    if (sound) {
        add_warnings(s);
    }
    return sound ? TB_OK : TB_FAIL_MEMORY(error);
}

tb_status tb_report_statistics(tb_report *report, const tb_plan *plan, const tb_solution *solution,
                               double time_limit, tb_error *error)
{
    statistics s = {.report = report,
                    .plan = plan,
                    .solution = solution,
                    .tracker = solution->workspace.tracker,
                    .real_budget = time_limit > 0
                                       ? tb_min(real_budget, 1e9 * share_of_time_limit * time_limit)
                                       : real_budget,
                    .support.draws = INFINITY,
                    .fewest_moments = report->result.moments};
    const tb_status status = estimate_all(&s, error);
    tb_arena_free(&s.sampler.arena);
    tb_arena_free(&s.arena);
    return status;
}
