/* Points where the dynamics are not smooth, but which the error estimates could step over.
 * Rejecting each step that holds one makes the steps close in on it, and the flow end there. */
#include "integrate/flow/step.h"

#include "base/numeric.h"

/* Of a rate's peak: a smooth rate is below it on a short enough step, and a singular one never. */
static const double most_roughness = 1e-7;
/* A base with a double root in the step falls by more than this from its peak to some node. */
static const double fall_at_double_root = 100;
static const double after_rejection = 0.4; /* what is left of the step */

typedef struct {
    double least, most;
} range;

/* Over the Gauss and the Lobatto nodes. */
static range range_of(const tb_flow *flow, uint32_t slot)
{
    range found = {INFINITY, -INFINITY};
    for (int l = 0; l < TB_LANES; l++) {
        const double gauss = flow->jet.value[slot].at[l];
        const double lobatto = flow->check[slot].at[l];
        found.least = tb_min(found.least, tb_min(gauss, lobatto));
        found.most = tb_max(found.most, tb_max(gauss, lobatto));
    }
    return found;
}

static range argument_range(const tb_flow *flow, const tb_op *op)
{
    return range_of(flow, flow->jet.shape->tape.arguments[op->first].slot);
}

static bool is_root(const tb_op *op)
{
    return op->kind == TB_OP_POWER &&
           op->constant != (double)(long)tb_clamp(op->constant, -1e9, 1e9);
}

/* A root whose base touches zero, as in sqrt(v^2), leaves no trace at the nodes, yet the map does
 * not exist past it. */
static bool nears_branch_point(const tb_flow *flow, const tb_op *op)
{
    const range base = argument_range(flow, op);
    return !(fall_at_double_root * base.least > base.most);
}

/* A pole in mid-step cancels in every symmetric rule. A jump of an angle is harmless to the
 * nominal, but the map would miss that each neighbour jumps at its own time. */
static bool crosses_pole_or_cut(const tb_flow *flow, uint32_t slot)
{
    const tb_shape *shape = flow->jet.shape;
    const tb_op *op = &shape->tape.ops[slot];
    if (op->kind == TB_OP_POWER && !is_root(op)) {
        const range base = argument_range(flow, op);
        return base.least < 0 && base.most > 0;
    }
    if (op->kind == TB_OP_FUNCTION && op->function == TB_NODE_TAN) {
        const range angle = argument_range(flow, op);
        return round(angle.least / M_PI) != round(angle.most / M_PI);
    }
    if (op->kind == TB_OP_FUNCTION && op->function == TB_NODE_ATAN2 &&
        shape->slots[slot].motion != TB_FIXED && flow->algebra->basis.variables > 0) {
        const range angle = range_of(flow, slot);
        return angle.most - angle.least > M_PI;
    }
    return false;
}

/* So near a pole, the allowance for rounding would hide any roughness. */
static bool is_lost_in_rounding(const tb_flow *flow, const tb_op *op)
{
    const uint32_t slot = flow->jet.shape->tape.arguments[op->first].slot;
    const range argument = range_of(flow, slot);
    return op->count == 1 && most_roughness * (argument.most - argument.least) <
                                 tb_rounding_of_value(&flow->probes[0].rounding, slot);
}

/* True if the singularity cancels, as in sin(t)/t or the cosine of an angle. */
static bool rates_are_smooth(const tb_flow *flow)
{
    for (size_t i = 0; i < flow->n; i++) {
        const double gap = fabs(flow->end[i] - flow->next[i * flow->terms]);
        const double noise = tb_rounding_margin * tb_step_rate_noise(flow, i);
        const double rounding = tb_quadrature_rounding * flow->size[i];
        if (tb_max(flow->spectra[i].tail, gap - rounding) >
            most_roughness * flow->spectra[i].peak + noise) {
            return false;
        }
    }
    return true;
}

bool tb_step_is_smooth(tb_flow *flow)
{
    const tb_shape *shape = flow->jet.shape;
    for (uint32_t s = shape->tape.input_count; s < shape->tape.slot_count; s++) {
        const tb_op *op = &shape->tape.ops[s];
        const bool singular =
            is_root(op) ? shape->slots[s].motion != TB_FIXED && nears_branch_point(flow, op)
                        : crosses_pole_or_cut(flow, s) &&
                              (is_lost_in_rounding(flow, op) || !rates_are_smooth(flow));
        if (singular) {
            return tb_step_reject(flow, after_rejection);
        }
    }
    return true;
}
