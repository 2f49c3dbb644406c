#include "statistics/sampling/samples.h"

#include "base/error.h"
#include "base/numeric.h"
#include "statistics/sampling/forecast.h"

#include <stdlib.h>

enum {
    REAL_SEED = 10,
    FURTHER_SEED = 11,
    MOST_PASSING_BATCHES = 2048,
    MOST_KEPT_BATCHES = 1 << 16,
    MOST_SLOPE_POINTS = 8,
};
static const double passing_bytes = 4 << 20, kept_bytes = 48 << 20;
/* Of an output's scale: what rounding leaves of a constant, and integration of a conserved one. */
static const double rounding_noise = 1e-13, integration_noise = 1e-9;

static tb_batch_shape shape_of(const tb_moment_request *request)
{
    return (tb_batch_shape){request->variables->count, request->system->point_count,
                            request->system->output_count};
}

/* A power of two, as every count of batches is. */
static size_t batches_within(const tb_moment_request *request, double bytes, double most)
{
    return (size_t)tb_power_of_two(
        tb_clamp(bytes / tb_batch_bytes(shape_of(request)), TB_PILOT_BATCHES, most));
}

static size_t kept_room(const tb_moment_request *request, tb_sampling_options options)
{
    return batches_within(request, options.keeps_many ? kept_bytes : passing_bytes,
                          MOST_KEPT_BATCHES);
}

static size_t passing_room(const tb_moment_request *request)
{
    return batches_within(request, passing_bytes, MOST_PASSING_BATCHES);
}

double tb_samples_bytes(const tb_moment_request *request, tb_sampling_options options,
                        unsigned order)
{
    const size_t outputs = request->system->output_count;
    const unsigned moments = request->moments;
    const double batches =
        (double)(kept_room(request, options) + passing_room(request)) *
            tb_batch_bytes(shape_of(request)) +
        TB_FIRST_DRAW_BATCHES *
            tb_batch_bytes((tb_batch_shape){.variables = request->variables->count});
    const double sums = (double)request->system->point_count *
                            tb_estimate_bytes(outputs, moments, options.elements) +
                        2 * tb_tally_bytes(outputs, moments) +
                        tb_moment_layout_bytes(outputs, moments) +
                        2 * tb_moment_set_bytes(outputs, moments);
    return TB_ARENA_SLACK *
           (batches + sums +
            2 * tb_design_bytes(&request->variables->inputs, request->variables->count) +
            tb_control_bytes(request->system, options.elements, order) +
            tb_real_flow_bytes(request->system) +
            tb_batches_integration_bytes(request->system, &request->variables->inputs));
}

static void add_trajectories(tb_samples *s, const tb_batches *batches, size_t point)
{
    tb_estimate *estimate = &s->estimates[point];
    for (size_t b = 0; b < batches->count; b++) {
        const tb_arrivals arrivals = batches->arrivals[b * batches->shape.points + point];
        estimate->losses.failed += (uint64_t)__builtin_popcount(arrivals.failed);
        estimate->losses.missed += (uint64_t)__builtin_popcount(arrivals.missed);
        for (int l = 0; arrivals.arrived != TB_ALL_LANES && l < TB_LANES; l++) {
            estimate->lost_weight +=
                tb_has_lane(arrivals.arrived, l) ? 0 : batches->weight[b].at[l];
        }
        tb_tally_add(&s->tallies[0], tb_batch_outputs(batches, b, point), &batches->weight[b],
                     estimate->centre);
        if (estimate->control.kind != TB_CONTROL_NONE) {
            tb_control_place(&s->control, tb_batch_deviation(batches, b));
            tb_control_read(s->lanes, &s->control, point, estimate->control);
            tb_tally_add(&s->tallies[1], s->lanes, &batches->weight[b], estimate->centre);
        }
    }
    tb_tally_move(&s->tallies[0], &estimate->real);
    tb_tally_move(&s->tallies[1], &estimate->paired);
}

