#include "kernels/isa/recurrences.h"
#include "kernels/isa/values.h"

#include <float.h>

static const double reciprocal[TB_MAX_TIME_ORDER + 1] = {
    0,        1.0 / 1,  1.0 / 2,  1.0 / 3,  1.0 / 4,  1.0 / 5,  1.0 / 6,  1.0 / 7,
    1.0 / 8,  1.0 / 9,  1.0 / 10, 1.0 / 11, 1.0 / 12, 1.0 / 13, 1.0 / 14, 1.0 / 15,
    1.0 / 16, 1.0 / 17, 1.0 / 18, 1.0 / 19, 1.0 / 20, 1.0 / 21};

/* Not inlined, like the next: their loops need all the registers. */
__attribute__((noinline)) static void extend_others(const tb_taylor *job, int j,
                                                    const tb_lanes *integral)
{
    const unsigned order = job->order;
    const tb_taylor_term *end = job->terms + job->term_count;
    for (const tb_taylor_term *term = job->terms + job->first_other; term < end; term++) {
        run_term(term, j, reciprocal[j], integral, order);
    }
}

__attribute__((noinline)) static void extend_leading(const tb_taylor *job, int j,
                                                     const tb_lanes *integral)
{
    const unsigned order = job->order;
    const tb_taylor_term *end = job->terms + job->first_other;
    for (const tb_taylor_term *term = job->terms + job->first_leading; term < end; term++) {
        run_term_twice(term, j, &reciprocal[j], integral, order);
    }
}

INLINE void extend_positions(const tb_taylor *job, int j, const tb_lanes *integral)
{
    const tb_lanes factor = *integral;
    const tb_taylor_term *end = job->terms + job->first_leading;
    for (const tb_taylor_term *term = job->terms; term < end; term++) {
        const tb_taylor_term own = *term;
        EACH_VECTOR (k) {
            V(own.out[j])[k] = own.weight * V(factor)[k] * V(own.a[j])[k];
        }
    }
}

/* Orders j and j + 1 of the operations, and so j + 1 and j + 2 of the states. */
INLINE void extend(const tb_taylor *job, const tb_lanes *step, int j)
{
    tb_lanes integral[2];
    EACH_VECTOR (k) {
        V(integral[0])[k] = reciprocal[j + 1] * V(*step)[k];
        V(integral[1])[k] = reciprocal[j + 2] * V(*step)[k];
    }
    extend_positions(job, j, &integral[0]);
    extend_leading(job, j, integral);
    if (job->first_other < job->term_count) {
        extend_others(job, j, &integral[0]);
        extend_others(job, j + 1, &integral[1]);
    }
    extend_positions(job, j + 1, &integral[1]);
}

static void begin(const tb_taylor *job)
{
    const tb_tape *tape = job->tape;
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        const tb_term *arguments = tape->arguments + op->first;
        tb_lanes *out = job->series + s * job->stride;
        /* An operation has no top coefficient, so a power keeps its base's inverse there. */
        if (job->dividend[s] != TB_ABSENT) {
            const tb_lanes *dividend = job->series + job->dividend[s] * job->stride;
            EACH_VECTOR (k) {
                V(out[job->order])[k] = V(dividend[job->order])[k];
                V(*out)[k] = V(*dividend)[k] * V(dividend[job->order])[k];
            }
            continue;
        }
        evaluate_op(out, tape, op, job->series, job->stride);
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
    const tb_term *roots = job.tape->roots;
    lanes_copy(&job.series[job.states * job.stride + 1], step);
    begin(&job);
    for (size_t i = 0; i < job.states; i++) {
        const vec *rate = V(job.series[roots[i].slot * job.stride]);
        EACH_VECTOR (k) {
            V(job.series[i * job.stride + 1])[k] = roots[i].weight * V(*step)[k] * rate[k];
        }
    }
    for (int j = 1; j < (int)job.order; j += 2) {
        extend(taylor, step, j);
    }
}

/* Sums `count` series that lie `stride` apart. Several at once hide each other's latency. */
INLINE void horner(vec sum[][VECTORS], int count, const tb_lanes *series, size_t stride,
                   unsigned order, const tb_lanes *at, bool magnitudes)
{
    UNROLLED
    for (int s = 0; s < count; s++) {
        EACH_VECTOR (k) {
            sum[s][k] = splat(0);
        }
    }
    for (unsigned j = 0; j <= order; j++) {
        const tb_lanes *terms = series + (order - j);
        UNROLLED
        for (int s = 0; s < count; s++) {
            EACH_VECTOR (k) {
                const vec term = V(terms[s * stride])[k];
                sum[s][k] = sum[s][k] * V(*at)[k] + (magnitudes ? vec_abs(term) : term);
            }
        }
    }
}

