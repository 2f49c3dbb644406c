#include "integrate/ensemble/flight.h"

#include "integrate/ensemble/stepper.h"

/* Steps that may pass with no time, besides one for each way through each switch. */
enum { SPARE_IDLE_STEPS = 32 };

uint32_t tb_flight_most_slots(const tb_flight *flight)
{
    uint32_t most = flight->tape.slot_count;
    for (uint32_t j = 0; j <= 2 * flight->switch_count; j++) {
        const tb_tape *tape = j < 2 * flight->switch_count ? flight->jumps[j] : flight->initial;
        most = tape && tape->slot_count > most ? tape->slot_count : most;
    }
    return most;
}

bool tb_flight_makes_progress(const tb_flight *flight, unsigned *idle, double from, double to)
{
    *idle = fabs(to - from) > 100 * tb_time_rounding(from) ? 0 : *idle + 1;
    return *idle <= 2 * flight->switch_count + SPARE_IDLE_STEPS;
}
