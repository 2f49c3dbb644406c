#include "statistics/sampling/real_flow.h"

#include "base/error.h"
#include "base/numeric.h"

#include <string.h>

/* Of the accuracy: what one step may add to the error of the narrowest output. */
static const double share_per_step = 1e-3;
static const double error_of_divergence = 1; /* of the covariance, over itself */
static const double tightest_tolerance = 1e-16, loosest_tolerance = 1e-12;

double tb_real_flow_bytes(const tb_system *system)
{
    const double numbers =
        2.0 * (double)(system->output_count + system->variable_count) + system->ode.states;
    return (double)system->point_count * (numbers * sizeof(double) + 2 * sizeof(tb_schedule_entry));
}

static bool follow_map(tb_real_flow *flow, tb_arena *arena, const tb_piece *root)
{
    const tb_system *system = flow->setup.system;
    const tb_expansion *expansion = &root->expansion;
    for (size_t s = 0; s < flow->schedule.count; s++) {
        const tb_schedule_entry *own = &expansion->schedule.entries[s];
        tb_schedule_entry *entry = &flow->schedule.entries[s];
        const size_t states = system->ode.states;
        entry->time = own->time;
        if (flow->schedule.at_event) {
            memcpy(entry->delay, own->delay, system->variable_count * sizeof *own->delay);
        }
        if (own->anchor) {
            entry->anchor = tb_arena_copy(arena, own->anchor, states, states, sizeof *own->anchor);
        }
    }
    for (size_t row = 0; row < system->point_count * system->output_count; row++) {
        const double spread = root->residuals.outputs[row].spread;
        flow->scale[row] = expansion->scale[row];
        flow->nominal[row] = expansion->maps[row * tb_basis_terms(&expansion->algebra->basis)];
        if (spread > 0) {
            const double wanted =
                share_per_step * flow->request->accuracy * spread / flow->scale[row];
            flow->setup.tolerance = tb_clamp(wanted, tightest_tolerance, flow->setup.tolerance);
        }
    }
    return !arena->failed;
}

/* Fills out[point][root of the setup's outputs] along the nominal trajectory. */
static tb_status integrate_nominal(double *out, tb_arena *scratch, const tb_ensemble_setup *setup,
                                   tb_tracker *tracker, tb_error *error)
{
    const size_t count = setup->outputs->root_count;
    tb_lanes *lanes = TB_NEW(scratch, tb_lanes, setup->system->variable_count + count);

    tb_ensemble *ensemble = lanes ? tb_ensemble_create_narrow(scratch, setup, 1) : NULL;
    if (!ensemble) {
        return TB_FAIL_MEMORY(error);
    }
    tb_ensemble_integrate(ensemble, lanes + count, tracker);
    TB_TRY(tb_tracker_status(tracker, error));
    for (size_t s = 0; s < setup->schedule.count; s++) {
        const tb_schedule_entry *entry = &setup->schedule.entries[s];
        if (!tb_has_lane(tb_ensemble_read(ensemble, lanes, entry->point).arrived, 0)) {
            return TB_FAIL(error, TB_SINGULAR,
                           "The trajectory from the mean inputs is singular by t = %.12g, or an "
                           "output is not finite there. Ask for earlier times or other outputs.",
                           entry->time);
        }
        for (size_t i = 0; i < count; i++) {
            out[entry->point * count + i] = lanes[i].at[0];
        }
    }
    return TB_OK;
}

/* The states come first, since the outputs may be anchored to them. */
static tb_status do_without_map(tb_real_flow *flow, tb_arena *arena, tb_arena *scratch,
                                const tb_workspace *workspace, tb_error *error)
{
    const tb_system *system = flow->setup.system;
    const size_t count = system->ode.states, outputs = system->output_count;
    double *states = TB_NEW(arena, double, system->point_count *count);
    tb_tape identity = system->outputs.tape;
    identity.roots = TB_NEW(scratch, tb_term, count);
    if (!states || !identity.roots) {
        return TB_FAIL_MEMORY(error);
    }
    identity.slot_count = identity.input_count;
    for (identity.root_count = 0; identity.root_count < count; identity.root_count++) {
        identity.roots[identity.root_count] = (tb_term){identity.root_count, 1};
    }
    tb_ensemble_setup to_states = flow->setup;
    to_states.outputs = &identity;
    TB_TRY(integrate_nominal(states, scratch, &to_states, workspace->tracker, error));
    tb_arena_free(scratch);
    for (size_t s = 0; s < flow->schedule.count && system->has_anchors; s++) {
        flow->schedule.entries[s].anchor = states + flow->schedule.entries[s].point * count;
    }
    TB_TRY(integrate_nominal(flow->nominal, scratch, &flow->setup, workspace->tracker, error));
    for (size_t row = 0; row < system->point_count * outputs; row++) {
        /* On a surface, an output may be zero but for the states' rounding. */
        const double *own = states + row / outputs * count;
        flow->scale[row] =
            fabs(flow->nominal[row]) + (flow->schedule.at_event ? tb_largest(own, count) : 0);
    }
    return TB_OK;
}

/* A decaying orbit dips through an altitude at some perigees and not at others, so no crossing
 * continues the nominal's, and the map diverges. The first is then each trajectory's own first: the
 * one that is nearest to the start. */
static bool take_first_crossings(tb_real_flow *flow, tb_arena *arena, const tb_event *event,
                                 const tb_partition *map)
{
    const tb_system *system = flow->setup.system;

    if (!event || !system->ode.has_impact) {
        return true;
    }
    tb_schedule *schedule = &flow->setup.schedule;
    if (!tb_schedule_copy(schedule, arena, &flow->schedule, system->variable_count)) {
        return false;
    }
    for (size_t s = 0; s < schedule->count; s++) {
        tb_schedule_entry *entry = &schedule->entries[s];
        const bool first = event->crossing_count == 0 || event->crossings[entry->point] == 1;
        if (first && (!map || map->errors[entry->point].covariance > error_of_divergence)) {
            entry->time = system->start;
            entry->window = INFINITY;
        } else {
            *entry = flow->schedule.entries[s];
        }
    }

    return true;
}

tb_status tb_real_flow_init(tb_real_flow *flow, tb_arena *arena, const tb_workspace *workspace,
                            const tb_event *event, const tb_partition *map, tb_error *error)
{
    const tb_system *system = workspace->request->system;
    *flow = (tb_real_flow){.request = workspace->request};
    flow->nominal = TB_NEW(arena, double, system->point_count * system->output_count);
    flow->scale = TB_NEW(arena, double, system->point_count * system->output_count);
    if (!flow->scale ||
        !tb_schedule_copy(&flow->schedule, arena, &workspace->schedule, system->variable_count)) {
        return TB_FAIL_MEMORY(error);
    }
    flow->setup =
        tb_ensemble_setup_of(system, &workspace->seed, &flow->schedule, workspace->kernels);
    flow->schedule = flow->setup.schedule;
    flow->setup.tolerance = tb_min(flow->setup.tolerance, loosest_tolerance);
    if (!map) {
        tb_arena scratch = {0};
        const tb_status status = do_without_map(flow, arena, &scratch, workspace, error);
        tb_arena_free(&scratch);
        TB_TRY(status);
    }
    return (!map || follow_map(flow, arena, map->root)) &&
                   take_first_crossings(flow, arena, event, map)
               ? TB_OK
               : TB_FAIL_MEMORY(error);
}
