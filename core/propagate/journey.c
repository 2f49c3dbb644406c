#include "propagate/journey.h"

#include "base/numeric.h"
#include "integrate/flow/failure.h"

#include <string.h>

/* With no switch to place, the scout only looks out for the floor. */
static const double lookout_tolerance = 1e-8;

static bool needs_scout(const tb_plan *plan)
{
    return plan->flight.switch_count > 0 || plan->flight.has_floor;
}

static bool needs_crossing(const tb_plan *plan)
{
    return plan->flight.switch_count > 0 || plan->flight.has_event;
}

double tb_journey_bytes(const tb_plan *plan, unsigned order)
{
    const size_t variables = plan->variable_count;
    double jump = plan->initial ? tb_readout_bytes(plan->initial, variables, order) : 0;
    for (size_t j = 0; j < 2 * (size_t)plan->flight.switch_count; j++) {
        jump = plan->jumps[j] ? tb_max(tb_readout_bytes(plan->jumps[j], variables, order), jump)
                              : jump;
    }
    return tb_flow_bytes(&plan->dynamics, variables, order) + jump +
           (plan->flight.states + 1.0) * tb_term_count(variables, order) * sizeof(double) +
           (needs_scout(plan) ? tb_scout_bytes(&plan->flight) : 0) +
           (needs_crossing(plan) ? tb_crossing_bytes(&plan->crossing, variables, order) : 0);
}

bool tb_journey_init(tb_journey *journey, tb_arena *arena, const tb_plan *plan,
                     const tb_algebra *algebra)
{
    const tb_flight *flight = &plan->flight;
    const double tolerance =
        flight->switch_count > 0 ? tb_min(plan->problem.tolerance, 1e-10) : lookout_tolerance;
    *journey = (tb_journey){.plan = plan, .algebra = algebra};
    journey->scout = TB_NEW(arena, tb_scout, needs_scout(plan));
    journey->values = TB_NEW(arena, double, plan->source.input_count + 1);
    journey->jumped =
        TB_RESERVE(arena, double, (flight->states + 1) * tb_basis_terms(&algebra->basis));
    journey->flow = tb_flow_create(arena, &plan->dynamics, algebra, plan->problem.tolerance);
    return journey->flow &&
           (!needs_scout(plan) || tb_scout_init(journey->scout, arena, flight, algebra->kernels,
                                                tolerance, algebra->watch)) &&
           (!needs_crossing(plan) ||
            tb_crossing_init(&journey->crossing, arena, &plan->crossing, flight->states, algebra));
}

/* Jumps are few, so each has its storage only while it runs. */
static tb_status jump(tb_journey *journey, const tb_shape *shape, const double *map,
                      tb_error *error)
{
    const size_t states = journey->plan->flight.states;
    const size_t terms = tb_basis_terms(&journey->algebra->basis);
    memcpy(journey->jumped, map, (states + 1) * terms * sizeof *map);
    if (!shape) {
        return TB_OK;
    }
    tb_arena arena = {0};
    tb_readout readout;
    const bool ready = tb_readout_init(&readout, &arena, shape, journey->algebra);
    if (ready) {
        tb_readout_run(&readout, journey->jumped, &journey->seed, map, states + 1);
    }
    tb_arena_free(&arena);
    return ready ? tb_watch_status(journey->algebra->watch, error) : TB_FAIL_MEMORY(error);
}

static tb_status resume(tb_journey *journey, const double *map, tb_error *error)
{
    const size_t states = journey->plan->flight.states;
    const size_t terms = tb_basis_terms(&journey->algebra->basis);
    TB_TRY(tb_watch_status(journey->algebra->watch, error));
    if (!tb_all_finite(map, (states + 1) * terms)) {
        return tb_fail_singular(error, tb_flow_map(journey->flow)[states * terms]);
    }
    tb_flow_resume(journey->flow, map);
    return TB_OK;
}

