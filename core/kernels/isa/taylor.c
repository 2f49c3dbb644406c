#include "kernels/isa/values.h"

/* The sum over i from `from` to `to` of (base + slope i) a[i] b[j - i]; unweighted if `plain`. */
INLINE void convolve(vec *sum, const tb_lanes *a, const tb_lanes *b, unsigned from, unsigned to,
                     unsigned j, bool plain, double base, double slope)
{
    vec weight = splat(base + slope * from);
    for (unsigned i = from; i <= to; i++) {
        EACH_VECTOR (k) {
            sum[k] += (plain ? V(a[i])[k] : weight * V(a[i])[k]) * V(b[j - i])[k];
        }
        weight += slope;
    }
}

INLINE void extend_product(vec *sum, const tb_taylor *job, const tb_term *arguments, unsigned j)
{
    const tb_lanes *a = job->series + arguments[0].slot * job->stride;
    const tb_lanes *b = job->series + arguments[1].slot * job->stride;
    if (a != b) {
        convolve(sum, a, b, job->steady[arguments[1].slot] ? j : 0,
                 job->steady[arguments[0].slot] ? 0 : j, j, true, 0, 0);
        return;
    }
    convolve(sum, a, a, 0, (j - 1) / 2, j, true, 0, 0);
    EACH_VECTOR (k) {
        sum[k] += sum[k];
        if (j % 2 == 0) {
            sum[k] += V(a[j / 2])[k] * V(a[j / 2])[k];
        }
    }
}

/* The recurrences of jet/jet.c, in the one variable of time. */
INLINE void extend_op(const tb_taylor *job, uint32_t s, unsigned j, double inverse_j)
{
    const tb_op *op = &job->tape->ops[s];
    const tb_term *arguments = job->tape->arguments + op->first;
    tb_lanes *out = job->series + s * job->stride;
    if (op->kind == TB_OP_SUM) {
        evaluate_sum(&out[j], 0, arguments, op->count, job->series + j, job->stride);
        return;
    }
    if (op->function == TB_NODE_SIGNAL) {
        return;
    }
    vec sum[VECTORS];
    EACH_VECTOR (k) {
        sum[k] = splat(0);
    }
    if (op->kind == TB_OP_MULTIPLY) {
        extend_product(sum, job, arguments, j);
    } else if (op->kind == TB_OP_POWER) {
        convolve(sum, job->series + arguments[0].slot * job->stride, out, 1, j, j, false, -1,
                 (op->constant + 1) * inverse_j);
        EACH_VECTOR (k) {
            sum[k] *= V(out[job->order])[k];
        }
    } else {
        for (uint32_t i = 0; i < op->count; i++) {
            convolve(sum, job->series + arguments[i].slot * job->stride,
                     job->series + op->slope[i].slot * job->stride, 1, j, j, false, 0,
                     op->slope[i].weight * inverse_j);
        }
    }
    EACH_VECTOR (k) {
        V(out[j])[k] = sum[k];
    }
}

/* Time is linear, so a signal's whole series is known at once. */
static void expand_signal(tb_lanes *out, const tb_taylor *job, size_t signal)
{
    const tb_lanes *time = job->series + job->states * job->stride;
    for (int l = 0; l < TB_LANES; l++) {
        if (l == 0 || time[0].at[l] != time[0].at[l - 1] || time[1].at[l] != time[1].at[l - 1]) {
            tb_signal_series(out->at + l, TB_LANES, job->order - 1, job->tape->signals, signal,
                             time[0].at[l], time[1].at[l]);
            continue;
        }
        for (unsigned j = 0; j < job->order; j++) {
            out[j].at[l] = out[j].at[l - 1];
        }
    }
}

static void begin(const tb_taylor *job)
{
    const tb_tape *tape = job->tape;
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        const tb_term *arguments = tape->arguments + op->first;
        tb_lanes *out = job->series + s * job->stride;
        if (op->kind == TB_OP_FUNCTION && op->function == TB_NODE_SIGNAL) {
            expand_signal(out, job, (size_t)op->constant);
            continue;
        }
        evaluate_op(out, tape, op, job->series, job->stride);
        /* An operation has no top coefficient, so a power keeps its base's inverse there. */
        if (op->kind == TB_OP_POWER) {
            EACH_VECTOR (k) {
                V(out[job->order])[k] = 1 / V(job->series[arguments[0].slot * job->stride])[k];
            }
        }
    }
}

static void expand(const tb_taylor *taylor, const tb_lanes *step)
{
    const tb_taylor job = *taylor;
    const tb_tape *tape = job.tape;
    lanes_copy(&job.series[job.states * job.stride + 1], step);
    begin(&job);
    for (unsigned j = 1; j <= job.order; j++) {
        const double inverse_j = 1.0 / j;
        for (size_t i = 0; i < job.states; i++) {
            const tb_term root = tape->roots[i];
            const tb_lanes *rate = &job.series[root.slot * job.stride + j - 1];
            EACH_VECTOR (k) {
                V(job.series[i * job.stride + j])
                [k] = root.weight * inverse_j * V(*step)[k] * V(*rate)[k];
            }
        }
        for (uint32_t s = tape->input_count; s < tape->slot_count && j < job.order; s++) {
            if (!job.steady[s]) {
                extend_op(&job, s, j, inverse_j);
            }
        }
    }
}

INLINE void horner(vec *sum, const tb_lanes *series, unsigned order, const tb_lanes *at,
                   bool magnitudes)
{
    EACH_VECTOR (k) {
        sum[k] = splat(0);
    }
    for (unsigned j = 0; j <= order; j++) {
        const vec *terms = V(series[order - j]);
        EACH_VECTOR (k) {
            const vec term = magnitudes ? vec_abs(terms[k]) : terms[k];
            sum[k] = sum[k] * V(*at)[k] + term;
        }
    }
}

static void sum_series(tb_lanes *out, const tb_lanes *series, unsigned order, const tb_lanes *at,
                       bool magnitudes)
{
    vec sum[VECTORS];
    if (magnitudes) {
        horner(sum, series, order, at, true);
    } else {
        horner(sum, series, order, at, false);
    }
    EACH_VECTOR (k) {
        V(*out)[k] = sum[k];
    }
}

static void raise_lanes(tb_lanes *out, const tb_lanes *x, unsigned exponent)
{
    vec power[VECTORS];
    vec square[VECTORS];
    EACH_VECTOR (k) {
        power[k] = splat(1);
        square[k] = V(*x)[k];
    }
    for (; exponent > 0; exponent /= 2) {
        EACH_VECTOR (k) {
            power[k] *= exponent % 2 ? square[k] : splat(1);
            square[k] *= square[k];
        }
    }
    EACH_VECTOR (k) {
        V(*out)[k] = power[k];
    }
}

static void weigh_tail(tb_lanes *worst, const tb_lanes *series, unsigned order, const tb_lanes *at,
                       const tb_lanes *power)
{
    vec size[VECTORS];
    horner(size, series, order - 2, at, true);
    EACH_VECTOR (k) {
        /* Terms fall by about e^-2 each, and the last may vanish by symmetry. */
        const vec tail = V(*power)[k] * (0.15 * vec_abs(V(series[order - 1])[k]) +
                                         V(*at)[k] * vec_abs(V(series[order])[k]));
        const vec ratio = vec_select((vec_mask)(size[k] == 0), 0 * tail, tail / size[k]);
        /* Unlike a maximum, a sum keeps a NaN. */
        V(*worst)[k] += ratio;
    }
}

const tb_taylor_kernels EXPORTED(tb_taylor) = {expand, sum_series, raise_lanes, weigh_tail};
