/* Plain sampling comes first. For a rare event stretched draws follow, which see all directions at
 * once; where they would take too long, as for a small target, subset simulation takes over. */
#include "statistics/probability/probability.h"

#include "base/numeric.h"
#include "distributions/numerics/special.h"
#include "statistics/probability/subset.h"

enum { PLAIN_SEED = 4, WIDE_SEED = 5, FIRST_DRAWS = 1 << 17, FEWEST_DRAWS = 1 << 10 };
static const double goal = 0.01;        /* the relative standard error that is aimed for */
static const double each_tail = 0.005;  /* of a 99% interval */
static const double deviations = 2.576; /* the same, for a normal distribution */

static const double least_common =
    0.02; /* a probability that plain draws resolve within their first */
/* Weighted draws give an interval only once their squared relative error is below this. */
static const double most_noise = 0.1;
/* Weighted estimates are skewed, and fall short more often than not. So the normal quantile grows
 * by the first times the relative error, or over the runs, and the upper end goes further. */
static const double small_sample = 8, upper_skew = 1.15;
/* Batches of real trajectories that check the boundaries of all conditions and points. */
static const double checking_batches = 600;

/* Budgets of work, in the nanoseconds of tb_output_sampler_cost. */
static const double work_for_one = 1e9, work_for_all = 8e9;
static const double draws_worth_waiting_for = 5e6;

/* The replicates' spread means something once this many draws lie on each side of the boundary. */
static const double fewest_for_replicates = 32;
static const double student_for_replicates = 3.5; /* t for 99%, with TB_REPLICATES - 1 */
/* With fewer hits among the kept samples, a search on the real flow is worth its cost, if the
 * budget affords that many trajectories. */
static const double rare_hits = 1000, fewest_for_search = 2e4;

double tb_probability_bytes(const tb_system *system, const tb_inputs *inputs,
                            const tb_condition *condition)
{
    return tb_limit_state_bytes(condition) + tb_boundary_bytes(system, inputs->input_count) +
           tb_subset_bytes(inputs);
}

/* Of the weights of the draws at which the condition holds. */
typedef struct {
    double draws, sum, square;
} tally;

static void sample(tally *t, tb_boundary *boundary, bool wide, double draws)
{
    tb_output_sampler *sampler = boundary->limit_state->sampler;
    tb_lanes weight;
    tb_lanes_fill(&weight, 1);
    while (t->draws < draws && !sampler->tracker->stopped) {
        const uint64_t batch = (uint64_t)t->draws / TB_LANES;
        if (wide) {
            tb_output_sampler_draw_wide(sampler, &weight, WIDE_SEED, batch);
        } else {
            tb_output_sampler_draw(sampler, PLAIN_SEED, batch);
        }
        const tb_lanes *score = tb_limit_state_score(boundary->limit_state, NULL);
        for (int l = 0; l < TB_LANES; l++) {
            const double hit = score->at[l] > 0 ? weight.at[l] : 0;
            t->sum += hit;
            t->square += hit * hit;
            tb_boundary_note(boundary, l, score->at[l], weight.at[l]);
        }
        t->draws += TB_LANES;
        boundary->draws += TB_LANES;
    }
}

/* The square of the relative standard error; infinite with no hit. */
static double noise_of(const tally *t)
{
    return t->square > 0 ? tb_max(t->square / t->sum / t->sum - 1 / t->draws, 0) : INFINITY;
}

static double draws_needed(const tally *t)
{
    return t->draws * noise_of(t) / (goal * goal);
}

/* The lower end of Clopper and Pearson's interval. */
static double least_chance(double hits, double draws)
{
    double low = 0, high = hits / draws;
    for (int halving = 0; halving < 40 && hits > 0; halving++) {
        const double x = (low + high) / 2, b = draws - hits + 1;
        const double tail = tb_beta_integral(hits, b, x, 1 - x, (hits + b) * x - hits).below;
        *(tail < each_tail ? &low : &high) = x;
    }
    return low;
}

static tb_probability of_count(const tally *t)
{
    return (tb_probability){.estimate = t->sum / t->draws,
                            .interval = {least_chance(t->sum, t->draws),
                                         1 - least_chance(t->draws - t->sum, t->draws)}};
}

