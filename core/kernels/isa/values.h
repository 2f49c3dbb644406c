/* The value of one operation of a tape, in every lane. */
#pragma once

#include "kernels/isa/vector.h"

enum { LARGEST_HALF_POWER = 16 };

/* Whole and half powers, which are all that gravity needs, avoid the slow general pow. */
INLINE void evaluate_power(tb_lanes *out, const tb_lanes *base, double exponent)
{
    const int halves = fabs(exponent) <= LARGEST_HALF_POWER ? (int)(2 * fabs(exponent)) : 0;
    if (exponent == 0.25) {
        EACH_VECTOR (k) {
            V(*out)[k] = vec_sqrt(vec_sqrt(V(*base)[k]));
        }
        return;
    }
    if (halves != 2 * fabs(exponent)) {
        for (int l = 0; l < TB_LANES; l++) {
            out->at[l] = pow(base->at[l], exponent);
        }
        return;
    }
    vec r[VECTORS];
    EACH_VECTOR (k) {
        r[k] = halves % 2 ? vec_sqrt(V(*base)[k]) : splat(1);
    }
    for (int i = 0; i < halves / 2; i++) {
        EACH_VECTOR (k) {
            r[k] *= V(*base)[k];
        }
    }
    EACH_VECTOR (k) {
        V(*out)[k] = exponent < 0 ? 1 / r[k] : r[k];
    }
}

/* Slot s is at value[s * stride]. */
INLINE void evaluate_sum(tb_lanes *out, double constant, const tb_term *arguments, uint32_t count,
                         const tb_lanes *value, size_t stride)
{
    vec sum[VECTORS];
    EACH_VECTOR (k) {
        sum[k] = splat(constant);
    }
    for (uint32_t i = 0; i < count; i++) {
        EACH_VECTOR (k) {
            sum[k] += arguments[i].weight * V(value[arguments[i].slot * stride])[k];
        }
    }
    EACH_VECTOR (k) {
        V(*out)[k] = sum[k];
    }
}

INLINE void evaluate_op(tb_lanes *out, const tb_tape *tape, const tb_op *op, const tb_lanes *value,
                        size_t stride)
{
    const tb_term *arguments = tape->arguments + op->first;
    if (op->kind == TB_OP_SUM) {
        evaluate_sum(out, op->constant, arguments, op->count, value, stride);
        return;
    }
    const tb_lanes *a = &value[arguments[0].slot * stride];
    const tb_lanes *b = &value[arguments[op->count - 1].slot * stride];
    if (op->kind == TB_OP_MULTIPLY) {
        EACH_VECTOR (k) {
            V(*out)[k] = V(*a)[k] * V(*b)[k];
        }
    } else if (op->kind == TB_OP_POWER) {
        evaluate_power(out, a, op->constant);
    } else if (op->function == TB_NODE_EPHEMERIS) {
        const size_t code = (size_t)op->constant;
        const size_t count = tape->ephemeris->count;
        for (int l = 0; l < TB_LANES; l++) {
            out->at[l] = l > 0 && a->at[l] == a->at[l - 1]
                             ? out->at[l - 1]
                             : tb_ephemeris_value(tape->ephemeris, code % count,
                                                  (unsigned)(code / count), a->at[l]);
        }
    } else {
        for (int l = 0; l < TB_LANES; l++) {
            out->at[l] = tb_function_value(op->function, a->at[l], b->at[l]);
        }
    }
}