/* States summed together: as many as the registers hold. */
enum { TOGETHER = TB_WIDTH == 8 ? 3 : TB_WIDTH == 4 ? 2 : 1 };

INLINE void sum_some(tb_lanes *out, size_t out_stride, int count, const tb_lanes *series,
                     size_t stride, unsigned order, const tb_lanes *at, bool magnitudes)
{
    vec sum[TOGETHER][VECTORS];
    horner(sum, count, series, stride, order, at, magnitudes);
    UNROLLED
    for (int s = 0; s < count; s++) {
        EACH_VECTOR (k) {
            V(out[s * out_stride])[k] = sum[s][k];
        }
    }
}

static void sum_series(tb_lanes *out, const tb_lanes *series, unsigned order, const tb_lanes *at,
                       bool magnitudes)
{
    if (magnitudes) {
        sum_some(out, 0, 1, series, 0, order, at, true);
    } else {
        sum_some(out, 0, 1, series, 0, order, at, false);
    }
}

static void sum_states(tb_lanes *out, size_t stride, const tb_taylor *taylor, const tb_lanes *at)
{
    const tb_taylor job = *taylor;
    size_t i = 0;
    for (; i + TOGETHER <= job.states; i += TOGETHER) {
        sum_some(out + i * stride, stride, TOGETHER, job.series + i * job.stride, job.stride,
                 job.order, at, false);
    }
    for (; i < job.states; i++) {
        sum_series(out + i * stride, job.series + i * job.stride, job.order, at, false);
    }
}

INLINE void raise_lanes(tb_lanes *power, const tb_lanes *x, unsigned exponent)
{
    tb_lanes square = *x;
    lanes_set(power, 1);
    for (; exponent > 0; exponent /= 2) {
        EACH_VECTOR (k) {
            V(*power)[k] *= exponent % 2 ? V(square)[k] : splat(1);
            V(square)[k] *= V(square)[k];
        }
    }
}

/* About e^-2: at the order that the stepper chooses, each term is this share of the one before. */
static const double term_ratio = 0.15;

/* Adds to `worst` each series' last two terms over its terms up to `leading`, so no units come
 * into it. `power` is at^(order - 1). */
INLINE void weigh_tails(tb_lanes *worst, int count, const tb_lanes *series, size_t stride,
                        unsigned order, unsigned leading, const tb_lanes *at, const tb_lanes *power)
{
    vec size[TOGETHER][VECTORS];
    horner(size, count, series, stride, leading, at, true);
    UNROLLED
    for (int s = 0; s < count; s++) {
        const tb_lanes *last = series + s * stride + order;
        EACH_VECTOR (k) {
            /* The last term may vanish by symmetry. */
            const vec tail = V(*power)[k] * (term_ratio * vec_abs(V(last[-1])[k]) +
                                             V(*at)[k] * vec_abs(V(*last)[k]));
            /* Unlike a maximum, a sum keeps a NaN. */
            V(*worst)
            [k] += vec_select((vec_mask)(size[s][k] == 0),
                              leading == order - 2 ? 0 * tail : DBL_MAX * tail, tail / size[s][k]);
        }
    }
}

INLINE void estimate_error(tb_lanes *worst, const tb_taylor *job, unsigned leading,
                           const tb_lanes *at)
{
    tb_lanes power;
    lanes_set(worst, 0);
    raise_lanes(&power, at, job->order - 1);
    size_t i = 0;
    for (; i + TOGETHER <= job->states; i += TOGETHER) {
        weigh_tails(worst, TOGETHER, job->series + i * job->stride, job->stride, job->order,
                    leading, at, &power);
    }
    for (; i < job->states; i++) {
        weigh_tails(worst, 1, job->series + i * job->stride, 0, job->order, leading, at, &power);
    }
    for (; i < job->tape->root_count; i++) {
        raise_lanes(&power, at, job->order - 2);
        weigh_tails(worst, 1, job->series + job->tape->roots[i].slot * job->stride, 0,
                    job->order - 1, job->order - 3, at, &power);
    }
}

/* About the n-th root of an x that is not negative, never above it and at most 7% below: a
 * double's bits are nearly its logarithm. */
INLINE vec rough_root(vec x, unsigned n)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(vec))));
    const uint64_t one = (uint64_t)1023 << 52U, share = UINT32_MAX / n;
    const uint64_t offset = one - (one >> 32U) * share - ((uint64_t)3 << 47U);
    return (vec)(((bits)x >> 32U) * share + offset);
}

/* The terms up to this power are nearly all of a series' size. */
enum { LEADING_POWER = 3 };
/* A reach under this share of the point at which its error was estimated is found again, since the
 * sizes that the error was relative to were then too large. */
static const double least_factor = 0.6;

