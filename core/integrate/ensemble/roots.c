#include "integrate/ensemble/roots.h"

#include "base/numeric.h"

#include <float.h>

enum { DEEPEST = 48, NEWTON_STEPS = 60 }; /* halvings: either is near a double's precision */

/* What counts as zero, as parts of the expression's change in a step and of its terms' sizes. */
static const double zero_of_change = 1e-12, zero_of_terms = 1e-13;
/* Of an interval: Newton's method leaves about the square of a last step this short. */
static const double last_newton_step = 1e-9;
/* Above 1, the slope outweighs all that the higher terms can add. The rest is a margin. */
static const double monotone_ratio = 1.25;

/* The expression on [from, from + width] of the step, in a variable that runs from 0 to 1. */
typedef struct {
    double c[TB_MAX_TIME_ORDER];
    double from, width;
} interval;

typedef struct {
    tb_root_finder *finder;
    const tb_stepper *stepper;
    int lane;
    unsigned order;
    double zero_band;
} search;

static void report(const search *s, double at, int sense)
{
    const double scale = s->stepper->scale.at[s->lane];
    const tb_root root = {s->lane, at, s->stepper->time.at[s->lane] + at * scale,
                          sense * tb_sign(scale)};
    s->finder->found(s->finder->user, &root);
}

/* Newton's method inside a bracket, on a monotone interval that ends on the side `sense`. */
static double solve(const search *s, const interval *p, double end_value, int sense)
{
    if (tb_sign(p->c[0]) != -sense) {
        return 0;
    }
    double low = 0;
    double high = 1;
    double x = p->c[0] / (p->c[0] - end_value);
    for (int i = 0; i < NEWTON_STEPS; i++) {
        double value = 0;
        double slope = 0;
        for (unsigned j = s->order + 1; j-- > 0;) {
            slope = slope * x + value;
            value = value * x + p->c[j];
        }
        const double next = x - value / slope;
        if (fabs(next - x) < last_newton_step) {
            return tb_clamp(next, 0, 1);
        }
        *(tb_sign(value) == sense ? &high : &low) = x;
        x = next > low && next < high ? next : (low + high) / 2;
    }
    return x;
}

static void cross_monotone(const search *s, const interval *p)
{
    int *side = &s->finder->side[s->lane];
    const int sense = tb_sign(p->c[1]);
    double end_value = 0;
    for (unsigned j = s->order + 1; j-- > 0;) {
        end_value += p->c[j];
    }
    /* A change of side that is already complete was a jump, as of an angle, and no root. */
    if (fabs(p->c[0]) > s->zero_band) {
        *side = tb_sign(p->c[0]);
    }
    if (*side == 0) {
        *side = fabs(end_value) > s->zero_band ? tb_sign(end_value) : 0;
    } else if (*side != sense && tb_sign(end_value) != *side) {
        *side = sense;
        report(s, p->from + p->width * solve(s, p, end_value, sense), sense);
    }
}

static void scan(const search *s, interval *p, unsigned depth)
{
    double change = 0;
    double curvature = 0;
    for (unsigned j = 1; j <= s->order; j++) {
        change += fabs(p->c[j]);
        curvature += j > 1 ? j * fabs(p->c[j]) : 0;
    }
    if (fabs(p->c[0]) - change > s->zero_band) {
        s->finder->side[s->lane] = tb_sign(p->c[0]);
    } else if (fabs(p->c[1]) > monotone_ratio * curvature &&
               (change > s->zero_band || depth == 0)) {
        cross_monotone(s, p);
    } else if (change <= s->zero_band || depth == DEEPEST) {
        if (s->finder->side[s->lane] != 0) {
            report(s, p->from, 0);
        }
    } else {
        p->width /= 2;
        double scale = 1;
        for (unsigned j = 0; j <= s->order; j++, scale /= 2) {
            p->c[j] *= scale;
        }
        interval first = *p;
        scan(s, &first, depth + 1);
        p->from += p->width;
        for (unsigned i = 0; i < s->order; i++) {
            for (unsigned j = s->order; j-- > i;) {
                p->c[j] += p->c[j + 1];
            }
        }
        scan(s, p, depth + 1);
    }
}

/* An expression like r - R is near zero by cancellation, and is only as exact as its terms. */
static double size_of_terms(const tb_stepper *stepper, uint32_t slot, int lane)
{
    const tb_tape *tape = stepper->taylor.tape;
    const tb_op *op = &tape->ops[slot];
    double size = 0;
    for (uint32_t i = op->first; op->kind == TB_OP_SUM && i < op->first + op->count; i++) {
        const tb_term term = tape->arguments[i];
        size += fabs(term.weight * tb_stepper_series(stepper, term.slot)->at[lane]);
    }
    return size;
}

void tb_find_roots(tb_root_finder *finder, const tb_stepper *stepper)
{
    const tb_term event = stepper->taylor.tape->roots[finder->root];
    const tb_lanes *series = tb_stepper_series(stepper, event.slot);
    search s = {.finder = finder, .stepper = stepper, .order = stepper->taylor.order - 1};
    tb_lanes size;
    stepper->kernels->taylor->sum(&size, series, s.order, &stepper->reach, true);
    for (s.lane = 0; s.lane < TB_LANES; s.lane++) {
        if (!tb_has_lane(stepper->active, s.lane) || stepper->reach.at[s.lane] == 0) {
            continue;
        }
        const int sign = tb_sign(event.weight);
        const double value = series[0].at[s.lane];
        s.zero_band = zero_of_change * size.at[s.lane] +
                      zero_of_terms * size_of_terms(stepper, event.slot, s.lane);
        /* A step that ended on a root missed it by the rounding of its time, on either side. */
        s.zero_band += fabs(series[1].at[s.lane] / stepper->scale.at[s.lane]) * 4 * DBL_EPSILON *
                       fabs(stepper->time.at[s.lane]);
        if (2 * fabs(value) - size.at[s.lane] > s.zero_band) {
            finder->side[s.lane] = sign * tb_sign(value);
            continue;
        }
        interval whole = {.width = stepper->reach.at[s.lane]};
        double scale = sign;
        for (unsigned j = 0; j <= s.order; j++, scale *= whole.width) {
            whole.c[j] = scale * series[j].at[s.lane];
        }
        scan(&s, &whole, 0);
    }
}
