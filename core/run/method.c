/* The choice of method: tb_solution_find. */
#include "run/solution.h"

#include "base/error.h"
#include "base/numeric.h"

#include "statistics/sampling/forecast.h"

/* Work is counted as tb_piece_work does: about 6e8 to a second of one core. */

/* For maps, and again for samples: some ten seconds, or TB_LEAST_MAPS maps if they take longer. */
static const double least_budget = 6e9;
/* Up to this, maps are made without asking whether samples would be cheaper: their higher moments
 * and their tails are better than those of samples of the same accuracy. */
static const double small_work = 1e8;
/* The same, if probabilities or the like are wanted, for which samples would take this again. */
static const double small_work_before_statistics = 1.2e9;
/* Dividing the inputs may take this much before it must show that it will beat samples. */
static const double unproven_split_work = 1e9;
/* And this much at its first try, so that a second crosses that line. */
static const double first_allowance = 6e8;
/* Early forecasts are rough, so samples first get this share of what dividing would take. */
static const double trial_share = 0.125;
/* Samples this cheap are taken even if fewer would do, so that small regions are seen. */
static const double least_sampling = 1e7;

/* Shares of a time limit, by which the search ends; it ends sooner if more is asked afterwards. */
static const double search_time = 0.8, search_time_before_more = 0.45;
/* If samples can stand in: by which the first map is given up, and then a linear one; and by which
 * their pilot is, if a map can stand in for it. */
static const double first_map_time = 0.6, linear_map_time = 0.7, pilot_time = 0.85;
/* The first map is only given up for a linear one that is this many times cheaper. */
static const double worth_giving_up = 10;
/* With no map, and more than this share of the samples lost, the map's failure is the answer. */
static const double most_lost = 0.01;

typedef struct {
    tb_solution *solution;
    const tb_plan *plan;
    const tb_context *context;
    tb_tracker *tracker;
    tb_range range;
    double budget;
    double for_maps_alone; /* one of the two amounts of small work */
    double split_work;     /* spent on dividing the inputs */
    bool split_has_stalled, samples_are_spent;
    bool samples_left_out;
    bool out_of_time;     /* the last stage was cut short */
    bool ran_out_of_time; /* some stage was */
} search;

/* Gives the next stage a share of the time limit to end by, or with 0 none; and half of the
 * progress that is left, since there is no knowing how many stages will follow. */
static void begin_stage(search *s, double share)
{
    const double limit = s->context->time_limit;
    s->tracker->deadline = limit > 0 && share > 0 ? s->solution->began + 1e3 * limit * share : 0;
    s->tracker->range = tb_range_part((tb_range){s->tracker->progress, s->range.to}, 0, 1, 2);
}

/* A stage that ran out of time has not failed. */
static tb_status end_stage(search *s, tb_status status)
{
    const bool late = tb_tracker_lift_deadline(s->tracker);
    s->out_of_time = late;
    s->ran_out_of_time |= late;
    return late && status == TB_STOPPED ? TB_OK : status;
}

static double end_of_search(const search *s)
{
    const tb_problem *problem = &s->plan->problem;
    return tb_wants_statistics(problem) || problem->verify.samples > 0 ? search_time_before_more
                                                                       : search_time;
}

static void drop_samples(tb_solution *solution)
{
    tb_samples_free(solution->samples);
    solution->samples = NULL;
}

/* The best single map, if there is one, guides them. There are none if time ran out. */
static tb_status open_samples(search *s, tb_error *error)
{
    tb_solution *found = s->solution;
    const tb_partition *map = found->maps.single;
    const double began = tb_now_ms();
    begin_stage(s, map && s->plan->problem.method == TB_METHOD_AUTO ? pilot_time : 0);
    TB_TRY(tb_real_flow_init(&found->flow, &found->arena, &found->workspace, s->plan->problem.event,
                             map, error));
    TB_TRY(end_stage(s, tb_samples_create(&found->samples, &found->flow, map, s->plan->sampling,
                                          &s->context->spare, s->tracker, error)));
    found->sampling_ms += tb_now_ms() - began;
    return TB_OK;
}

static tb_status sample(search *s, double budget, tb_error *error)
{
    const double began = tb_now_ms();
    begin_stage(s, end_of_search(s));
    const tb_status status = tb_samples_refine(s->solution->samples, least_sampling, budget, error);
    s->solution->sampling_ms += tb_now_ms() - began;
    return end_stage(s, status);
}

static tb_status solution_by_samples(search *s, tb_error *error)
{
    tb_solution *found = s->solution;
    if (found->without_moments) {
        s->samples_left_out = true;
        return tb_real_flow_init(&found->flow, &found->arena, &found->workspace,
                                 s->plan->problem.event, found->maps.single, error);
    }
    TB_TRY(open_samples(s, error));
    if (!found->samples) {
        return TB_OK;
    }
    s->budget = tb_max(s->budget, TB_LEAST_MAPS * found->samples->integration_work);
    return sample(s, s->budget, error);
}

/* A linear map still shows which inputs matter and where crossings move. If the nominal itself
 * fails, the map's failure says best why. */