/* Usually the leading terms alone show a reach of nearly 1 or more. Returns the active lanes in
 * which they do not; those are left at 1. */
INLINE tb_lane_set find_usual_reach(tb_lanes *reach, const tb_taylor *taylor, double tolerance,
                                    double most, tb_lane_set active)
{
    tb_lanes worst;
    lanes_set(reach, 1);
    estimate_error(&worst, taylor, LEADING_POWER, reach);
    tb_lane_set usual = 0;
    EACH_VECTOR (k) {
        const vec factor = rough_root(tolerance / (V(worst)[k] + DBL_MIN), taylor->order);
        const vec_mask found =
            (vec_mask)(factor >= least_factor) & (vec_mask)(V(worst)[k] <= DBL_MAX);
        const vec own = vec_select(found, vec_min(factor, splat(most)), splat(1));
        V(*reach)[k] = vec_select(mask_of_lanes(active, k), own, splat(0));
        usual |= lanes_of_mask(found, k);
    }
    return active & ~usual;
}

static tb_lane_set find_reach(tb_lanes *reach, const tb_taylor *taylor, double tolerance,
                              double most, tb_lane_set active)
{
    enum { MOST_PASSES = 24 };
    tb_lane_set broken = 0;
    tb_lane_set open = find_usual_reach(reach, taylor, tolerance, most, active);
    for (int pass = 0; open && pass < MOST_PASSES; pass++) {
        tb_lanes worst;
        estimate_error(&worst, taylor, taylor->order - 2, reach);
        tb_lane_set again = 0;
        EACH_VECTOR (k) {
            const vec_mask finite = (vec_mask)(V(worst)[k] <= DBL_MAX);
            const vec factor = rough_root(tolerance / (V(worst)[k] + DBL_MIN), taylor->order);
            const vec next =
                vec_select(finite, vec_min(V(*reach)[k] * factor, splat(most)), splat(0));
            V(*reach)[k] = vec_select(mask_of_lanes(open, k), next, V(*reach)[k]);
            broken |= lanes_of_mask(~finite, k) & open;
            again |= lanes_of_mask((vec_mask)(factor < least_factor), k);
        }
        open &= again & ~broken;
    }
    return broken;
}

/* A step this short has met a singularity: as a share of the time elapsed, and at the start, where
 * none has, of the whole span. */
static const double least_of_elapsed = 1e-15, least_of_span = 1e-40;

static tb_lane_set end_step(tb_lanes *next_time, tb_lanes *reach, const tb_taylor_step *step,
                            tb_lane_set active)
{
    const double span = step->end - step->start;
    vec length[VECTORS], left[VECTORS];
    tb_lane_set moving = 0;
    EACH_VECTOR (k) {
        const vec t = V(*step->time)[k];
        const vec least = vec_max(
            vec_max(least_of_elapsed * vec_abs(t - step->start), splat(least_of_span * fabs(span))),
            DBL_EPSILON * vec_abs(t));
        left[k] = vec_abs(step->end - t);
        length[k] = vec_abs(V(*step->scale)[k]) * V(*reach)[k];
        moving |= lanes_of_mask((vec_mask)(length[k] > vec_min(least, left[k] / 2)), k) & active;
    }
    if (step->lockstep) {
        vec shortest = splat(INFINITY);
        EACH_VECTOR (k) {
            shortest = vec_select(mask_of_lanes(moving, k), vec_min(shortest, length[k]), shortest);
        }
        FOLD(shortest, vec_min);
        EACH_VECTOR (k) {
            length[k] = shortest;
        }
    }
    EACH_VECTOR (k) {
        const vec t = V(*step->time)[k];
        const vec next = vec_select((vec_mask)(length[k] >= left[k]), splat(step->end),
                                    t + copysign(1, span) * length[k]);
        V(*next_time)[k] = vec_select(mask_of_lanes(moving, k), next, t);
        V(*reach)[k] = (V(*next_time)[k] - t) / V(*step->scale)[k];
    }
    return active & ~moving;
}

static tb_lane_set rescale(tb_lanes *scale, const tb_lanes *time, const tb_lanes *next_time,
                           double end, tb_lane_set lanes)
{
    tb_lane_set ended = 0;
    EACH_VECTOR (k) {
        const vec_mask there = (vec_mask)(V(*next_time)[k] == end);
        V(*scale)
        [k] = vec_select(mask_of_lanes(lanes, k) & ~there, V(*next_time)[k] - V(*time)[k],
                         V(*scale)[k]);
        ended |= lanes_of_mask(there, k);
    }
    return ended;
}

const tb_taylor_kernels EXPORTED(tb_taylor) = {expand,     sum_series, sum_states,
                                               find_reach, end_step,   rescale};
