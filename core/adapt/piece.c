#include "adapt/piece.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/flow/failure.h"
#include "moments/map_moments.h"

#include <stdlib.h>

/* As timed from low to stationary orbits: the search for switches and the slides across them take
 * about as long as the steps. */
static const double orbit_overhead = 2;
static const double fixed_piece_bytes =
    40e3; /* its arena's first block, and its share of the tables */

static tb_central_size central_size(const tb_moment_request *request, size_t inputs, unsigned order)
{
    return (tb_central_size){inputs, request->system->output_count, order, request->moments};
}

double tb_piece_bytes(const tb_moment_request *request, unsigned order)
{
    const double loading = ((double)request->variables->count + 8) *
                           ((double)request->variables->inputs.input_count + 8);
    const double point = tb_moments_bytes(request->system->output_count, request->moments) +
                         (double)request->system->output_count * sizeof(tb_residual) +
                         sizeof(tb_moments);
    return TB_ARENA_SLACK * (tb_expansion_bytes(request->system, order) +
                             point * (double)request->system->point_count) +
           2 * loading * sizeof(double) + fixed_piece_bytes;
}

double tb_piece_scratch_bytes(const tb_moment_request *request, unsigned order)
{
    return tb_map_moments_bytes(
               &request->variables->inputs,
               central_size(request, request->variables->inputs.input_count, order)) +
           tb_residuals_bytes(request, order);
}

double tb_piece_work(const tb_moment_request *request, unsigned order, double steps)
{
    const double terms = tb_term_count(request->variables->count, order);
    const double step =
        tb_flow_step_work(&request->system->dynamics, request->variables->count, order);
    const unsigned factors = (request->moments + 1) / 2;
    const double products =
        tb_term_count(request->system->output_count - 1, factors) / TB_BLOCK + 1;
    const double point =
        products * tb_term_count(request->variables->inputs.input_count, order) *
        tb_term_count(request->variables->inputs.input_count, (factors - 1) * order);
    return steps * step * (tb_ode_is_orbit(&request->system->ode) ? orbit_overhead : 1) +
           (double)request->system->point_count *
               (point / 2 + 10 * terms * (double)request->system->output_count);
}

void tb_piece_free(tb_piece *piece)
{
    if (piece) {
        tb_arena_free(&piece->arena);
        free(piece);
    }
}

void tb_piece_covariance(double *covariance, const tb_piece *piece)
{
    const size_t n = piece->expansion.system->variable_count,
                 width = piece->measure.inputs->input_count;
    const double *loading = piece->measure.loading;
    for (size_t v = 0; v < n; v++) {
        for (size_t w = v; w < n; w++) {
            double sum = 0;
            for (size_t j = 0; j < width; j++) {
                sum += loading[v * width + j] * loading[w * width + j];
            }
            *covariance++ = sum;
        }
    }
}

static tb_status place(tb_piece *piece, tb_workspace *workspace, const tb_inputs *inputs,
                       unsigned order, tb_error *error)
{
    const tb_moment_request *request = workspace->request;
    const size_t count = request->system->input_count + 1;
    double *value =
        tb_arena_copy(&piece->arena, workspace->seed.value, count, count, sizeof *value);
    double *loading = tb_variables_loading(request->variables, &piece->arena, inputs);
    piece->centre = TB_NEW(&piece->arena, double, request->variables->count);
    if (!piece->centre) {
        return TB_FAIL_MEMORY(error);
    }
    piece->seed = (tb_seed){value, workspace->seed.variable, workspace->seed.unit};
    for (size_t i = 0; i < count; i++) {
        const uint32_t v = workspace->seed.variable[i];
        if (v != TB_ABSENT) {
            const size_t quantity = request->variables->quantity[v];
            const double shift = inputs->mean[quantity] - request->variables->inputs.mean[quantity];
            piece->centre[v] = shift / request->variables->unit[v];
            value[i] += shift;
        }
    }
    return tb_measure_init(&piece->measure, &piece->arena, &workspace->table_set, inputs, loading,
                           order, request->moments, error);
}

/* A part's crossings are those that continue its parent's, wherever they have moved. */
static tb_status follow_crossings(tb_schedule *schedule, tb_arena *scratch, const tb_piece *piece,
                                  const tb_piece *parent, tb_error *error)
{
    const size_t variables = parent->expansion.system->variable_count;
    const tb_ensemble_setup setup = tb_expansion_setup(&parent->expansion);
    tb_lanes *deviation = TB_RESERVE(scratch, tb_lanes, variables);
    tb_ensemble *ensemble = tb_ensemble_create_narrow(scratch, &setup, 1);
    if (!ensemble) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t v = 0; v < variables; v++) {
        tb_lanes_fill(&deviation[v], piece->centre[v] - parent->centre[v]);
    }
    tb_ensemble_integrate(ensemble, deviation, parent->expansion.algebra->tracker);
    TB_TRY(tb_tracker_status(parent->expansion.algebra->tracker, error));
    for (size_t s = 0; s < schedule->count; s++) {
        schedule->entries[s].time = tb_ensemble_time(ensemble, schedule->entries[s].point, 0);
        if (isnan(schedule->entries[s].time)) {
            return TB_FAIL(error, TB_EVENT_NOT_FOUND, "Part of the inputs misses the event.");
        }
    }
    return TB_OK;
}

