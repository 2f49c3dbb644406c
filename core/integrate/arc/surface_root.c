#include "integrate/arc/surface_root.h"

#include "base/numeric.h"

enum { TOP = TB_LANES - 1 };
/* They bound the work on one step: its halvings, all its intervals, and the search for one root. */
enum { DEEPEST = 36, MOST_INTERVALS = 2048, NEWTON_STEPS = 60 };

/* What counts as zero, as a share of the expression's size in the step and of its terms' sizes. */
static const double zero_share = 1e-12;
/* How many times its last Legendre coefficients a series may be off by. */
static const double error_of_tail = 10;
/* Halving an interval makes a smooth expression's error thousands of times less. One that falls by
 * less than this is rounding, unless it is above that share of the size, as at a jump. */
static const double least_fall = 8, most_noise_share = 1e-7;
/* Of the step: how closely a root is placed. */
static const double precision = 1e-6;
/* Of half an interval: Newton's method leaves about the square of a last step this short. */
static const double last_newton_step = 1e-6;
/* Of an interval's change: a first value nearer zero may be the root that the step starts on. */
static const double start_margin = 1e-3;
/* Above 1, the slope outweighs all that the higher terms can add. The rest is a margin. */
static const double monotone_ratio = 1.25;

typedef struct {
    tb_orbit_arc *arc;
    tb_term expression;
    bool strict;
    double size, zero_band;
    unsigned intervals;
    bool has_states;
    tb_lanes states[TB_ORBIT_STATES]; /* as Legendre series */
    tb_surface_root found;
} search;

/* The expression on [from, from + width] of the step. */
typedef struct {
    tb_lanes values, series;
    double from, width;
    double change; /* a bound on its distance from its mean */
    double error;  /* the error of the values last evaluated */
} interval;

static void evaluate_scratch(const tb_orbit_arc *arc)
{
    tb_stages_run(&arc->stages, arc->scratch, arc->stages.now->of_time);
    tb_stages_run(&arc->stages, arc->scratch, arc->stages.now->of_surfaces);
}

double tb_surface_value(tb_orbit_arc *arc, uint32_t root, const double *states)
{
    for (int i = 0; i <= TB_ORBIT_STATES; i++) {
        tb_lanes_fill(&arc->scratch[i], states[i]);
    }
    evaluate_scratch(arc);
    return arc->tape->roots[root].weight * arc->scratch[arc->tape->roots[root].slot].at[0];
}

static void find_series(const search *s, interval *p)
{
    s->arc->kernels->orbit->transform(&p->series, tb_gauss_to_legendre, &p->values, 1);
    double change = 0;
    for (int j = 1; j <= TOP; j++) {
        change += fabs(p->series.at[j]);
    }
    p->change = change;
}

static void take_values(const search *s, interval *p, const tb_lanes *value)
{
    s->arc->kernels->series->scale(&p->values, s->expression.weight, &value[s->expression.slot], 1);
    find_series(s, p);
    p->error = error_of_tail * (fabs(p->series.at[TOP - 1]) + fabs(p->series.at[TOP]));
}

static void evaluate_afresh(search *s, interval *p)
{
    tb_orbit_arc *arc = s->arc;
    if (!s->has_states) {
        arc->kernels->orbit->transform(s->states, tb_gauss_to_legendre, arc->value,
                                       TB_ORBIT_STATES);
        s->has_states = true;
    }
    tb_lanes legendre[TB_LANES];
    for (int l = 0; l < TB_LANES; l++) {
        const double share = p->from + p->width * tb_gauss.time.at[l];
        arc->scratch[TB_ORBIT_STATES].at[l] = arc->start[TB_ORBIT_STATES] + arc->h * share;
        legendre[0].at[l] = 1;
        legendre[1].at[l] = 2 * share - 1;
    }
    for (int j = 1; j < TOP; j++) {
        const double rise = (2.0 * j + 1) / (j + 1), fall = j / (j + 1.0);
        for (int l = 0; l < TB_LANES; l++) {
            legendre[j + 1].at[l] =
                rise * legendre[1].at[l] * legendre[j].at[l] - fall * legendre[j - 1].at[l];
        }
    }
    arc->kernels->orbit->transform(arc->scratch, legendre, s->states, TB_ORBIT_STATES);
    evaluate_scratch(arc);
    take_values(s, p, arc->scratch);
}

/* Fills the series' value and first two derivatives at u, which runs from -1 to 1. */
static void sum_series(double *out, const tb_lanes *series, double u)
{
    double value[] = {1, u}, slope[] = {0, 1}, curvature[] = {0, 0}; /* by the degree's parity */
    out[0] = series->at[0] + series->at[1] * u;
    out[1] = series->at[1];
    out[2] = 0;
    _Pragma("GCC unroll 16") for (int j = 1; j < TOP; j++)
    {
        const int now = j % 2, next = 1 - now;
        curvature[next] += (2 * j + 1) * slope[now];
        slope[next] += (2 * j + 1) * value[now];
        value[next] = (2.0 * j + 1) / (j + 1) * u * value[now] - j / (j + 1.0) * value[next];
        out[0] += series->at[j + 1] * value[next];
        out[1] += series->at[j + 1] * slope[next];
        out[2] += series->at[j + 1] * curvature[next];
    }
}

