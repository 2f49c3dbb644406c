#include "propagate/piece.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/flow/failure.h"
#include "moments/blend.h"

#include <stdlib.h>

/* As timed from low to stationary orbits: the search for switches and the slides across them take
 * about as long as the steps. */
static const double orbit_overhead = 2;

static tb_central_size central_size(const tb_plan *plan, size_t inputs, unsigned order)
{
    return (tb_central_size){inputs, plan->output_count, order, plan->problem.moments};
}

double tb_piece_bytes(const tb_plan *plan, unsigned order)
{
    const double loading =
        ((double)plan->variable_count + 8) * ((double)plan->inputs.input_count + 8);
    const double point = tb_moments_bytes(plan->output_count, plan->problem.moments) +
                         (double)plan->output_count * sizeof(tb_output_miss) + sizeof(tb_moments);
    return 1.25 * (tb_expansion_bytes(plan, order) + point * (double)plan->point_count) +
           2 * loading * sizeof(double) + 40e3;
}

double tb_piece_scratch_bytes(const tb_plan *plan, unsigned order)
{
    return tb_blend_bytes(&plan->inputs, central_size(plan, plan->inputs.input_count, order)) +
           tb_miss_bytes(plan, order);
}

double tb_piece_work(const tb_plan *plan, unsigned order, double steps)
{
    const double terms = tb_term_count(plan->variable_count, order);
    const double step = tb_flow_step_work(&plan->dynamics, plan->variable_count, order);
    const unsigned factors = (plan->problem.moments + 1) / 2;
    const double products = tb_term_count(plan->output_count - 1, factors) / TB_BLOCK + 1;
    const double point = products * tb_term_count(plan->inputs.input_count, order) *
                         tb_term_count(plan->inputs.input_count, (factors - 1) * order);
    return steps * step * (tb_flight_is_orbit(&plan->flight) ? orbit_overhead : 1) +
           (double)plan->point_count * (point / 2 + 10 * terms * (double)plan->output_count);
}

void tb_piece_free(tb_piece *piece)
{
    if (piece) {
        tb_arena_free(&piece->arena);
        free(piece);
    }
}

static tb_status place(tb_piece *piece, tb_workshop *shop, const tb_inputs *inputs, unsigned order,
                       tb_error *error)
{
    const tb_plan *plan = shop->plan;
    const size_t count = plan->source.input_count + 1;
    double *value = tb_arena_copy(&piece->arena, shop->seed.value, count, count, sizeof *value);
    double *loading = tb_plan_loading(plan, &piece->arena, inputs);
    piece->centre = TB_NEW(&piece->arena, double, plan->variable_count);
    if (!piece->centre) {
        return TB_FAIL_MEMORY(error);
    }
    piece->seed = (tb_seed){value, shop->seed.variable, shop->seed.unit};
    for (size_t i = 0; i < count; i++) {
        const uint32_t v = shop->seed.variable[i];
        if (v != TB_ABSENT) {
            const size_t quantity = plan->variable_quantity[v];
            const double shift = inputs->mean[quantity] - plan->inputs.mean[quantity];
            piece->centre[v] = shift / plan->unit[v];
            value[i] += shift;
        }
    }
    return tb_measure_init(&piece->measure, &piece->arena, &shop->shelf, inputs, loading, order,
                           plan->problem.moments, error);
}

/* A part's crossings are those that continue its parent's, wherever they have moved. */
static tb_status follow_crossings(tb_course *course, tb_arena *scratch, const tb_piece *piece,
                                  const tb_piece *parent, tb_error *error)
{
    const tb_plan *plan = parent->expansion.plan;
    tb_course open;
    tb_voyage voyage = tb_expansion_open_voyage(&parent->expansion, &open);
    voyage.skipped = tb_all_but_first_lane;
    tb_lanes *deviation = TB_RESERVE(scratch, tb_lanes, plan->variable_count);
    tb_fleet *fleet = tb_fleet_create(scratch, &voyage);
    if (!fleet) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t v = 0; v < plan->variable_count; v++) {
        tb_lanes_fill(&deviation[v], piece->centre[v] - parent->centre[v]);
    }
    tb_fleet_fly(fleet, deviation, parent->expansion.algebra->watch);
    TB_TRY(tb_watch_status(parent->expansion.algebra->watch, error));
    for (size_t s = 0; s < course->count; s++) {
        course->stops[s].time = tb_fleet_time(fleet, course->stops[s].point, 0);
        if (isnan(course->stops[s].time)) {
            return TB_FAIL(error, TB_EVENT_NOT_FOUND, "Part of the inputs misses the event.");
        }
    }
    return TB_OK;
}

