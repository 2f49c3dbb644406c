#include "kernels/isa/values.h"

static void evaluate(const tb_tape *tape, tb_lanes *value, const bool *wanted)
{
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        if (!wanted || wanted[s]) {
            evaluate_op(&value[s], tape, op, value, 1);
        }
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
    } else {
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

const tb_tape_kernels EXPORTED(tb_tape) = {evaluate, differentiate};
