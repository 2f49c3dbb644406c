#include "fleet/scout.h"

#include "flow/failure.h"

bool tb_scout_init(tb_scout *scout, tb_arena *arena, const tb_flight *flight,
                   const tb_kernels *kernels, double tolerance, tb_watch *watch)
{
    scout->watch = watch;
    scout->inputs = TB_RESERVE(arena, tb_lanes, flight->tape.input_count);
    return tb_stepper_init(&scout->stepper, arena, flight, kernels, tolerance);
}

void tb_scout_start(tb_scout *scout, const tb_seed *seed, double end)
{
    for (uint32_t i = 0; i < scout->stepper.flight->tape.input_count; i++) {
        tb_lanes_fill(&scout->inputs[i], seed->value[i]);
    }
    tb_stepper_start(&scout->stepper, scout->inputs, 1, end);
}

tb_status tb_scout_advance(tb_scout *scout, tb_error *error)
{
    tb_stepper *stepper = &scout->stepper;
    tb_stepper_advance(stepper);
    TB_TRY(tb_check_forecast((double)stepper->steps, stepper->start, tb_scout_time(scout),
                             stepper->end, error));
    tb_watch_poll(scout->watch);
    return tb_watch_status(scout->watch, error);
}

tb_status tb_scout_status(const tb_scout *scout, tb_error *error)
{
    const tb_stepper *stepper = &scout->stepper;
    if (tb_has_lane(stepper->grounded, 0)) {
        return TB_FAIL(error, TB_SINGULAR, "%s at t = %.9g. %s", stepper->flight->floor_cause,
                       tb_scout_time(scout), stepper->flight->floor_mend);
    }
    return tb_has_lane(stepper->failed, 0) ? tb_fail_singular(error, tb_scout_time(scout)) : TB_OK;
}

tb_status tb_scout_next_turn(tb_scout *scout, uint32_t *turn, tb_error *error)
{
    *turn = TB_ABSENT;
    while (*turn == TB_ABSENT && tb_stepper_expand(&scout->stepper)) {
        *turn = scout->stepper.turn[0];
        TB_TRY(tb_scout_advance(scout, error));
    }
    return tb_scout_status(scout, error);
}