static tb_status scout_ahead(void *user, tb_error *error)
{
    tb_journey *journey = user;
    return tb_scout_next_turn(journey->scout, &journey->turn, error);
}

tb_status tb_journey_start(tb_journey *journey, const tb_seed *seed, double end, tb_error *error)
{
    const tb_plan *plan = journey->plan;
    memcpy(journey->values, seed->value, (plan->source.input_count + 1) * sizeof(double));
    journey->seed = (tb_seed){journey->values, seed->variable, seed->unit};
    journey->turn = TB_ABSENT;
    /* An orbit with no switch needs no scout until it nears the ground. */
    const bool waits = plan->flight.switch_count == 0 && tb_flight_is_orbit(&plan->flight);
    if (needs_scout(plan)) {
        tb_scout_start(journey->scout, seed, end);
        for (uint32_t k = 0; k < plan->flight.switch_count; k++) {
            journey->values[plan->flight.first_mode + k] = tb_scout_mode(journey->scout, k);
        }
        TB_TRY(waits ? tb_scout_status(journey->scout, error) : scout_ahead(journey, error));
    }
    tb_flow_start(journey->flow, &journey->seed);
    if (needs_scout(plan) && waits) {
        tb_flow_set_alarm(journey->flow, (tb_ground_alarm){scout_ahead, journey});
    }
    if (!plan->initial) {
        return TB_OK;
    }
    TB_TRY(jump(journey, plan->initial, tb_flow_map(journey->flow), error));
    return resume(journey, journey->jumped, error);
}

static tb_status take_turn(tb_journey *journey, tb_error *error)
{
    const tb_plan *plan = journey->plan;
    const uint32_t turn = journey->turn;
    const uint32_t surface = plan->flight.states + turn;
    const double time = tb_scout_time(journey->scout);
    const double mode = tb_scout_mode(journey->scout, turn);
    const bool slides = tb_crossing_varies(&journey->crossing, surface);
    TB_TRY(tb_flow_advance(journey->flow, time, error));
    const double *map = tb_flow_map(journey->flow);
    const tb_shape *jump_shape = plan->jumps[2 * (size_t)turn + (mode != 0)];
    const uint32_t input = plan->flight.first_mode + turn;
    if (slides && !jump_shape && journey->algebra->basis.order <= TB_MOST_RETURN_ORDER) {
        map = tb_crossing_through(&journey->crossing, &journey->seed, map, surface, input);
        journey->values[input] = mode;
        return resume(journey, map, error);
    }
    if (slides) {
        map = tb_crossing_to_surface(&journey->crossing, &journey->seed, map, surface);
    }
    journey->values[input] = mode;
    TB_TRY(jump(journey, jump_shape, map, error));
    return resume(
        journey,
        slides ? tb_crossing_to_time(&journey->crossing, &journey->seed, journey->jumped, time)
               : journey->jumped,
        error);
}

tb_status tb_journey_advance(tb_journey *journey, double time, tb_error *error)
{
    tb_watch *watch = journey->algebra->watch;
    const tb_stretch whole = watch->stretch;
    const size_t time_row = journey->plan->flight.states * tb_basis_terms(&journey->algebra->basis);
    const double from = tb_flow_map(journey->flow)[time_row];
    const double span = time - from;
    while (journey->turn != TB_ABSENT && span != 0 &&
           (time - tb_scout_time(journey->scout)) * copysign(1, span) > tb_time_rounding(time)) {
        const double now = tb_flow_map(journey->flow)[time_row];
        watch->stretch =
            tb_stretch_part(whole, now - from, tb_scout_time(journey->scout) - now, span);
        TB_TRY(take_turn(journey, error));
        TB_TRY(scout_ahead(journey, error));
    }
    watch->stretch = (tb_stretch){tb_max(whole.from, watch->progress), whole.to};
    return tb_flow_advance(journey->flow, time, error);
}
