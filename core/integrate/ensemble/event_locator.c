#include "integrate/ensemble/event_locator.h"

#include "integrate/flow/failure.h"

#include <string.h>

bool tb_locator_init(tb_event_locator *locator, tb_arena *arena, const tb_ode *ode,
                     const tb_kernels *kernels, double tolerance, tb_tracker *tracker)
{
    *locator = (tb_event_locator){.ode = ode, .tracker = tracker, .event.root = tb_event_root(ode)};
    if (tb_ode_is_orbit(ode)) {
        locator->trajectory = tb_trajectory_create(arena, ode, kernels, tolerance);
        return locator->trajectory != NULL;
    }
    locator->inputs = TB_RESERVE(arena, tb_lanes, ode->tape.input_count);
    return tb_stepper_init(&locator->stepper, arena, &ode->tape, ode->states, kernels, tolerance);
}

double tb_locator_time(const tb_event_locator *locator)
{
    return locator->trajectory ? tb_trajectory_time(locator->trajectory)
                               : locator->stepper.time.at[0];
}

double tb_locator_mode(const tb_event_locator *locator, uint32_t switched)
{
    return locator->trajectory->inputs[locator->ode->first_mode + switched];
}

void tb_locator_start(tb_event_locator *locator, const tb_seed *seed, double end)
{
    const uint32_t inputs = locator->ode->tape.input_count;
    locator->start = seed->value[locator->ode->states];
    locator->end = end;
    locator->steps = 0;
    locator->switched = TB_ABSENT;
    if (locator->trajectory) {
        memcpy(locator->trajectory->inputs, seed->value, inputs * sizeof(double));
        locator->outcome = tb_trajectory_start(locator->trajectory);
        return;
    }
    for (uint32_t i = 0; i < inputs; i++) {
        tb_lanes_fill(&locator->inputs[i], seed->value[i]);
    }
    tb_stepper_start(&locator->stepper, locator->inputs, 1, end);
    locator->outcome = TB_MOVED;
}

bool tb_locator_can_step(const tb_event_locator *locator)
{
    return locator->outcome < TB_IMPACT && tb_locator_time(locator) != locator->end;
}

static tb_step_outcome step_by_collocation(tb_event_locator *locator)
{
    tb_trajectory *trajectory = locator->trajectory;
    tb_root_finder *event = &locator->event;
    const tb_step_outcome outcome = tb_trajectory_step(trajectory, locator->end);
    event->side[0] = trajectory->event_side;
    if (event->found && !isnan(trajectory->touch_time)) {
        event->found(event->user, &(tb_root){.time = trajectory->touch_time});
    }
    if (event->found && outcome == TB_CROSSED) {
        event->found(event->user,
                     &(tb_root){.time = tb_locator_time(locator), .rate = trajectory->event_rate});
    }
    locator->switched = outcome == TB_SWITCHED ? trajectory->switched : TB_ABSENT;
    return outcome;
}

static tb_step_outcome step_by_series(tb_event_locator *locator)
{
    if (tb_stepper_expand(&locator->stepper)) {
        tb_find_roots(&locator->event, &locator->stepper);
        tb_stepper_advance(&locator->stepper);
    }
    return locator->stepper.failed ? TB_BROKE_DOWN : TB_MOVED;
}

tb_status tb_locator_step(tb_event_locator *locator, tb_error *error)
{
    locator->outcome = locator->trajectory ? step_by_collocation(locator) : step_by_series(locator);
    if (locator->outcome == TB_STALLED) {
        return tb_fail_stalled(error, tb_locator_time(locator));
    }
    TB_TRY(tb_check_forecast(++locator->steps, locator->start, tb_locator_time(locator),
                             locator->end, error));
    tb_tracker_poll(locator->tracker);
    return tb_tracker_status(locator->tracker, error);
}

tb_status tb_locator_status(const tb_event_locator *locator, tb_error *error)
{
    if (locator->outcome == TB_IMPACT) {
        return TB_FAIL(error, TB_SINGULAR, "%s at t = %.9g. %s", locator->ode->impact_cause,
                       tb_locator_time(locator), locator->ode->impact_remedy);
    }
    return locator->outcome == TB_BROKE_DOWN ? tb_fail_singular(error, tb_locator_time(locator))
                                             : TB_OK;
}

tb_status tb_locator_next_switch(tb_event_locator *locator, uint32_t *switched, tb_error *error)
{
    *switched = TB_ABSENT;
    while (*switched == TB_ABSENT && tb_locator_can_step(locator)) {
        TB_TRY(tb_locator_step(locator, error));
        *switched = locator->switched;
    }
    return tb_locator_status(locator, error);
}