/* The tracker's progress runs from `from` to `to` of its range. */
static tb_status integrate(tb_samples *s, const tb_batches *batches, double from, double to,
                           tb_error *error)
{
    const tb_range whole = s->tracker->range;
    s->tracker->range = tb_range_part(whole, from, to - from, 1);
    const tb_status status =
        tb_batches_integrate(batches, &s->design, &s->flow->setup, &s->spare, s->tracker, error);
    s->tracker->range = whole;
    for (size_t b = 0; status == TB_OK && b < batches->count; b++) {
        s->integration_work +=
            (batches->work[b] - s->integration_work) / (double)(batches->first + b + 1);
        s->work += batches->work[b];
    }
    return status;
}

tb_status tb_samples_keep(tb_samples *s, size_t count, tb_error *error)
{
    count = count < s->kept.count ? count : s->kept.count;
    if (count > s->kept_count) {
        const tb_batches part = tb_batches_part(&s->kept, s->kept_count, count - s->kept_count);
        TB_TRY(integrate(s, &part, 0, 1, error));
        s->kept_count = count;
    }
    return TB_OK;
}

static tb_status add_real_batches(tb_samples *s, uint64_t end, tb_error *error)
{
    const uint64_t start = s->tallied;
    while (s->tallied < end) {
        const uint64_t left = end - s->tallied;
        const bool kept = s->tallied < s->kept.count;
        tb_batches part = tb_batches_part(kept ? &s->kept : &s->passing, kept ? s->tallied : 0,
                                          left < s->passing.count ? left : s->passing.count);
        part.first = s->tallied;
        if (s->tallied >= s->kept_count) {
            const double from = (double)(s->tallied - start) / (double)(end - start);
            TB_TRY(integrate(s, &part, from, from + (double)part.count / (double)(end - start),
                             error));
            s->kept_count += kept ? part.count : 0;
        }
        for (size_t p = 0; p < s->request->system->point_count && tb_tracker_poll(s->tracker);
             p++) {
            add_trajectories(s, &part, p);
        }
        TB_TRY(tb_tracker_status(s->tracker, error));
        s->tallied += part.count;
    }
    s->work += (double)(end - start) * (tb_samples_batch_work(s) - s->integration_work);
    return TB_OK;
}

static void add_draws(tb_samples *s, size_t point)
{
    tb_estimate *estimate = &s->estimates[point];
    for (size_t b = 0; b < s->draws.count; b++) {
        tb_control_place(&s->control, tb_batch_deviation(&s->draws, b));
        tb_control_read(s->lanes, &s->control, point, estimate->control);
        tb_tally_add(&s->tallies[0], s->lanes, &s->draws.weight[b], estimate->centre);
        if (estimate->exact_rank > 0) {
            tb_control_read(s->lanes, &s->control, point, tb_samples_whole_map(s));
            tb_tally_add(&s->tallies[1], s->lanes, &s->draws.weight[b], estimate->centre);
        }
    }
    tb_tally_move(&s->tallies[0], &estimate->many);
    tb_tally_move(&s->tallies[1], &estimate->many_map);
    s->work += (double)s->draws.count * tb_samples_draw_work(s, estimate);
}

/* Doubles the draws of the points that need more and have `samples` now. */
static tb_status double_draws(tb_samples *s, double samples, tb_error *error)
{
    const uint64_t first = (uint64_t)samples / TB_LANES;
    const uint64_t end = first > 0 ? 2 * first : TB_FIRST_DRAW_BATCHES;
    tb_lanes *scratch = s->lanes + s->request->system->output_count;
    for (uint64_t batch = first; batch < end; batch += s->draws.count) {
        for (size_t b = 0; b < s->draws.count; b++) {
            tb_design_draw(tb_batch_deviation(&s->draws, b), &s->draws.weight[b], &s->further,
                           scratch, batch + b);
        }
        for (size_t p = 0; p < s->request->system->point_count && tb_tracker_poll(s->tracker);
             p++) {
            const tb_estimate *e = &s->estimates[p];
            if (e->many.samples == (double)(batch * TB_LANES) && (batch == first || e->doubling) &&
                (batch > first || tb_estimate_needs_draws(e, s->request->accuracy))) {
                s->estimates[p].doubling = batch + s->draws.count < end;
                add_draws(s, p);
            }
        }
        tb_tracker_report(s->tracker, (double)(batch - first) / (double)(end - first));
        TB_TRY(tb_tracker_status(s->tracker, error));
    }
    return TB_OK;
}

