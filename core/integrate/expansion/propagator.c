#include "integrate/expansion/propagator.h"

#include "base/numeric.h"
#include "integrate/flow/failure.h"

#include <string.h>

/* The locator's loosest. An impact only ends the run, but a switch's time enters the map. */
static const double impact_tolerance = 1e-8, switch_tolerance = 1e-10;

static bool needs_locator(const tb_system *system)
{
    return system->ode.switch_count > 0 || system->ode.has_impact;
}

static bool needs_crossing(const tb_system *system)
{
    return system->ode.switch_count > 0 || system->ode.has_event;
}

double tb_propagator_bytes(const tb_system *system, unsigned order)
{
    const size_t variables = system->variable_count;
    double jump = system->initial ? tb_readout_bytes(system->initial, variables, order) : 0;
    for (size_t j = 0; j < 2 * (size_t)system->ode.switch_count; j++) {
        jump = system->jumps[j] ? tb_max(tb_readout_bytes(system->jumps[j], variables, order), jump)
                                : jump;
    }
    return tb_flow_bytes(&system->dynamics, variables, order) + jump +
           (system->ode.states + 1.0) * tb_term_count(variables, order) * sizeof(double) +
           (needs_locator(system) ? tb_trajectory_bytes(&system->ode) : 0) +
           (needs_crossing(system) ? tb_crossing_bytes(&system->crossing, variables, order) : 0);
}

bool tb_propagator_init(tb_propagator *propagator, tb_arena *arena, const tb_system *system,
                        const tb_algebra *algebra)
{
    const tb_ode *ode = &system->ode;
    const double tolerance =
        ode->switch_count > 0 ? tb_min(system->tolerance, switch_tolerance) : impact_tolerance;
    *propagator = (tb_propagator){.system = system, .algebra = algebra};
    propagator->locator = TB_NEW(arena, tb_event_locator, needs_locator(system));
    propagator->values = TB_NEW(arena, double, system->input_count + 1);
    propagator->jumped =
        TB_RESERVE(arena, double, (ode->states + 1) * tb_basis_terms(&algebra->basis));
    propagator->flow = tb_flow_create(arena, &system->dynamics, algebra, system->tolerance);
    return propagator->flow &&
           (!needs_locator(system) ||
            tb_locator_init(propagator->locator, arena, ode, algebra->kernels, tolerance,
                            algebra->tracker)) &&
           (!needs_crossing(system) || tb_crossing_init(&propagator->crossing, arena,
                                                        &system->crossing, ode->states, algebra));
}

/* Jumps are few, so each has its storage only while it runs. */
static tb_status jump(tb_propagator *propagator, const tb_shape *shape, const double *map,
                      tb_error *error)
{
    const size_t states = propagator->system->ode.states;
    const size_t terms = tb_basis_terms(&propagator->algebra->basis);
    memcpy(propagator->jumped, map, (states + 1) * terms * sizeof *map);
    if (!shape) {
        return TB_OK;
    }
    tb_arena arena = {0};
    tb_readout readout;
    const bool ready = tb_readout_init(&readout, &arena, shape, propagator->algebra);
    if (ready) {
        tb_readout_run(&readout, propagator->jumped, &propagator->seed, map, states + 1);
    }
    tb_arena_free(&arena);
    return ready ? tb_tracker_status(propagator->algebra->tracker, error) : TB_FAIL_MEMORY(error);
}

static tb_status resume(tb_propagator *propagator, const double *map, tb_error *error)
{
    const size_t states = propagator->system->ode.states;
    const size_t terms = tb_basis_terms(&propagator->algebra->basis);
    TB_TRY(tb_tracker_status(propagator->algebra->tracker, error));
    if (!tb_all_finite(map, (states + 1) * terms)) {
        return tb_fail_singular(error, tb_flow_map(propagator->flow)[states * terms]);
    }
    tb_flow_resume(propagator->flow, map);
    return TB_OK;
}