static tb_status expand(tb_piece *piece, tb_arena *scratch, tb_workspace *workspace,
                        tb_expander *expander, const tb_piece *parent, tb_error *error)
{
    /* A part keeps its ancestors' anchors, which the root holds for as long as the partition lives.
     */
    tb_schedule schedule;
    if (!tb_schedule_copy(&schedule, &piece->arena,
                          parent ? &parent->expansion.schedule : &workspace->schedule,
                          workspace->request->variables->count)) {
        return TB_FAIL_MEMORY(error);
    }
    if (parent && schedule.at_event) {
        TB_TRY(follow_crossings(&schedule, scratch, piece, parent, error));
    }
    const tb_flow *flow = expander->propagator.flow;
    const double steps = tb_flow_steps(flow), rejected = tb_flow_rejected(flow);
    const tb_status status =
        tb_expand(&piece->expansion, &piece->arena, expander, &piece->seed, &schedule, error);
    workspace->steps = tb_flow_steps(flow) - steps;
    workspace->counts.steps += (uint64_t)(workspace->steps - (tb_flow_rejected(flow) - rejected));
    workspace->counts.rejected += (uint64_t)(tb_flow_rejected(flow) - rejected);
    workspace->counts.maps++;
    workspace->work +=
        tb_piece_work(workspace->request, expander->algebra.basis.order, workspace->steps);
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

static tb_status find_moments(tb_piece *piece, tb_arena *scratch, tb_workspace *workspace,
                              tb_error *error)
{
    const tb_moment_request *request = workspace->request;
    const tb_basis *basis = &piece->expansion.algebra->basis;
    const tb_schedule *schedule = &piece->expansion.schedule;
    tb_map_moments *engine = NULL;
    TB_TRY(tb_map_moments_create(
        &engine, scratch, &piece->measure,
        central_size(request, piece->measure.inputs->input_count, basis->order), basis,
        workspace->kernels, workspace->tracker, error));
    piece->moments = TB_NEW(&piece->arena, tb_moments, schedule->count);
    for (size_t s = 0; s < schedule->count; s++) {
        const size_t p = schedule->entries[s].point;
        if (!piece->moments || !tb_moments_init(&piece->moments[p], &piece->arena,
                                                request->system->output_count, request->moments)) {
            return TB_FAIL_MEMORY(error);
        }
        tb_map_moments_of(engine, &piece->moments[p], tb_expansion_map(&piece->expansion, p));
        tb_tracker_report(workspace->tracker, (double)(s + 1) / (double)schedule->count);
        TB_TRY(tb_tracker_status(workspace->tracker, error));
        if (!moments_are_finite(&piece->moments[p], request->system->output_count,
                                request->moments)) {
            return tb_fail_overflow(error, schedule->entries[s].time);
        }
    }
    return TB_OK;
}

static tb_status make(tb_piece *piece, tb_arena *scratch, tb_workspace *workspace,
                      tb_expander *expander, const tb_piece *parent, tb_error *error)
{
    const tb_range whole = workspace->tracker->range;
    const double began = tb_now_ms();
    workspace->tracker->range = tb_range_part(whole, 0, 2, 3);
    TB_TRY(expand(piece, scratch, workspace, expander, parent, error));
    const double expanded = tb_now_ms();
    workspace->flow_ms += expanded - began;
    workspace->tracker->range = tb_range_part(whole, 2, 1, 3);
    TB_TRY(find_moments(piece, scratch, workspace, error));
    const double summed = tb_now_ms();
    workspace->moments_ms += summed - expanded;
    tb_arena_free(scratch);
    TB_TRY(tb_residuals_measure(&piece->residuals, &piece->arena, scratch, &piece->expansion,
                                &piece->measure, piece->moments, workspace->request, error));
    workspace->probe_work = piece->residuals.work;
    workspace->work += workspace->probe_work;
    workspace->error_ms += tb_now_ms() - summed;
    return TB_OK;
}

tb_status tb_piece_create(tb_piece **piece, tb_workspace *workspace, tb_expander *expander,
                          const tb_inputs *inputs, const tb_piece *parent, double share,
                          tb_error *error)
{
    *piece = calloc(1, sizeof **piece);
    if (!*piece) {
        return TB_FAIL_MEMORY(error);
    }
    (*piece)->weight = parent ? parent->weight * share : 1;
    const tb_range range = workspace->tracker->range;
    const double began = tb_now_ms();
    tb_status status = place(*piece, workspace, inputs, expander->algebra.basis.order, error);
    workspace->moments_ms += tb_now_ms() - began;
    tb_arena scratch = {0};
    status = status == TB_OK ? make(*piece, &scratch, workspace, expander, parent, error) : status;
    tb_arena_free(&scratch);
    workspace->tracker->range = range;
    if (status != TB_OK) {
        tb_piece_free(*piece);
        *piece = NULL;
    }
    return status;
}
