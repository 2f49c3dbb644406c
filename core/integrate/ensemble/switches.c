#include "integrate/ensemble/switches.h"

#include "integrate/ensemble/roots.h"

static void evaluate(const tb_stepper *stepper, const tb_tape *tape)
{
    for (uint32_t i = 0; i < tape->input_count; i++) {
        stepper->probe[i] = *tb_stepper_series(stepper, i);
    }
    stepper->kernels->tape->evaluate(tape, stepper->probe, NULL);
}

static double root_value(const tb_stepper *stepper, const tb_tape *tape, uint32_t root, int lane)
{
    return tape->roots[root].weight * stepper->probe[tape->roots[root].slot].at[lane];
}

static void jump(tb_stepper *stepper, const tb_tape *tape, tb_lane_set lanes)
{
    if (!tape || !lanes) {
        return;
    }
    evaluate(stepper, tape);
    for (uint32_t i = 0; i < stepper->ode->states; i++) {
        for (int l = 0; l < TB_LANES; l++) {
            if (tb_has_lane(lanes, l)) {
                tb_stepper_series(stepper, i)->at[l] = root_value(stepper, tape, i, l);
            }
        }
    }
}

static void ground(tb_stepper *stepper, int lane)
{
    stepper->impacted |= 1U << lane;
    stepper->failed |= 1U << lane;
    stepper->active &= ~(1U << lane);
}

void tb_switches_start(tb_stepper *stepper)
{
    const tb_ode *ode = stepper->ode;
    jump(stepper, ode->initial, TB_ALL_LANES);
    if (ode->switch_count == 0 && !ode->has_impact) {
        return;
    }
    evaluate(stepper, &ode->tape);
    for (uint32_t k = 0; k < ode->switch_count + ode->has_impact; k++) {
        for (int l = 0; l < TB_LANES; l++) {
            const double value = root_value(stepper, &ode->tape, ode->states + k, l);
            if (k < ode->switch_count) {
                tb_stepper_series(stepper, ode->first_mode + k)->at[l] = value > 0;
            } else if (value < 0) {
                ground(stepper, l);
            }
        }
    }
}

typedef struct {
    tb_stepper *stepper;
    uint32_t surface;
    tb_lane_set seen;
} cutter;

static void cut_at(void *user, const tb_root *root)
{
    cutter *c = user;
    tb_stepper *stepper = c->stepper;
    const int l = root->lane;
    if (root->rate == 0 || tb_has_lane(c->seen, l)) {
        return;
    }
    c->seen |= 1U << l;
    /* What falls on the end, to rounding, is left for whoever goes on from there. */
    const double left = fabs(stepper->end - root->time);
    const bool earlier = stepper->switched[l] == TB_ABSENT || root->at < stepper->reach.at[l];
    if (earlier && left > tb_time_rounding(stepper->end)) {
        stepper->switched[l] = c->surface;
        stepper->next_time.at[l] = root->time;
        stepper->reach.at[l] = (root->time - stepper->time.at[l]) / stepper->scale.at[l];
    }
}

void tb_switches_cut(tb_stepper *stepper)
{
    const tb_ode *ode = stepper->ode;
    for (int l = 0; l < TB_LANES; l++) {
        stepper->switched[l] = TB_ABSENT;
    }
    for (uint32_t k = 0; k < ode->switch_count + ode->has_impact; k++) {
        cutter c = {stepper, k, 0};
        tb_root_finder finder = {
            .root = ode->states + k, .found = cut_at, .user = &c, .strict = true};
        for (int l = 0; l < TB_LANES; l++) {
            const bool on = k == ode->switch_count ||
                            tb_stepper_series(stepper, ode->first_mode + k)->at[l] != 0;
            finder.side[l] = on ? 1 : -1;
        }
        tb_find_roots(&finder, stepper);
    }
}

void tb_switches_apply(tb_stepper *stepper)
{
    const tb_ode *ode = stepper->ode;
    for (uint32_t k = 0; k < ode->switch_count; k++) {
        tb_lanes *mode = tb_stepper_series(stepper, ode->first_mode + k);
        tb_lane_set turned[2] = {0, 0};
        for (int l = 0; l < TB_LANES; l++) {
            if (stepper->switched[l] == k) {
                mode->at[l] = 1 - mode->at[l];
                turned[mode->at[l] != 0] |= 1U << l;
            }
        }
        jump(stepper, ode->jumps[2 * (size_t)k], turned[0]);
        jump(stepper, ode->jumps[2 * (size_t)k + 1], turned[1]);
    }
    for (int l = 0; l < TB_LANES && ode->has_impact; l++) {
        if (stepper->switched[l] == ode->switch_count && tb_has_lane(stepper->active, l)) {
            ground(stepper, l);
        }
    }
}
