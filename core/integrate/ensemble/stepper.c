#include "integrate/ensemble/stepper.h"

#include "base/numeric.h"
#include "integrate/ensemble/recurrences.h"

enum { LEAST_ORDER = 7 };
static const double most_growth = 4; /* from one step to the next */
/* A first step whose end is off by this many tolerances is cut to that share, at most so often. */
static const double most_defect = 100, after_defect = 0.25;
enum { MOST_CUTS = 12 };
/* A scale far too long, as the whole span may be, overflows the series. It is cut to this share. */
static const double after_overflow = 1e-10;
enum { MOST_EXPANSIONS = 3 };
static const double branch_margin = 1e-9; /* of the step: how far past a branch point it ends */

double tb_stepper_bytes(const tb_tape *tape)
{
    return (tape->slot_count + 1.0) * (TB_MAX_TIME_ORDER + 3.0) * sizeof(tb_lanes) +
           tb_recurrences_bytes(tape);
}

static bool has_branch(const tb_op *op)
{
    return (op->kind == TB_OP_POWER && op->constant > 0 && op->constant != floor(op->constant)) ||
           (op->kind == TB_OP_FUNCTION && op->function == TB_NODE_ATAN2);
}

bool tb_stepper_init(tb_stepper *stepper, tb_arena *arena, const tb_tape *tape, size_t states,
                     const tb_kernels *kernels, double tolerance)
{
    /* The order that makes the multiplications fewest (Jorba and Zou, Experimental Mathematics 14,
     * 2005), and two more, since a step has other costs too. The kernels need it odd. */
    const unsigned order =
        (unsigned)tb_clamp(ceil(-log(tolerance) / 2) + 3, LEAST_ORDER, TB_MAX_TIME_ORDER) | 1U;
    *stepper = (tb_stepper){.kernels = kernels, .tolerance = tolerance};
    /* An odd stride keeps the series from falling on the same sets of the cache. */
    stepper->taylor =
        (tb_taylor){.tape = tape, .states = states, .stride = order + 2, .order = order};
    stepper->taylor.series =
        TB_NEW(arena, tb_lanes, (tape->slot_count + 1) * stepper->taylor.stride);
    stepper->probe = TB_RESERVE(arena, tb_lanes, tape->slot_count);
    stepper->branches = TB_NEW(arena, uint32_t, tape->slot_count);
    const bool made = tb_recurrences_compile(&stepper->taylor, arena);
    for (uint32_t s = (uint32_t)states + 1; made && s < tape->slot_count; s++) {
        if (!stepper->taylor.steady[s] && has_branch(&tape->ops[s])) {
            stepper->branches[stepper->branch_count++] = s;
        }
    }
    return made;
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
    stepper->failed = 0;
    stepper->steps = 0;
    tb_lanes_fill(&stepper->scale, end - stepper->start);
}

void tb_stepper_states(const tb_stepper *stepper, tb_lanes *states, const tb_lanes *at)
{
    stepper->kernels->taylor->sum_states(states, 1, &stepper->taylor, at);
}

/* A root's series runs to order - 1. A state's rate has none of its own, and is read off the
 * state's, as its derivative by the scaled time. */
static double root_coefficient(const tb_stepper *stepper, uint32_t root, unsigned j, int lane)
{
    if (root < stepper->taylor.states) {
        return (j + 1) * tb_stepper_series(stepper, root)[j + 1].at[lane];
    }
    const tb_term term = stepper->taylor.tape->roots[root];
    return term.weight * tb_stepper_series(stepper, term.slot)[j].at[lane];
}

/* The active lanes in which a root's series ends in two zeros, which say nothing of the next. */
static tb_lane_set lanes_without_tail(const tb_stepper *stepper, uint32_t root)
{
    const tb_taylor *taylor = &stepper->taylor;
    const tb_lanes *last =
        root < taylor->states
            ? tb_stepper_series(stepper, root) + taylor->order
            : tb_stepper_series(stepper, taylor->tape->roots[root].slot) + taylor->order - 1;
    tb_lane_set lanes = 0;
    for (int l = 0; l < TB_LANES; l++) {
        if (last[0].at[l] == 0 && last[-1].at[l] == 0) {
            lanes |= 1U << l;
        }
    }
    return lanes & stepper->active;
}