static tb_status find_next_switch(void *user, tb_error *error)
{
    tb_propagator *propagator = user;
    return tb_locator_next_switch(propagator->locator, &propagator->switched, error);
}

tb_status tb_propagator_start(tb_propagator *propagator, const tb_seed *seed, double end,
                              tb_error *error)
{
    const tb_system *system = propagator->system;
    memcpy(propagator->values, seed->value, (system->input_count + 1) * sizeof(double));
    propagator->seed = (tb_seed){propagator->values, seed->variable, seed->unit};
    propagator->switched = TB_ABSENT;
    /* An orbit with no switch needs no locator until it nears the ground. */
    const bool waits = system->ode.switch_count == 0;
    if (needs_locator(system)) {
        tb_locator_start(propagator->locator, seed, end);
        for (uint32_t k = 0; k < system->ode.switch_count; k++) {
            propagator->values[system->ode.first_mode + k] =
                tb_locator_mode(propagator->locator, k);
        }
        TB_TRY(waits ? tb_locator_status(propagator->locator, error)
                     : find_next_switch(propagator, error));
    }
    tb_flow_start(propagator->flow, &propagator->seed);
    if (needs_locator(system) && waits) {
        tb_flow_on_low_altitude(propagator->flow, find_next_switch, propagator);
    }
    if (!system->initial) {
        return TB_OK;
    }
    TB_TRY(jump(propagator, system->initial, tb_flow_map(propagator->flow), error));
    return resume(propagator, propagator->jumped, error);
}

static tb_status cross_switch(tb_propagator *propagator, tb_error *error)
{
    const tb_system *system = propagator->system;
    const uint32_t switched = propagator->switched;
    const uint32_t surface = system->ode.states + switched;
    const double time = tb_locator_time(propagator->locator);
    const double mode = tb_locator_mode(propagator->locator, switched);
    const bool varies = tb_crossing_varies(&propagator->crossing, surface);
    TB_TRY(tb_flow_advance(propagator->flow, time, error));
    const double *map = tb_flow_map(propagator->flow);
    const tb_shape *jump_shape = system->jumps[2 * (size_t)switched + (mode != 0)];
    const uint32_t input = system->ode.first_mode + switched;
    if (varies && !jump_shape && propagator->algebra->basis.order <= TB_MOST_RETURN_ORDER) {
        map = tb_crossing_through(&propagator->crossing, &propagator->seed, map, surface, input);
        propagator->values[input] = mode;
        return resume(propagator, map, error);
    }
    if (varies) {
        map = tb_crossing_to_surface(&propagator->crossing, &propagator->seed, map, surface);
    }
    propagator->values[input] = mode;
    TB_TRY(jump(propagator, jump_shape, map, error));
    return resume(propagator,
                  varies ? tb_crossing_to_time(&propagator->crossing, &propagator->seed,
                                               propagator->jumped, time)
                         : propagator->jumped,
                  error);
}

tb_status tb_propagator_advance(tb_propagator *propagator, double time, tb_error *error)
{
    tb_tracker *tracker = propagator->algebra->tracker;
    const tb_range whole = tracker->range;
    const size_t time_row =
        propagator->system->ode.states * tb_basis_terms(&propagator->algebra->basis);
    const double from = tb_flow_map(propagator->flow)[time_row];
    const double span = time - from;
    while (propagator->switched != TB_ABSENT && span != 0 &&
           (time - tb_locator_time(propagator->locator)) * copysign(1, span) >
               tb_time_rounding(time)) {
        const double now = tb_flow_map(propagator->flow)[time_row];
        tracker->range =
            tb_range_part(whole, now - from, tb_locator_time(propagator->locator) - now, span);
        TB_TRY(cross_switch(propagator, error));
        TB_TRY(find_next_switch(propagator, error));
    }
    tracker->range = (tb_range){tb_max(whole.from, tracker->progress), whole.to};
    return tb_flow_advance(propagator->flow, time, error);
}