static tb_status do_without_first_map(search *s, tb_status failure, tb_error *error)
{
    tb_error own;
    tb_status status = TB_OK;
    if (s->plan->problem.order > 1) {
        begin_stage(s, linear_map_time);
        status = end_stage(s, tb_refine_start(&s->solution->maps, 1, &own));
    }
    status = tb_status_ends_run(status) ? status : solution_by_samples(s, &own);
    if (status != TB_OK && (failure == TB_OK || tb_status_ends_run(status))) {
        *error = own;
        return status;
    }
    const bool chosen = s->plan->problem.method == TB_METHOD_SAMPLES;
    const tb_samples *samples = s->solution->samples;
    const bool lossy =
        status == TB_OK && !chosen && samples && tb_samples_lost(samples) > most_lost;
    return status == TB_OK && !lossy ? TB_OK : failure;
}

static bool maps_suffice(const search *s)
{
    const tb_refinement *maps = &s->solution->maps;
    return tb_refinement_is_done(maps) ||
           tb_refinement_best(maps)->worst <= s->plan->problem.accuracy;
}

/* If each doubling of the work that is left gains as much as the last. Errors above 1 are noise. */
static bool will_beat_samples(const search *s, double error_before)
{
    const tb_solution *found = s->solution;
    const double worst = tb_refinement_best(&found->maps)->worst;
    const double gain = tb_min(worst / tb_min(error_before, 1), 1);
    return worst * pow(gain, log2(s->budget / found->workspace.work)) <
           (found->samples ? found->samples->worst : 1);
}

static tb_status split(search *s, unsigned order, double allowance, tb_error *error)
{
    tb_refinement *maps = &s->solution->maps;
    const double before = maps->workspace->work, error_before = tb_refinement_best(maps)->worst;
    begin_stage(s, end_of_search(s) / 2);
    const tb_status status =
        end_stage(s, tb_refine_split(maps, order, tb_min(before + allowance, s->budget), error));
    s->split_work += maps->workspace->work - before;
    s->split_has_stalled =
        s->out_of_time || maps->workspace->work == before ||
        (s->split_work > unproven_split_work && !will_beat_samples(s, error_before));
    return status;
}

/* What is cheaper than the samples' pilot, or too cheap to matter. */
static tb_status try_cheap_maps(search *s, tb_error *error)
{
    tb_refinement *maps = &s->solution->maps;
    const double pilot =
        tb_samples_pilot_work(&s->plan->request, s->plan->sampling, maps->workspace->probe_work);
    const double budget = maps->workspace->work + tb_max(s->for_maps_alone, pilot);
    begin_stage(s, end_of_search(s) / 2);
    TB_TRY(end_stage(s, tb_refine_order(maps, budget, error)));
    const unsigned order = tb_refine_split_order(maps, s->budget);
    const double left = s->for_maps_alone - maps->workspace->work;
    return !s->out_of_time && !tb_refinement_is_done(maps) &&
                   tb_refine_split_work(maps, order) <= left
               ? split(s, order, left, error)
               : TB_OK;
}

/* The next order of the single map if that is worth its work, as the answer or as a control
 * variate; otherwise 0. */
static unsigned worthwhile_order(const search *s, double samples_need)
{
    const tb_refinement *maps = &s->solution->maps;
    const double left = s->budget - maps->workspace->work;
    const unsigned own = tb_refine_next_order(maps), next = maps->highest_tried + 1;
    if (maps->split && maps->split->worst < s->solution->samples->worst) {
        return 0; /* the pieces would be lost */
    }
    if (own > 0 && tb_refine_map_work(maps, own) < tb_min(samples_need, left)) {
        return own;
    }
    const double saving = tb_min(tb_samples_saving(s->solution->samples), left);
    return next <= s->plan->limits.highest_order && tb_refine_map_work(maps, next) < saving ? next
                                                                                            : 0;
}

static tb_status raise_order(search *s, unsigned order, tb_error *error)
{
    tb_solution *found = s->solution;
    begin_stage(s, end_of_search(s) / 2);
    TB_TRY(end_stage(s, tb_refine_to_order(&found->maps, order, error)));
    if (found->maps.single->expander.algebra.basis.order != order) {
        found->maps.highest_tried = s->plan->limits.highest_order;
        return TB_OK;
    }
    const double began = tb_now_ms();
    s->samples_are_spent = false;
    TB_TRY(tb_samples_set_map(found->samples, found->maps.single, error));
    found->sampling_ms += tb_now_ms() - began;
    return TB_OK;
}

static tb_status double_samples(search *s, tb_error *error)
{
    const double began = tb_now_ms();
    bool moved = false;
    begin_stage(s, end_of_search(s));
    TB_TRY(end_stage(s, tb_samples_double(s->solution->samples, &moved, s->budget, error)));
    s->solution->sampling_ms += tb_now_ms() - began;
    s->samples_are_spent = !moved || s->out_of_time;
    return TB_OK;
}

/* Takes one step of whichever method is foreseen to need less. A method that has outrun its
 * forecast is expected to need as much again. Clears `*goes_on` if neither can. */