static tb_probability of_mean(double mean, double relative_reach)
{
    return (tb_probability){.estimate = mean,
                            .interval = {mean * tb_max(1 - relative_reach, 0),
                                         mean * exp(upper_skew * relative_reach)}};
}

static tb_probability of_weights(const tally *t)
{
    const double error = sqrt(noise_of(t));
    return of_mean(t->sum / t->draws, error * (deviations + small_sample * error));
}

static tb_probability of_subsets(const tb_subset_estimate *e)
{
    const double student = deviations + small_sample / e->runs;
    tb_probability found = of_mean(e->mean, e->mean > 0 ? student * e->error / e->mean : 0);
    found.interval[1] += e->unseen;
    return found;
}

static double width_of(const tb_probability *p)
{
    return p->interval[1] - p->interval[0];
}

/* Whether the levels led astray, or proved noisier than stretched draws would be. */
static bool is_beaten(const tb_subset_estimate *subsets, const tb_probability *found,
                      const tb_probability *plain, const tally *wide, double budget)
{
    const double noise = subsets->mean > 0 ? pow(subsets->error / subsets->mean, 2) : INFINITY;
    return plain->interval[0] > found->interval[1] ||
           (wide->sum > 0 && of_weights(wide).interval[0] > found->interval[1]) ||
           (noise_of(wide) < most_noise && 2 * noise_of(wide) * wide->draws / budget < noise);
}

/* Improves on `*best`, which is the plain estimate. */
static bool estimate_rare(tb_probability *best, tb_arena *arena, tb_boundary *boundary,
                          double budget)
{
    const tb_probability plain = *best;
    tally wide = {0};
    sample(&wide, boundary, true, tb_min(2 * FIRST_DRAWS, budget / 4));
    tb_subset_estimate subsets = {0};
    if (draws_needed(&wide) > 2 * budget &&
        !tb_subset_estimate_of(&subsets, arena, boundary, goal, budget)) {
        return false;
    }
    if (subsets.runs > 0) {
        *best = of_subsets(&subsets);
        /* A rare value of a discrete input gives the levels no slope to follow. */
        if (best->estimate == 0 && boundary->limit_state->sampler->latent.has_atoms) {
            best->interval[1] = plain.interval[1];
        }
        if (!is_beaten(&subsets, best, &plain, &wide, budget)) {
            best->interval[1] = tb_clamp(plain.interval[1], best->estimate, best->interval[1]);
            return true;
        }
    }
    tb_boundary_reset(boundary, wide.sum > 0 ? wide.square / wide.sum : 0);
    sample(&wide, boundary, true, tb_max(tb_min(draws_needed(&wide), budget), 2 * wide.draws));
    *best = plain;
    if (noise_of(&wide) < most_noise) {
        const tb_probability weighted = of_weights(&wide);
        *best = width_of(&weighted) < width_of(&plain) ? weighted : plain;
    }
    return true;
}

static bool estimate(tb_probability *probability, size_t *lost, tb_arena *arena,
                     tb_limit_state *limit_state, double budget, double shares)
{
    const tb_output_sampler *sampler = limit_state->sampler;

    tb_boundary boundary;
    if (!tb_boundary_init(&boundary, arena, limit_state,
                          (size_t)tb_clamp(checking_batches / shares, 1, TB_BOUNDARY_BATCHES))) {
        return false;
    }
    tally plain = {0};
    sample(&plain, &boundary, false, tb_min(FIRST_DRAWS, budget / 2));
    if (sampler->tracker->stopped) {
        return true;
    }
    const bool common = plain.sum >= least_common * plain.draws;
    if (common) {
        sample(&plain, &boundary, false, tb_min(draws_needed(&plain), budget));
    }
    *probability = of_count(&plain);
    if (sampler->variables->inputs.input_count == 0) {
        probability->interval[0] = probability->interval[1] = probability->estimate;
    } else if (!common && !estimate_rare(probability, arena, &boundary, budget)) {
        return false;
    }
    *lost += tb_boundary_widen(&boundary, probability);
    return true;
}

/* Over the kept samples, by replicate. A trajectory that was lost is no hit. */
typedef struct {
    double mass[TB_REPLICATES], held[TB_REPLICATES];
    double total, hits, draws, heaviest;
} kept_tally;