/* Newton's method inside a bracket, on a monotone interval that changes sign. */
static void solve(search *s, const interval *p, double first, double last)
{
    double low = -1, high = 1;
    double u = (first + last) / (first - last);
    double at[3] = {0};
    for (int i = 0; i < NEWTON_STEPS; i++) {
        sum_series(at, &p->series, u);
        const double step = -at[0] / at[1];
        if (fabs(step) < last_newton_step) {
            u = tb_clamp(u + step, -1, 1);
            at[1] += step * at[2];
            break;
        }
        *(tb_sign(at[0]) == tb_sign(first) ? &low : &high) = u;
        u = u + step > low && u + step < high ? u + step : (low + high) / 2;
    }
    s->found.at = p->from + p->width * (u + 1) / 2;
    s->found.slope = 2 * at[1] / p->width;
    s->found.curvature = 4 * at[2] / (p->width * p->width);
}

/* The expression is plainly on that side from the start of the interval. */
static void note_side(search *s, const interval *p, int side)
{
    if (s->strict && side != s->found.side) {
        s->found.at = p->from;
    } else {
        s->found.side = side;
    }
}

static void cross_monotone(search *s, const interval *p)
{
    double even = 0, odd = 0;
    for (int j = 0; j < TB_LANES; j += 2) {
        even += p->series.at[j];
        odd += p->series.at[j + 1];
    }
    const double first = even - odd, last = even + odd, margin = s->zero_band + p->error;
    if (!s->strict && fabs(first) > margin + start_margin * p->change) {
        s->found.side = tb_sign(first);
    }
    const int side = s->found.side;
    if (side == 0) {
        s->found.side = fabs(last) > margin ? tb_sign(last) : 0;
    } else if (tb_sign(odd) != side && tb_sign(last) != side) {
        s->found.at = p->from;
        if (tb_sign(first) == side) {
            solve(s, p, first, last);
        }
    } else if (fabs(last) > margin) {
        note_side(s, p, tb_sign(last));
    }
}

static bool is_monotone(const search *s, const interval *p)
{
    double curvature = 0;
    for (int j = 2; j <= TOP; j++) {
        curvature += 0.5 * j * (j + 1) * fabs(p->series.at[j]);
    }
    const double slope = fabs(p->series.at[1]);
    return slope > monotone_ratio * curvature &&
           p->error <= tb_max(precision * slope / p->width, error_of_tail * s->zero_band);
}

static void allow_for_noise(search *s, const interval *half, const interval *whole)
{
    if (least_fall * half->error > whole->error && half->error < most_noise_share * s->size) {
        s->zero_band = tb_max(half->error, s->zero_band);
    }
}

static void scan(search *s, interval *p, unsigned depth)
{
    if (++s->intervals > MOST_INTERVALS || !isfinite(p->change)) {
        s->found.unresolved = true;
    } else if (fabs(p->series.at[0]) - p->change > s->zero_band + p->error) {
        note_side(s, p, tb_sign(p->series.at[0]));
    } else if (is_monotone(s, p) && (p->change > s->zero_band || depth == 0)) {
        cross_monotone(s, p);
    } else if (p->change <= s->zero_band) {
        s->found.touch = s->found.side != 0 ? tb_min(p->from, s->found.touch) : s->found.touch;
    } else if (depth < DEEPEST) {
        for (int half = 0; half < 2 && isinf(s->found.at) && !s->found.unresolved; half++) {
            interval inner = {
                .from = p->from + half * p->width / 2, .width = p->width / 2, .error = p->error};
            s->arc->kernels->orbit->transform(&inner.values, tb_gauss_to_half[half], &p->values, 1);
            find_series(s, &inner);
            if (inner.error > tb_max(precision * inner.change, error_of_tail * s->zero_band)) {
                evaluate_afresh(s, &inner);
                allow_for_noise(s, &inner, p);
            }
            scan(s, &inner, depth + 1);
        }
    }
}

/* An expression like r - R is near zero by cancellation, and is only as exact as its terms. */
static double size_of_terms(const tb_orbit_arc *arc, tb_term expression)
{
    const tb_op *op = &arc->tape->ops[expression.slot];
    double size = 0;
    for (uint32_t i = op->first; op->kind == TB_OP_SUM && i < op->first + op->count; i++) {
        const tb_term term = arc->tape->arguments[i];
        size += fabs(term.weight * arc->value[term.slot].at[0]);
    }
    return fabs(expression.weight) * size;
}

tb_surface_root tb_find_surface_root(tb_orbit_arc *arc, uint32_t root, int side, bool strict)
{
    search s;
    s.arc = arc;
    s.expression = arc->tape->roots[root];
    s.strict = strict;
    s.intervals = 0;
    s.has_states = false;
    s.found = (tb_surface_root){.at = INFINITY, .side = side, .touch = INFINITY};
    interval whole;
    whole.from = 0;
    whole.width = 1;
    take_values(&s, &whole, arc->value);
    s.size = fabs(whole.series.at[0]) + whole.change + size_of_terms(arc, s.expression);
    s.zero_band = zero_share * s.size;
    scan(&s, &whole, 0);
    return s.found;
}
