#include "system/ode.h"

/* Steps that may pass with no time, besides one for each way through each switch. */
enum { SPARE_IDLE_STEPS = 32 };

uint32_t tb_ode_most_slots(const tb_ode *ode)
{
    uint32_t most = ode->tape.slot_count;
    for (uint32_t j = 0; j <= 2 * ode->switch_count; j++) {
        const tb_tape *tape = j < 2 * ode->switch_count ? ode->jumps[j] : ode->initial;
        most = tape && tape->slot_count > most ? tape->slot_count : most;
    }
    return most;
}

bool tb_ode_makes_progress(const tb_ode *ode, unsigned *idle, double from, double to)
{
    *idle = fabs(to - from) > 100 * tb_time_rounding(from) ? 0 : *idle + 1;
    return *idle <= 2 * ode->switch_count + SPARE_IDLE_STEPS;
}