static kept_tally tally_kept(tb_limit_state *limit_state)
{
    tb_output_sampler *sampler = limit_state->sampler;
    const tb_batches *kept = &sampler->samples->kept;
    kept_tally t = {.draws = (double)(sampler->samples->kept_count * TB_LANES)};
    for (size_t batch = 0; batch < sampler->samples->kept_count; batch++) {
        const tb_lanes *weight = tb_output_sampler_recall(sampler, batch);
        const tb_lanes *score = tb_limit_state_score(limit_state, NULL);
        const tb_arrivals arrivals =
            kept->arrivals[batch * kept->shape.points + limit_state->entry->point];
        for (int l = 0; l < TB_LANES; l++) {
            const bool hit = tb_has_lane(arrivals.arrived, l) && score->at[l] > 0;
            t.mass[l % TB_REPLICATES] += weight->at[l];
            t.held[l % TB_REPLICATES] += hit ? weight->at[l] : 0;
            t.total += weight->at[l];
            t.hits += hit;
            t.heaviest = tb_max(weight->at[l], t.heaviest);
        }
    }
    return t;
}

/* The interval is that of as many plain draws as would be no noisier. Replicates may agree by
 * chance, so the noise is never put below the weight of two draws. */
static tb_probability of_kept(const kept_tally *t)
{
    double chance = 0, square = 0;
    for (int r = 0; r < TB_REPLICATES; r++) {
        chance += t->held[r] / t->total;
    }
    chance = t->hits < t->draws ? tb_min(chance, 1) : 1;
    for (int r = 0; r < TB_REPLICATES; r++) {
        square += pow((t->held[r] - chance * t->mass[r]) / t->total, 2);
    }
    const double noise = tb_max(sqrt(square * TB_REPLICATES / (TB_REPLICATES - 1)) *
                                    student_for_replicates / deviations,
                                2 * t->heaviest / t->total);
    const double plain = t->total / t->heaviest;
    const double draws = tb_min(t->hits, t->draws - t->hits) < fewest_for_replicates
                             ? plain
                             : tb_max(chance * (1 - chance) / (noise * noise), plain);
    tb_probability found = of_count(&(tally){.draws = draws, .sum = chance * draws});
    found.estimate = chance;
    return found;
}

static bool estimate_on_real_flow(tb_probability *probability, size_t *lost, tb_arena *arena,
                                  tb_limit_state *limit_state, double budget, double shares)
{
    const tb_estimate *point = &limit_state->sampler->samples->estimates[limit_state->entry->point];
    const kept_tally kept = tally_kept(limit_state);
    *probability = of_kept(&kept);
    if (kept.hits < rare_hits && budget >= fewest_for_search) {
        tb_probability searched = *probability;
        if (!estimate(&searched, lost, arena, limit_state, budget, shares)) {
            return false;
        }
        *probability = width_of(&searched) < width_of(probability) ? searched : *probability;
    }
    probability->interval[1] = tb_min(probability->interval[1] + point->lost_share, 1);
    return true;
}

static bool estimate_within_budget(tb_probability *probability, size_t *lost, tb_arena *arena,
                                   tb_limit_state *limit_state, double shares)
{
    const tb_output_sampler *sampler = limit_state->sampler;
    const tb_tape *tape = &limit_state->condition->tape;
    const size_t point = limit_state->entry->point;

    const double cost =
        tb_output_sampler_cost(sampler, point, tape->input_count) + tape->slot_count;
    if (tb_output_sampler_is_real(sampler, point)) {
        return estimate_on_real_flow(probability, lost, arena, limit_state,
                                     sampler->real_budget / (cost * shares), shares);
    }
    return estimate(probability, lost, arena, limit_state,
                    tb_clamp(work_for_all / (cost * shares), FEWEST_DRAWS,
                             tb_max(work_for_one / cost, draws_worth_waiting_for)),
                    shares);
}

bool tb_probability_estimate(tb_probability *probability, size_t *lost, tb_output_sampler *sampler,
                             const tb_condition *condition, size_t point, double shares)
{
    tb_arena arena = {0};
    tb_limit_state limit_state;
    const bool sound = tb_limit_state_init(&limit_state, &arena, sampler, condition, point) &&
                       estimate_within_budget(probability, lost, &arena, &limit_state, shares);
    tb_arena_free(&arena);
    return sound;
}