static void assess(tb_samples *s)
{
    s->worst = 0;
    for (size_t p = 0; p < s->request->system->point_count; p++) {
        tb_estimate_assess(&s->estimates[p], &s->layout.basis, &s->design, s->numbers);
        s->worst = tb_max(tb_worst_error(s->estimates[p].error), s->worst);
    }
}

/* The fewest draws that a point in need of more has, and the work of doubling all such. */
static double fewest_draws(const tb_samples *s, double *work)
{
    double fewest = INFINITY;
    for (size_t p = 0; p < s->request->system->point_count; p++) {
        const tb_estimate *e = &s->estimates[p];
        if (tb_estimate_needs_draws(e, s->request->accuracy) && e->many.samples <= fewest) {
            *work = (e->many.samples < fewest ? 0 : *work) +
                    e->many.samples / TB_LANES * tb_samples_draw_work(s, e);
            fewest = e->many.samples;
        }
    }
    return fewest;
}

static bool wants_trajectories(const tb_samples *s)
{
    bool wanted = false;
    for (size_t p = 0; p < s->request->system->point_count && !wanted; p++) {
        wanted = tb_estimate_needs_trajectories(&s->estimates[p], s->request->accuracy);
    }
    return wanted;
}

static tb_status double_once(tb_samples *s, bool *moved, double least, double most, tb_error *error)
{
    double work = INFINITY;
    const double draws = fewest_draws(s, &work);
    const bool more_draws = s->work + work <= most && draws < TB_MAX_BATCHES;
    work = more_draws ? work : (double)s->tallied * tb_samples_batch_work(s);
    *moved = more_draws || ((s->work + work <= least || wants_trajectories(s)) &&
                            s->work + work <= most && s->tallied < TB_MAX_BATCHES);
    if (!*moved) {
        return TB_OK;
    }
    const tb_range whole = s->tracker->range;
    const double left = tb_clamp(tb_samples_forecast(s), work, most - s->work);
    s->tracker->range = tb_range_part(
        (tb_range){tb_max(s->tracker->progress, whole.from), whole.to}, 0, work, left + work);
    const tb_status status =
        more_draws ? double_draws(s, draws, error) : add_real_batches(s, 2 * s->tallied, error);
    s->tracker->range = whole;
    if (status == TB_OK) {
        assess(s);
    }
    return status;
}

tb_status tb_samples_double(tb_samples *s, bool *moved, double most, tb_error *error)
{
    return double_once(s, moved, 0, most, error);
}

tb_status tb_samples_refine(tb_samples *s, double least, double most, tb_error *error)
{
    for (bool moved = true; moved;) {
        TB_TRY(double_once(s, &moved, s->design.latent.count > 0 ? least : 0, most, error));
    }
    return TB_OK;
}

static bool make_designs(tb_samples *s)
{
    const tb_moment_request *request = s->request;
    const size_t points = request->system->point_count < MOST_SLOPE_POINTS
                              ? request->system->point_count
                              : MOST_SLOPE_POINTS;
    const size_t rows = s->map ? points * request->system->output_count : 0;
    const double **slopes = TB_NEW(&s->arena, const double *, rows);
    for (size_t r = 0; slopes && r < rows; r++) {
        const tb_expansion *expansion = &s->map->root->expansion;
        const size_t entry =
            (r / request->system->output_count + 1) * request->system->point_count / points - 1;
        slopes[r] = tb_expansion_map(expansion, expansion->schedule.entries[entry].point) + 1 +
                    r % request->system->output_count * tb_basis_terms(&expansion->algebra->basis);
    }
    const tb_design_request wanted = {&request->variables->inputs,
                                      request->variables->loading,
                                      request->variables->count,
                                      slopes,
                                      rows,
                                      s->flow->setup.kernels};
    if (!slopes || !tb_design_init(&s->design, &s->arena, &wanted, REAL_SEED, s->tracker)) {
        return false;
    }
    s->further = s->design;
    return tb_sequence_init(&s->further.sequence, &s->arena, s->design.latent.count, FURTHER_SEED);
}

