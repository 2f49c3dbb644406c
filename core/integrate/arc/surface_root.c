#include "integrate/arc/surface_root.h"

#include "base/numeric.h"

enum { TOP = TB_LANES - 1, DEEPEST = 36, MOST_PARTS = 2048, NEWTON_STEPS = 60 };

/* What counts as zero, as a share of the expression's size in the step and of its terms' sizes. */
static const double blur_share = 1e-12;
/* How many times its last Legendre coefficients a series may be off by. */
static const double error_of_tail = 10;
/* Halving a part makes a smooth expression's doubt thousands of times less. One that falls by less
 * than this is rounding, unless it is above that share of the expression's size, as at a jump. */
static const double least_fall = 8, most_noise_share = 1e-7;
/* Of the step: how closely a root is placed. */
static const double precision = 1e-6;

typedef struct {
    tb_orbit_arc *arc;
    tb_term expression;
    bool strict;
    double size, blur;
    unsigned parts;
    bool has_states;
    tb_lanes states[TB_ORBIT_STATES]; /* as Legendre series */
    tb_surface_root found;
} search;

/* The expression on [from, from + width] of the step. */
typedef struct {
    tb_lanes values, series;
    double from, width;
    double change; /* a bound on its distance from its mean */
    double doubt;  /* the error of the values last evaluated */
} part;

static int sign_of(double x)
{
    return (x > 0) - (x < 0);
}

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

static void find_series(const search *s, part *p)
{
    s->arc->kernels->orbit->transform(&p->series, tb_gauss_to_legendre, &p->values, 1);
    double change = 0;
    for (int j = 1; j <= TOP; j++) {
        change += fabs(p->series.at[j]);
    }
    p->change = change;
}

static void take_values(const search *s, part *p, const tb_lanes *value)
{
    s->arc->kernels->series->scale(&p->values, s->expression.weight, &value[s->expression.slot], 1);
    find_series(s, p);
    p->doubt = error_of_tail * (fabs(p->series.at[TOP - 1]) + fabs(p->series.at[TOP]));
}

static void evaluate_afresh(search *s, part *p)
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
    double value[] = {1, u}, slope[] = {0, 1}, nonlinearity[] = {0, 0}; /* by the degree's parity */
    out[0] = series->at[0] + series->at[1] * u;
    out[1] = series->at[1];
    out[2] = 0;
    _Pragma("GCC unroll 16") for (int j = 1; j < TOP; j++)
    {
        const int now = j % 2, next = 1 - now;
        nonlinearity[next] += (2 * j + 1) * slope[now];
        slope[next] += (2 * j + 1) * value[now];
        value[next] = (2.0 * j + 1) / (j + 1) * u * value[now] - j / (j + 1.0) * value[next];
        out[0] += series->at[j + 1] * value[next];
        out[1] += series->at[j + 1] * slope[next];
        out[2] += series->at[j + 1] * nonlinearity[next];
    }
}

/* Newton's method inside a bracket, on a monotone part that changes sign. */
static void solve(search *s, const part *p, double first, double last)
{
    double low = -1, high = 1;
    double u = (first + last) / (first - last);
    double at[3] = {0};
    for (int i = 0; i < NEWTON_STEPS; i++) {
        sum_series(at, &p->series, u);
        const double step = -at[0] / at[1];
        if (fabs(step) < 1e-6) {
            u = tb_clamp(u + step, -1, 1);
            at[1] += step * at[2];
            break;
        }
        *(sign_of(at[0]) == sign_of(first) ? &low : &high) = u;
        u = u + step > low && u + step < high ? u + step : (low + high) / 2;
    }
    s->found.at = p->from + p->width * (u + 1) / 2;
    s->found.slope = 2 * at[1] / p->width;
    s->found.nonlinearity = 4 * at[2] / (p->width * p->width);
}

/* The expression is plainly on that side from the start of the part. */
static void note_side(search *s, const part *p, int side)
{
    if (s->strict && side != s->found.side) {
        s->found.at = p->from;
    } else {
        s->found.side = side;
    }
}

static void cross_monotone(search *s, const part *p)
{
    double even = 0, odd = 0;
    for (int j = 0; j < TB_LANES; j += 2) {
        even += p->series.at[j];
        odd += p->series.at[j + 1];
    }
    const double first = even - odd, last = even + odd, margin = s->blur + p->doubt;
    /* Where a step starts on the surface, its first value says nothing of the side. */
    if (!s->strict && fabs(first) > margin + 1e-3 * p->change) {
        s->found.side = sign_of(first);
    }
    const int side = s->found.side;
    if (side == 0) {
        s->found.side = fabs(last) > margin ? sign_of(last) : 0;
    } else if (sign_of(odd) != side && sign_of(last) != side) {
        s->found.at = p->from;
        if (sign_of(first) == side) {
            solve(s, p, first, last);
        }
    } else if (fabs(last) > margin) {
        note_side(s, p, sign_of(last));
    }
}

static bool is_monotone(const search *s, const part *p)
{
    double nonlinearity = 0;
    for (int j = 2; j <= TOP; j++) {
        nonlinearity += 0.5 * j * (j + 1) * fabs(p->series.at[j]);
    }
    const double slope = fabs(p->series.at[1]);
    return slope > 1.25 * nonlinearity &&
           p->doubt <= tb_max(precision * slope / p->width, error_of_tail * s->blur);
}

static void allow_for_noise(search *s, const part *half, const part *whole)
{
    if (least_fall * half->doubt > whole->doubt && half->doubt < most_noise_share * s->size) {
        s->blur = tb_max(half->doubt, s->blur);
    }
}

static void scan(search *s, part *p, unsigned depth)
{
    if (++s->parts > MOST_PARTS || !isfinite(p->change)) {
        s->found.unresolved = true;
    } else if (fabs(p->series.at[0]) - p->change > s->blur + p->doubt) {
        note_side(s, p, sign_of(p->series.at[0]));
    } else if (is_monotone(s, p) && (p->change > s->blur || depth == 0)) {
        cross_monotone(s, p);
    } else if (p->change <= s->blur) {
        s->found.touch = s->found.side != 0 ? tb_min(p->from, s->found.touch) : s->found.touch;
    } else if (depth < DEEPEST) {
        for (int half = 0; half < 2 && isinf(s->found.at) && !s->found.unresolved; half++) {
            part inner = {
                .from = p->from + half * p->width / 2, .width = p->width / 2, .doubt = p->doubt};
            s->arc->kernels->orbit->transform(&inner.values, tb_gauss_to_half[half], &p->values, 1);
            find_series(s, &inner);
            if (inner.doubt > tb_max(precision * inner.change, error_of_tail * s->blur)) {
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
    s.parts = 0;
    s.has_states = false;
    s.found = (tb_surface_root){.at = INFINITY, .side = side, .touch = INFINITY};
    part whole;
    whole.from = 0;
    whole.width = 1;
    take_values(&s, &whole, arc->value);
    s.size = fabs(whole.series.at[0]) + whole.change + size_of_terms(arc, s.expression);
    s.blur = blur_share * s.size;
    scan(&s, &whole, 0);
    return s.found;
}