static void evaluate_at_reach(const tb_stepper *stepper)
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
}

/* Whether a root's value at the reach, which the probe holds, is what its series promises. */
static bool meets_series(const tb_stepper *stepper, uint32_t root, int lane)
{
    const tb_term term = stepper->taylor.tape->roots[root];
    const double unit = root < stepper->taylor.states ? stepper->scale.at[lane] : 1;
    double value = 0;
    double size = 0;
    for (unsigned j = stepper->taylor.order - 2; j-- > 0;) {
        const double coefficient = root_coefficient(stepper, root, j, lane);
        value = value * stepper->reach.at[lane] + coefficient;
        size = size * stepper->reach.at[lane] + fabs(coefficient);
    }
    const double gap = fabs(unit * term.weight * stepper->probe[term.slot].at[lane] - value);
    return gap <= most_defect * stepper->tolerance * size;
}

static tb_lane_set find_defects(const tb_stepper *stepper)
{
    tb_lane_set defective = 0;
    bool evaluated = false;
    for (uint32_t i = 0; i < stepper->taylor.tape->root_count; i++) {
        const tb_lane_set lanes = lanes_without_tail(stepper, i);
        if (lanes && !evaluated) {
            evaluate_at_reach(stepper);
            evaluated = true;
        }
        for (int l = 0; lanes && l < TB_LANES; l++) {
            defective |= (tb_lane_set)(tb_has_lane(lanes, l) && !meets_series(stepper, i, l)) << l;
        }
    }
    return defective;
}

/* At a special point such as t = 0, the last terms of a series like sin(t^3) vanish, and say
 * nothing of the next. So the first step is checked at its end. */
static void check_first_step(tb_stepper *stepper)
{
    for (int tries = 0; tries < MOST_CUTS; tries++) {
        const tb_lane_set defective = find_defects(stepper);
        if (!defective) {
            return;
        }
        for (int l = 0; l < TB_LANES; l++) {
            stepper->reach.at[l] *= tb_has_lane(defective, l) ? after_defect : 1;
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
            const double margin = branch_margin * stepper->reach.at[l];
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

bool tb_stepper_expand(tb_stepper *stepper)
{
    for (int tries = 1; stepper->active; tries++) {
        stepper->kernels->taylor->expand(&stepper->taylor, &stepper->scale);
        const tb_lane_set overflowed = stepper->kernels->taylor->find_reach(
            &stepper->reach, &stepper->taylor, stepper->tolerance, most_growth, stepper->active);
        if (!overflowed || tries == MOST_EXPANSIONS) {
            drop(stepper, overflowed);
            break;
        }
        for (int l = 0; l < TB_LANES; l++) {
            stepper->scale.at[l] *= tb_has_lane(overflowed, l) ? after_overflow : 1;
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
    const tb_taylor_step step = {&stepper->time, &stepper->scale, stepper->start, stepper->end,
                                 stepper->lockstep};
    drop(stepper, stepper->kernels->taylor->end_step(&stepper->next_time, &stepper->reach, &step,
                                                     stepper->active));
    return stepper->active != 0;
}

void tb_stepper_advance(tb_stepper *stepper)
{
    const tb_taylor *taylor = &stepper->taylor;
    stepper->kernels->taylor->sum_states(taylor->series, taylor->stride, taylor, &stepper->reach);
    stepper->active &= ~stepper->kernels->taylor->rescale(
        &stepper->scale, &stepper->time, &stepper->next_time, stepper->end, stepper->active);
    *tb_stepper_series(stepper, stepper->taylor.states) = stepper->time = stepper->next_time;
}