static bool allocate(tb_samples *s)
{
    const tb_moment_request *request = s->request;
    const tb_basis *basis = &s->layout.basis;
    const tb_kernels *kernels = s->flow->setup.kernels;
    const tb_batch_shape draws = {.variables = request->variables->count};
    tb_arena *arena = &s->arena;
    s->estimates = TB_NEW(arena, tb_estimate, request->system->point_count);
    s->lanes =
        TB_NEW(arena, tb_lanes,
               request->system->output_count + tb_design_scratch(&request->variables->inputs));
    const bool sound =
        s->lanes &&
        tb_moment_layout_init(&s->layout, arena, request->system->output_count, request->moments) &&
        tb_batches_init(&s->kept, arena, shape_of(request), kept_room(request, s->options)) &&
        tb_batches_init(&s->passing, arena, shape_of(request), passing_room(request)) &&
        tb_batches_init(&s->draws, arena, draws, TB_FIRST_DRAW_BATCHES) &&
        tb_tally_init(&s->tallies[0], arena, basis, kernels) &&
        tb_tally_init(&s->tallies[1], arena, basis, kernels);
    s->numbers = sound ? TB_NEW(arena, double, 2 * tb_basis_terms(basis)) : NULL;
    return s->numbers != NULL;
}

static bool prepare_point(tb_samples *s, const tb_batches *pilot, size_t point)
{
    const size_t outputs = s->request->system->output_count, first = point * outputs;
    tb_estimate *estimate = &s->estimates[point];
    if (!tb_estimate_init(estimate, &s->estimates_arena, &s->layout.basis, s->options.elements)) {
        return false;
    }
    tb_pilot_centre(estimate->centre, pilot, point, s->flow->nominal + first);
    for (size_t i = 0; i < outputs; i++) {
        const bool conserved = s->map && s->map->root->residuals.outputs[first + i].map_spread == 0;
        estimate->rounding[i] =
            (conserved ? integration_noise : rounding_noise) * s->flow->scale[first + i];
    }
    return !s->map ||
           tb_pilot_choose_control(estimate, &s->control, s->map, &s->layout, pilot, point);
}

tb_status tb_samples_set_map(tb_samples *s, const tb_partition *map, tb_error *error)
{
    const tb_batches pilot = tb_batches_part(&s->kept, 0, TB_PILOT_BATCHES);
    tb_arena_free(&s->estimates_arena);
    s->map = map;
    s->tallied = 0;
    s->first_tallied = (uint64_t)tb_power_of_two((double)s->kept_count);
    bool sound = !map || tb_control_init(&s->control, &s->estimates_arena, &map->root->expansion,
                                         s->options.elements);
    for (size_t p = 0; sound && p < s->request->system->point_count && tb_tracker_poll(s->tracker);
         p++) {
        sound = prepare_point(s, &pilot, p);
    }
    TB_TRY(sound ? tb_tracker_status(s->tracker, error) : TB_FAIL_MEMORY(error));
    TB_TRY(add_real_batches(s, s->first_tallied, error));
    TB_TRY(map && s->options.elements ? double_draws(s, 0, error) : TB_OK);
    assess(s);
    return TB_OK;
}

static tb_status start(tb_samples *s, tb_error *error)
{
    const bool sound = allocate(s) && make_designs(s);
    TB_TRY(tb_tracker_status(s->tracker, error));
    TB_TRY(sound ? tb_samples_keep(s, TB_PILOT_BATCHES, error) : TB_FAIL_MEMORY(error));
    return tb_samples_set_map(s, s->map, error);
}

tb_status tb_samples_create(tb_samples **samples, const tb_real_flow *flow, const tb_partition *map,
                            tb_sampling_options options, const tb_spare_threads *spare,
                            tb_tracker *tracker, tb_error *error)
{
    *samples = calloc(1, sizeof **samples);
    if (!*samples) {
        return TB_FAIL_MEMORY(error);
    }
    **samples = (tb_samples){.request = flow->request,
                             .options = options,
                             .flow = flow,
                             .map = map,
                             .spare = *spare,
                             .tracker = tracker};
    const tb_status status = start(*samples, error);
    if (status != TB_OK) {
        tb_samples_free(*samples);
        *samples = NULL;
    }
    return status;
}

void tb_samples_free(tb_samples *samples)
{
    if (samples) {
        tb_arena_free(&samples->estimates_arena);
        tb_arena_free(&samples->arena);
        free(samples);
    }
}
