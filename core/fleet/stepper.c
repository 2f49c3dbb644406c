#include "fleet/stepper.h"

#include "base/numeric.h"
#include "fleet/switches.h"

#include <float.h>
#include <string.h>

enum { LEAST_ORDER = 6, MOST_TRIES = 24 };
static const double most_growth = 4;

/* Of the largest of its tapes. */
static uint32_t most_slots(const tb_flight *flight)
{
    uint32_t most = flight->tape.slot_count;
    for (uint32_t j = 0; j <= 2 * flight->switch_count; j++) {
        const tb_tape *tape = j < 2 * flight->switch_count ? flight->jumps[j] : flight->initial;
        most = tape && tape->slot_count > most ? tape->slot_count : most;
    }
    return most;
}

double tb_stepper_bytes(const tb_flight *flight)
{
    return most_slots(flight) * (TB_MAX_TIME_ORDER + 3.0) * sizeof(tb_lanes);
}

static bool has_branch(const tb_op *op)
{
    return (op->kind == TB_OP_POWER && op->constant > 0 && op->constant != floor(op->constant)) ||
           (op->kind == TB_OP_FUNCTION && op->function == TB_NODE_ATAN2);
}

bool tb_stepper_init(tb_stepper *stepper, tb_arena *arena, const tb_flight *flight,
                     const tb_kernels *kernels, double tolerance)
{
    const tb_tape *tape = &flight->tape;
    const size_t states = flight->states;
    /* The order that makes the work least: Jorba and Zou, Experimental Mathematics 14 (2005). */
    const unsigned order =
        (unsigned)tb_clamp(ceil(-log(tolerance) / 2) + 1, LEAST_ORDER, TB_MAX_TIME_ORDER);
    bool *steady = TB_NEW(arena, bool, tape->slot_count);
    *stepper = (tb_stepper){.kernels = kernels, .flight = flight, .tolerance = tolerance};
    stepper->taylor = (tb_taylor){tape, steady, NULL, states, order + 1, order};
    stepper->taylor.series = TB_NEW(arena, tb_lanes, tape->slot_count * stepper->taylor.stride);
    stepper->probe = TB_RESERVE(arena, tb_lanes, most_slots(flight));
    stepper->branches = TB_NEW(arena, uint32_t, tape->slot_count);
    for (uint32_t s = (uint32_t)states + 1; s < tape->slot_count && !arena->failed; s++) {
        const tb_op *op = &tape->ops[s];
        steady[s] = true;
        for (uint32_t i = op->first; i < op->first + op->count; i++) {
            steady[s] &= steady[tape->arguments[i].slot];
        }
        if (!steady[s] && has_branch(op)) {
            stepper->branches[stepper->branch_count++] = s;
        }
    }
    return !arena->failed;
}

void tb_stepper_start(tb_stepper *stepper, const tb_lanes *inputs, tb_lane_set lanes, double end)
{
    for (uint32_t i = 0; i < stepper->taylor.tape->input_count; i++) {
        *tb_stepper_series(stepper, i) = inputs[i];
    }
    stepper->time = inputs[stepper->taylor.states];
    stepper->start = stepper->time.at[0];
    stepper->end = end;
    stepper->active = end != stepper->start ? lanes : 0;
    stepper->failed = stepper->grounded = 0;
    stepper->steps = 0;
    tb_lanes_fill(&stepper->scale, end - stepper->start);
    tb_switches_start(stepper);
}

void tb_stepper_states(const tb_stepper *stepper, tb_lanes *states, const tb_lanes *at)
{
    for (size_t i = 0; i < stepper->taylor.states; i++) {
        stepper->kernels->taylor->sum(&states[i], tb_stepper_series(stepper, i),
                                      stepper->taylor.order, at, false);
    }
}

/* About x^exponent, for a positive x and a small exponent, never above it and at most 7% below:
 * a double's bits are nearly its logarithm. */