static tb_status expand(tb_piece *piece, tb_arena *scratch, tb_workshop *shop,
                        tb_expander *expander, const tb_piece *parent, tb_error *error)
{
    /* A part keeps its ancestors' anchors, which the root holds for as long as the atlas lives. */
    tb_course course;
    if (!tb_course_copy(&course, &piece->arena, parent ? &parent->expansion.course : &shop->course,
                        shop->plan->variable_count)) {
        return TB_FAIL_MEMORY(error);
    }
    if (parent && course.at_event) {
        TB_TRY(follow_crossings(&course, scratch, piece, parent, error));
    }
    const tb_flow *flow = expander->journey.flow;
    const double steps = tb_flow_steps(flow), rejected = tb_flow_rejected(flow);
    const tb_status status =
        tb_expand(&piece->expansion, &piece->arena, expander, &piece->seed, &course, error);
    shop->steps = tb_flow_steps(flow) - steps;
    shop->counts.steps += (uint64_t)(shop->steps - (tb_flow_rejected(flow) - rejected));
    shop->counts.rejected += (uint64_t)(tb_flow_rejected(flow) - rejected);
    shop->counts.maps++;
    shop->work += tb_piece_work(shop->plan, expander->algebra.basis.order, shop->steps);
    return status;
}

static bool moments_are_finite(const tb_moments *moments, size_t outputs, unsigned highest)
{
    bool finite = tb_all_finite(moments->mean, outputs);
    for (unsigned m = 2; m <= highest; m++) {
        finite = finite && tb_all_finite(moments->central[m], tb_packed_count(outputs, m));
    }
    return finite;
}

static tb_status find_moments(tb_piece *piece, tb_arena *scratch, tb_workshop *shop,
                              tb_error *error)
{
    const tb_plan *plan = shop->plan;
    const tb_basis *basis = &piece->expansion.algebra->basis;
    const tb_course *course = &piece->expansion.course;
    tb_blend *blend = NULL;
    TB_TRY(tb_blend_create(&blend, scratch, &piece->measure,
                           central_size(plan, piece->measure.inputs->input_count, basis->order),
                           basis, shop->kernels, shop->watch, error));
    piece->moments = TB_NEW(&piece->arena, tb_moments, course->count);
    for (size_t s = 0; s < course->count; s++) {
        const size_t p = course->stops[s].point;
        if (!piece->moments || !tb_moments_init(&piece->moments[p], &piece->arena,
                                                plan->output_count, plan->problem.moments)) {
            return TB_FAIL_MEMORY(error);
        }
        tb_blend_moments(blend, &piece->moments[p], tb_expansion_map(&piece->expansion, p));
        tb_watch_report(shop->watch, (double)(s + 1) / (double)course->count);
        TB_TRY(tb_watch_status(shop->watch, error));
        if (!moments_are_finite(&piece->moments[p], plan->output_count, plan->problem.moments)) {
            return tb_fail_overflow(error, course->stops[s].time);
        }
    }
    return TB_OK;
}

static tb_status make(tb_piece *piece, tb_arena *scratch, tb_workshop *shop, tb_expander *expander,
                      const tb_piece *parent, tb_error *error)
{
    const tb_stretch whole = shop->watch->stretch;
    const double began = tb_now_ms();
    shop->watch->stretch = tb_stretch_part(whole, 0, 2, 3);
    TB_TRY(expand(piece, scratch, shop, expander, parent, error));
    const double expanded = tb_now_ms();
    shop->flow_ms += expanded - began;
    shop->watch->stretch = tb_stretch_part(whole, 2, 1, 3);
    TB_TRY(find_moments(piece, scratch, shop, error));
    const double summed = tb_now_ms();
    shop->moments_ms += summed - expanded;
    tb_arena_free(scratch);
    TB_TRY(tb_miss_measure(&piece->miss, &piece->arena, scratch, &piece->expansion, &piece->measure,
                           piece->moments, error));
    shop->probe_work = piece->miss.work;
    shop->work += shop->probe_work;
    shop->error_ms += tb_now_ms() - summed;
    return TB_OK;
}

tb_status tb_piece_create(tb_piece **piece, tb_workshop *shop, tb_expander *expander,
                          const tb_inputs *inputs, const tb_piece *parent, double share,
                          tb_error *error)
{
    *piece = calloc(1, sizeof **piece);
    if (!*piece) {
        return TB_FAIL_MEMORY(error);
    }
    (*piece)->weight = parent ? parent->weight * share : 1;
    const tb_stretch stretch = shop->watch->stretch;
    const double began = tb_now_ms();
    tb_status status = place(*piece, shop, inputs, expander->algebra.basis.order, error);
    shop->moments_ms += tb_now_ms() - began;
    tb_arena scratch = {0};
    status = status == TB_OK ? make(*piece, &scratch, shop, expander, parent, error) : status;
    tb_arena_free(&scratch);
    shop->watch->stretch = stretch;
    if (status != TB_OK) {
        tb_piece_free(*piece);
        *piece = NULL;
    }
    return status;
}
