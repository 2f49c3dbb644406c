#include "kernels/isa/values.h"

/* Where the lanes' times lie among the ephemeris segments. It is the same for every component. */
typedef struct {
    size_t count; /* 0 until they are located */
    struct {
        size_t number;
        uint32_t lanes; /* a bit for each that it serves */
    } segments[TB_LANES];
    tb_lanes offset; /* from the segment's middle, in its length; NaN outside them all */
} segment_times;

static void locate(segment_times *times, const tb_ephemeris *ephemeris, const tb_lanes *time)
{
    EACH_VECTOR (k) {
        V(times->offset)[k] = (V(*time)[k] - ephemeris->start) / ephemeris->length;
    }
    /* A segment holds a quarter beyond its ends, so that of the middle lane mostly serves all. */
    const double middle = times->offset.at[TB_LANES / 2];
    if (middle >= 0 && middle < (double)ephemeris->segments) {
        const size_t number = (size_t)middle;
        tb_lanes offset;
        EACH_VECTOR (k) {
            V(offset)[k] = V(times->offset)[k] - (double)number - 0.5;
        }
        const bool outermost = number == 0 || number + 1 == ephemeris->segments;
        if (lanes_peak(&offset) < (outermost ? 0.5 : 0.75)) {
            lanes_copy(&times->offset, &offset);
            times->segments[times->count++].number = number;
            return;
        }
    }
    for (int l = 0; l < TB_LANES; l++) {
        const double place = times->offset.at[l];
        const bool inside = place >= 0 && place < (double)ephemeris->segments;
        const size_t number = inside ? (size_t)place : 0;
        times->offset.at[l] = inside ? place - (double)number - 0.5 : NAN;
        if (l == 0 || times->segments[times->count - 1].number != number) {
            times->segments[times->count].number = number;
            times->segments[times->count++].lanes = 0;
        }
        times->segments[times->count - 1].lanes |= 1U << l;
    }
}

INLINE void sum_ephemeris(tb_lanes *out, const tb_ephemeris *ephemeris, size_t component,
                          size_t segment, const tb_lanes *offset)
{
    const double *c = ephemeris->coefficients +
                      (segment * ephemeris->count + component) * (ephemeris->degree + 1);
    vec sum[VECTORS];
    EACH_VECTOR (k) {
        sum[k] = splat(c[ephemeris->degree]);
    }
    for (size_t j = ephemeris->degree; j > 0; j--) {
        const vec coefficient = splat(c[j - 1]);
        EACH_VECTOR (k) {
            sum[k] = sum[k] * V(*offset)[k] + coefficient;
        }
    }
    EACH_VECTOR (k) {
        V(*out)[k] = sum[k];
    }
}

static void evaluate_ephemeris(tb_lanes *out, const tb_ephemeris *ephemeris, size_t component,
                               const segment_times *times)
{
    sum_ephemeris(out, ephemeris, component, times->segments[0].number, &times->offset);
    for (size_t i = 1; i < times->count; i++) {
        tb_lanes own;
        sum_ephemeris(&own, ephemeris, component, times->segments[i].number, &times->offset);
        for (int l = 0; l < TB_LANES; l++) {
            out->at[l] = times->segments[i].lanes >> l & 1U ? own.at[l] : out->at[l];
        }
    }
}

INLINE void evaluate_slot(const tb_tape *tape, tb_lanes *value, uint32_t s, segment_times *times,
                          unsigned field_degree)
{
    const tb_op *op = &tape->ops[s];
    if (op->kind == TB_OP_NATIVE) {
        if (op->constant == 0) {
            EXPORTED(tb_native).evaluate(&value[s], tape, op, value, field_degree);
        }
    } else if (op->kind == TB_OP_FUNCTION && op->function == TB_NODE_EPHEMERIS &&
               op->constant < (double)tape->ephemeris->count) {
        if (times->count == 0) {
            locate(times, tape->ephemeris, &value[tape->arguments[op->first].slot]);
        }
        evaluate_ephemeris(&value[s], tape->ephemeris, (size_t)op->constant, times);
    } else {
        evaluate_op(&value[s], tape, op, value, 1);
    }
}

static void evaluate(const tb_tape *tape, tb_lanes *value, const bool *wanted)
{
    segment_times times;
    times.count = 0;
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        if (!wanted || wanted[s]) {
            evaluate_slot(tape, value, s, &times, TB_MAX_GRAVITY_DEGREE);
        }
    }
}

static void evaluate_listed(const tb_tape *tape, tb_lanes *value, tb_slot_list list,
                            unsigned field_degree)
{
    segment_times times;
    times.count = 0;
    for (uint32_t i = 0; i < list.count; i++) {
        evaluate_slot(tape, value, list.slots[i], &times, field_degree);
    }
}

INLINE void find_partial(tb_lanes *partial, const tb_op *op, const tb_term *arguments, uint32_t i,
                         const tb_lanes *value, const tb_lanes *result)
{
    if (op->kind == TB_OP_SUM) {
        lanes_set(partial, arguments[i].weight);
    } else if (op->kind == TB_OP_MULTIPLY) {
        lanes_copy(partial, &value[arguments[1 - i].slot]);
    } else if (op->kind == TB_OP_POWER) {
        EACH_VECTOR (k) {
            V(*partial)[k] = op->constant * V(*result)[k] / V(value[arguments[0].slot])[k];
        }
    } else if (op->kind == TB_OP_FUNCTION) {
        EACH_VECTOR (k) {
            V(*partial)[k] = op->slope[i].weight * V(value[op->slope[i].slot])[k];
        }
    }
}

static void differentiate(const tb_tape *tape, const tb_pattern *depends, const tb_lanes *value,
                          tb_lanes *partial, tb_lanes *gradient)
{
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        const tb_term *arguments = tape->arguments + op->first;
        for (uint32_t e = depends->start[s]; e < depends->start[s + 1]; e++) {
            lanes_set(&gradient[e], 0);
        }
        for (uint32_t i = 0; i < op->count; i++) {
            tb_lanes *local = &partial[op->first + i];
            find_partial(local, op, arguments, i, value, &value[s]);
            const uint32_t a = arguments[i].slot;
            uint32_t to = depends->start[s];
            for (uint32_t e = depends->start[a]; e < depends->start[a + 1]; e++) {
                while (depends->column[to] != depends->column[e]) {
                    to++;
                }
                EACH_VECTOR (k) {
                    V(gradient[to])[k] += V(*local)[k] * V(gradient[e])[k];
                }
            }
        }
    }
}

const tb_tape_kernels EXPORTED(tb_tape) = {evaluate, evaluate_listed, differentiate};