static tb_status take_cheaper_step(search *s, bool *goes_on, tb_error *error)
{
    const tb_refinement *maps = &s->solution->maps;
    const tb_samples *samples = s->solution->samples;
    /* At the very best, the error of samples falls in proportion to their work. */
    const bool can_sample = !s->samples_are_spent && samples->worst * samples->work / s->budget <
                                                         tb_refinement_best(maps)->worst;
    const double forecast = can_sample ? tb_samples_forecast(samples) : INFINITY;
    const double samples_need = forecast + s->for_maps_alone;
    const unsigned single_order = s->out_of_time ? 0 : worthwhile_order(s, samples_need);
    if (single_order > 0) {
        return raise_order(s, single_order, error);
    }
    const unsigned order = maps->split ? maps->split->expander.algebra.basis.order
                                       : tb_refine_split_order(maps, s->budget);
    const double split_needs =
        tb_max(tb_refine_split_work(maps, order) - s->split_work, s->split_work);
    if (!s->split_has_stalled && !s->out_of_time && tb_refine_can_split(maps) &&
        split_needs < samples_need && (!can_sample || samples->work > trial_share * split_needs)) {
        const double fewest_maps = 4 * tb_refine_map_work(maps, order);
        const double allowance = tb_max(tb_min(split_needs, first_allowance), s->split_work);
        return split(s, order, tb_max(allowance, fewest_maps), error);
    }
    *goes_on = can_sample;
    return can_sample ? double_samples(s, error) : TB_OK;
}

static tb_status choose_method(search *s, tb_error *error)
{
    tb_solution *found = s->solution;
    const double accuracy = s->plan->problem.accuracy;
    /* An orbit whose map has diverged takes too many pieces for their tails to be worth waiting
     * for. */
    const bool unpromising = tb_ode_is_orbit(&s->plan->system.ode) && found->maps.single->worst > 1;
    s->for_maps_alone = tb_wants_statistics(&s->plan->problem) && !unpromising
                            ? small_work_before_statistics
                            : small_work;
    TB_TRY(try_cheap_maps(s, error));
    if (maps_suffice(s)) {
        return TB_OK;
    }
    TB_TRY(open_samples(s, error));
    if (!found->samples) {
        return TB_OK;
    }
    TB_TRY(sample(s, least_sampling, error));
    s->samples_are_spent = s->out_of_time;
    for (bool goes_on = true; goes_on && found->samples->worst > accuracy && !maps_suffice(s);) {
        TB_TRY(take_cheaper_step(s, &goes_on, error));
    }
    if (found->samples->worst > tb_max(accuracy, tb_refinement_best(&found->maps)->worst) ||
        tb_refinement_best(&found->maps)->worst <= accuracy) {
        drop_samples(found);
    }
    return TB_OK;
}

static tb_status find(search *s, tb_error *error)
{
    tb_solution *found = s->solution;
    const tb_problem *problem = &s->plan->problem;
    const bool has_fallback =
        s->plan->may_sample && tb_piece_work(&s->plan->request, problem->order, 1) >
                                   worth_giving_up * tb_piece_work(&s->plan->request, 1, 1);
    begin_stage(s, has_fallback ? first_map_time : 0);
    s->tracker->range = problem->accuracy > 0 ? tb_range_part(s->range, 0, 1, 4) : s->range;
    const tb_status status = end_stage(s, tb_refine_start(&found->maps, problem->order, error));
    s->budget = tb_max(least_budget, TB_LEAST_MAPS * found->workspace.work);
    if (!found->maps.single) {
        return s->plan->may_sample && !tb_status_ends_run(status)
                   ? do_without_first_map(s, status, error)
                   : status;
    }
    if (problem->method == TB_METHOD_SAMPLES) {
        return solution_by_samples(s, error);
    }
    if (problem->accuracy == 0 || tb_refinement_is_done(&found->maps)) {
        return TB_OK;
    }
    if (s->plan->may_sample) {
        return choose_method(s, error);
    }
    begin_stage(s, end_of_search(s));
    return end_stage(s, tb_refine_fully(&found->maps, s->budget, error));
}

tb_status tb_solution_find(tb_solution *solution, const tb_plan *plan, const tb_context *context,
                           tb_error *error)
{
    tb_tracker *tracker = solution->workspace.tracker;
    search s = {.solution = solution,
                .plan = plan,
                .context = context,
                .tracker = tracker,
                .range = tracker->range};
    TB_TRY(find(&s, error));
    tracker->range = s.range;
    if (solution->samples) {
        const bool lossy = tb_samples_lost(solution->samples) > plan->problem.accuracy;
        solution->shortfall = lossy ? TB_SAMPLES_LOST : TB_TOO_NOISY;
    } else if (!s.samples_left_out) {
        solution->partition = tb_refinement_best(&solution->maps);
        solution->shortfall = solution->partition->shortfall;

        solution->flow.setup = tb_expansion_setup(&solution->partition->root->expansion);
        solution->flow.schedule = solution->flow.setup.schedule;
    }
    solution->shortfall = s.ran_out_of_time ? TB_OUT_OF_TIME : solution->shortfall;
    return TB_OK;
}
