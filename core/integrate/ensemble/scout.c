#include "integrate/ensemble/scout.h"

#include "integrate/flow/failure.h"

#include <string.h>

double tb_scout_bytes(const tb_flight *flight)
{
    return tb_flight_is_orbit(flight) ? tb_trajectory_bytes(flight) : tb_stepper_bytes(flight);
}

bool tb_scout_init(tb_scout *scout, tb_arena *arena, const tb_flight *flight,
                   const tb_kernels *kernels, double tolerance, tb_watch *watch)
{
    *scout = (tb_scout){.flight = flight, .watch = watch, .event.root = tb_event_root(flight)};
    if (tb_flight_is_orbit(flight)) {
        scout->trajectory = TB_RESERVE(arena, tb_trajectory, 1);
        return scout->trajectory &&
               tb_trajectory_init(scout->trajectory, arena, flight, kernels, tolerance);
    }
    scout->inputs = TB_RESERVE(arena, tb_lanes, flight->tape.input_count);
    return tb_stepper_init(&scout->stepper, arena, flight, kernels, tolerance);
}

static double input_now(const tb_scout *scout, uint32_t input)
{
    return scout->trajectory ? scout->trajectory->inputs[input]
                             : tb_stepper_series(&scout->stepper, input)->at[0];
}

double tb_scout_time(const tb_scout *scout)
{
    return input_now(scout, scout->flight->states);
}

double tb_scout_mode(const tb_scout *scout, uint32_t turn)
{
    return input_now(scout, scout->flight->first_mode + turn);
}

static tb_step_outcome outcome_in_stepper(const tb_stepper *stepper)
{
    return tb_has_lane(stepper->grounded, 0) ? TB_GROUNDED
           : tb_has_lane(stepper->failed, 0) ? TB_BROKE_DOWN
                                             : TB_MOVED;
}

void tb_scout_start(tb_scout *scout, const tb_seed *seed, double end)
{
    const uint32_t inputs = scout->flight->tape.input_count;
    scout->start = seed->value[scout->flight->states];
    scout->end = end;
    scout->steps = scout->idle = 0;
    if (scout->trajectory) {
        memcpy(scout->trajectory->inputs, seed->value, inputs * sizeof(double));
        scout->outcome = tb_trajectory_start(scout->trajectory) ? TB_MOVED : TB_GROUNDED;
        return;
    }
    for (uint32_t i = 0; i < inputs; i++) {
        tb_lanes_fill(&scout->inputs[i], seed->value[i]);
    }
    tb_stepper_start(&scout->stepper, scout->inputs, 1, end);
    scout->outcome = outcome_in_stepper(&scout->stepper);
}

bool tb_scout_can_step(const tb_scout *scout)
{
    return scout->outcome < TB_GROUNDED && tb_scout_time(scout) != scout->end;
}

static tb_step_outcome step_by_collocation(tb_scout *scout)
{
    tb_trajectory *trajectory = scout->trajectory;
    tb_root_finder *event = &scout->event;
    const tb_step_outcome outcome = tb_trajectory_step(trajectory, scout->end);
    event->side[0] = trajectory->event_side;
    if (event->found && !isnan(trajectory->touch_time)) {
        event->found(event->user, &(tb_root){.time = trajectory->touch_time});
    }
    if (event->found && outcome == TB_CROSSED) {
        event->found(event->user,
                     &(tb_root){.time = tb_scout_time(scout), .rate = trajectory->event_rate});
    }
    scout->turn = outcome == TB_SWITCHED ? trajectory->turn : TB_ABSENT;
    return outcome;
}

static tb_step_outcome step_by_series(tb_scout *scout)
{
    tb_stepper *stepper = &scout->stepper;
    const double from = tb_scout_time(scout);
    scout->turn = TB_ABSENT;
    if (tb_stepper_expand(stepper)) {
        if (scout->event.found) {
            tb_find_roots(&scout->event, stepper);
        }
        scout->turn = stepper->turn[0] < scout->flight->switch_count ? stepper->turn[0] : TB_ABSENT;
        tb_stepper_advance(stepper);
    }
    return scout->turn == TB_ABSENT ||
                   tb_flight_makes_progress(scout->flight, &scout->idle, from, tb_scout_time(scout))
               ? outcome_in_stepper(stepper)
               : TB_STALLED;
}

tb_status tb_scout_step(tb_scout *scout, tb_error *error)
{
    scout->outcome = scout->trajectory ? step_by_collocation(scout) : step_by_series(scout);
    if (scout->outcome == TB_STALLED) {
        return tb_fail_stalled(error, tb_scout_time(scout));
    }
    TB_TRY(
        tb_check_forecast(++scout->steps, scout->start, tb_scout_time(scout), scout->end, error));
    tb_watch_poll(scout->watch);
    return tb_watch_status(scout->watch, error);
}

tb_status tb_scout_status(const tb_scout *scout, tb_error *error)
{
    if (scout->outcome == TB_GROUNDED) {
        return TB_FAIL(error, TB_SINGULAR, "%s at t = %.9g. %s", scout->flight->floor_cause,
                       tb_scout_time(scout), scout->flight->floor_mend);
    }
    return scout->outcome == TB_BROKE_DOWN ? tb_fail_singular(error, tb_scout_time(scout)) : TB_OK;
}

tb_status tb_scout_next_turn(tb_scout *scout, uint32_t *turn, tb_error *error)
{
    *turn = TB_ABSENT;
    while (*turn == TB_ABSENT && tb_scout_can_step(scout)) {
        TB_TRY(tb_scout_step(scout, error));
        *turn = scout->turn;
    }
    return tb_scout_status(scout, error);
}