static double rough_power(double x, double exponent)
{
    const int64_t one = (int64_t)1023 << 52U;
    int64_t bits = 0;
    memcpy(&bits, &x, sizeof x);
    bits = one + (int64_t)((double)(bits - one) * exponent) - ((int64_t)1 << 49U) * 3 / 4;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Each series' last terms are weighed against its own first ones, so no units come into it. */
static void weigh_tails(const tb_stepper *stepper, tb_lanes *worst)
{
    const tb_taylor *taylor = &stepper->taylor;
    tb_lanes power;
    tb_lanes_fill(worst, 0);
    stepper->kernels->taylor->raise(&power, &stepper->reach, taylor->order - 1);
    for (size_t i = 0; i < taylor->states; i++) {
        stepper->kernels->taylor->weigh_tail(worst, tb_stepper_series(stepper, i), taylor->order,
                                             &stepper->reach, &power);
    }
    for (uint32_t r = stepper->flight->states; r < taylor->tape->root_count; r++) {
        const tb_lanes *event = tb_stepper_series(stepper, taylor->tape->roots[r].slot);
        stepper->kernels->taylor->raise(&power, &stepper->reach, taylor->order - 2);
        stepper->kernels->taylor->weigh_tail(worst, event, taylor->order - 1, &stepper->reach,
                                             &power);
    }
}

/* Sets the reach, and returns the active lanes whose series are not finite. A reach far below the
 * scale is found again, since the sizes that it was judged by were then too large. */
static tb_lane_set find_reach(tb_stepper *stepper)
{
    const double exponent = 1.0 / stepper->taylor.order;
    tb_lane_set broken = 0;
    tb_lanes_fill(&stepper->reach, 1);
    bool again = true;
    for (int pass = 0; again && pass < MOST_TRIES; pass++) {
        tb_lanes worst;
        weigh_tails(stepper, &worst);
        again = false;
        for (int l = 0; l < TB_LANES; l++) {
            const bool finite = worst.at[l] <= DBL_MAX;
            const double factor =
                rough_power(stepper->tolerance / (worst.at[l] + DBL_MIN), exponent);
            const bool counts = finite && tb_has_lane(stepper->active, l);
            broken |= (tb_lane_set)!finite << l;
            again |= counts && factor < 0.6;
            stepper->reach.at[l] = counts ? tb_min(stepper->reach.at[l] * factor, most_growth) : 0;
        }
    }
    return broken & stepper->active;
}

/* Lanes whose rates at the reach are not those that their series promise. */
static tb_lane_set find_defects(const tb_stepper *stepper)
{
    const tb_taylor *taylor = &stepper->taylor;
    tb_stepper_states(stepper, stepper->probe, &stepper->reach);
    for (size_t i = taylor->states + 1; i < taylor->tape->input_count; i++) {
        stepper->probe[i] = *tb_stepper_series(stepper, i);
    }
    for (int l = 0; l < TB_LANES; l++) {
        stepper->probe[taylor->states].at[l] =
            stepper->time.at[l] + stepper->scale.at[l] * stepper->reach.at[l];
    }
    stepper->kernels->tape->evaluate(taylor->tape, stepper->probe, NULL);
    tb_lane_set defective = 0;
    for (uint32_t i = 0; i < taylor->tape->root_count; i++) {
        const uint32_t slot = taylor->tape->roots[i].slot;
        const tb_lanes *series = tb_stepper_series(stepper, slot);
        tb_lanes value;
        tb_lanes size;
        stepper->kernels->taylor->sum(&value, series, taylor->order - 1, &stepper->reach, false);
        stepper->kernels->taylor->sum(&size, series, taylor->order - 1, &stepper->reach, true);
        for (int l = 0; l < TB_LANES; l++) {
            const bool blind =
                series[taylor->order - 1].at[l] == 0 && series[taylor->order - 2].at[l] == 0;
            const double gap = fabs(stepper->probe[slot].at[l] - value.at[l]);
            defective |= (tb_lane_set)(blind && !(gap <= 100 * stepper->tolerance * size.at[l]))
                         << l;
        }
    }
    return defective & stepper->active;
}

/* At a special point such as t = 0, the last terms of a series like sin(t^3) vanish, and say
 * nothing of the next. So the first step is checked at its end. */
static void check_first_step(tb_stepper *stepper)
{
    for (int tries = 0; tries < MOST_TRIES / 2; tries++) {
        const tb_lane_set defective = find_defects(stepper);
        if (!defective) {
            return;
        }
        for (int l = 0; l < TB_LANES; l++) {
            stepper->reach.at[l] *= tb_has_lane(defective, l) ? 0.25 : 1;
        }
    }
}

double tb_stepper_lane(const tb_stepper *stepper, size_t slot, int lane, double at)
{
    const tb_lanes *series = tb_stepper_series(stepper, slot);
    const unsigned order = stepper->taylor.order - (slot >= stepper->taylor.states);
    double sum = 0;
    for (unsigned j = order + 1; j-- > 0;) {
        sum = sum * at + series[j].at[lane];
    }
    return sum;
}

/* A series runs smoothly on where its function does not: sqrt(v^2) into negative values, atan2
 * past pi. The step ends just beyond that point, so that the next starts on the right branch. */
static void stop_at_branch(tb_stepper *stepper, uint32_t slot)
{
    const bool angle = stepper->taylor.tape->ops[slot].kind == TB_OP_FUNCTION;
    const double low = angle ? -M_PI : 0;
    const double high = angle ? M_PI : INFINITY;
    const unsigned order = stepper->taylor.order - 1;
    const tb_lanes *series = tb_stepper_series(stepper, slot);
    tb_lanes last;
    stepper->kernels->taylor->sum(&last, series, order, &stepper->reach, false);
    for (int l = 0; l < TB_LANES; l++) {
        if (last.at[l] < low || last.at[l] > high) {
            const double margin = 1e-9 * stepper->reach.at[l];
            double inside = 0;
            while (stepper->reach.at[l] - inside > margin) {
                const double middle = (inside + stepper->reach.at[l]) / 2;
                const double value = tb_stepper_lane(stepper, slot, l, middle);
                *(value < low || value > high ? &stepper->reach.at[l] : &inside) = middle;
            }
            stepper->reach.at[l] += margin;
        }
    }
}

static void drop(tb_stepper *stepper, tb_lane_set lanes)
{
    stepper->failed |= lanes;
    stepper->active &= ~lanes;
}

/* Drops the lanes whose steps have shrunk to nothing, and ends the others on times that a double
 * holds, no later than the end. */
static void settle_step(tb_stepper *stepper)
{
    const double span = fabs(stepper->end - stepper->start);
    const tb_signals *signals = stepper->flight->tape.signals;
    double length[TB_LANES];
    double shortest = INFINITY;
    for (int l = 0; l < TB_LANES; l++) {
        const double t = stepper->time.at[l];
        const double least =
            tb_max(tb_max(1e-15 * fabs(t - stepper->start), 1e-40 * span), DBL_EPSILON * fabs(t));
        length[l] = tb_min(fabs(stepper->scale.at[l]) * stepper->reach.at[l],
                           signals ? signals->length / 4 : INFINITY);
        if (tb_has_lane(stepper->active, l) &&
            !(length[l] > tb_min(least, fabs(stepper->end - t) / 2))) {
            drop(stepper, 1U << l);
        }
        shortest = tb_has_lane(stepper->active, l) ? tb_min(shortest, length[l]) : shortest;
    }
    for (int l = 0; l < TB_LANES; l++) {
        const double t = stepper->time.at[l];
        const double step = stepper->lockstep ? shortest : length[l];
        const double next =
            step >= fabs(stepper->end - t) ? stepper->end : t + copysign(step, stepper->end - t);
        stepper->next_time.at[l] = tb_has_lane(stepper->active, l) ? next : t;
        stepper->reach.at[l] = (stepper->next_time.at[l] - t) / stepper->scale.at[l];
    }
}

bool tb_stepper_expand(tb_stepper *stepper)
{
    /* A scale far too long overflows the series, which a shorter one may mend. */
    for (int tries = 1; stepper->active; tries++) {
        stepper->kernels->taylor->expand(&stepper->taylor, &stepper->scale);
        const tb_lane_set broken = find_reach(stepper);
        if (!broken || tries == 3) {
            drop(stepper, broken);
            break;
        }
        for (int l = 0; l < TB_LANES; l++) {
            stepper->scale.at[l] *= tb_has_lane(broken, l) ? 1e-10 : 1;
        }
    }
    if (!stepper->active) {
        return false;
    }
    if (stepper->steps++ == 0) {
        check_first_step(stepper);
    }
    for (size_t b = 0; b < stepper->branch_count; b++) {
        stop_at_branch(stepper, stepper->branches[b]);
    }
    settle_step(stepper);
    tb_switches_cut(stepper);
    return stepper->active != 0;
}

void tb_stepper_advance(tb_stepper *stepper)
{
    for (size_t i = 0; i < stepper->taylor.states; i++) {
        tb_lanes *series = tb_stepper_series(stepper, i);
        stepper->kernels->taylor->sum(series, series, stepper->taylor.order, &stepper->reach,
                                      false);
    }
    for (int l = 0; l < TB_LANES; l++) {
        if (stepper->next_time.at[l] == stepper->end) {
            stepper->active &= ~(1U << l);
        } else if (tb_has_lane(stepper->active, l) && stepper->turn[l] == TB_ABSENT) {
            stepper->scale.at[l] = stepper->next_time.at[l] - stepper->time.at[l];
        }
    }
    *tb_stepper_series(stepper, stepper->taylor.states) = stepper->time = stepper->next_time;
    tb_switches_turn(stepper);
}
