#include "distributions/truncation.h"

#include "base/error.h"

#include <math.h>

#define PANEL_FALL 10    /* how far the density's logarithm may change over one panel */
#define NEGLIGIBLE 48    /* a fall of the logarithm that ends the rule: e^-48 is below 2^-64 */
#define SLIVER 0x1p-60L  /* of the window's width: what is left at a singular end is one node */
#define GRADING 0.7L     /* the share of the way to a singular end that one panel may cover */
#define AT_KINK 0x1p-56L /* a panel that starts this near the kink is on it, but for rounding */
#define ROOT_GAP 0.02L   /* less than the distance between any two roots of a panel's polynomial */
#define NEWTON_TOLERANCE 1e-12L /* of a step, which leaves an error of about its square */

enum {
    PANEL_NODES = 20,
    LEAST_PANELS = 5, /* across a finite window: more nodes than a table has moments */
    MOST_NODES = 4096,
    MOST_NEWTON_STEPS = 40,
    BASE_BITS = 448, /* for the moments' sums and their Hankel factor */
};

/* A Gauss rule on [0, 1], with weights that sum to 1. */
typedef struct {
    long double nodes[PANEL_NODES], weights[PANEL_NODES];
} panel_rule;

typedef struct {
    long double value, slope, before; /* `before` is the value of the polynomial a degree lower */
} evaluation;

/* Gram's monic polynomial on [-1, 1], by its recurrence. */
static evaluation evaluate(const long double *recurrence, long double x)
{
    evaluation now = {x, 1, 1};
    long double slope_before = 0;
    for (int k = 1; k < PANEL_NODES; k++) {
        const evaluation next = {x * now.value - recurrence[k] * now.before,
                                 now.value + x * now.slope - recurrence[k] * slope_before,
                                 now.value};
        slope_before = now.slope;
        now = next;
    }
    return now;
}

/* With the larger roots divided out, Newton's method falls steadily to the next. */
static long double next_root(const long double *recurrence, const long double *roots, int found)
{
    long double x = found ? roots[found - 1] - ROOT_GAP : 1;
    long double change = 1;
    for (int step = 0; step < MOST_NEWTON_STEPS && fabsl(change) > NEWTON_TOLERANCE; step++) {
        const evaluation at = evaluate(recurrence, x);
        long double poles = 0;
        for (int i = 0; i < found; i++) {
            poles += 2 * x / (x * x - roots[i] * roots[i]);
        }
        change = at.value / (at.slope - at.value * poles);
        x -= change;
    }
    return x;
}

/* For the mean over the midpoints of `cells` equal cells, at least 2 PANEL_NODES of them. With
 * infinitely many it is Legendre's rule. */
static void panel_rule_init(panel_rule *rule, long double cells)
{
    long double recurrence[PANEL_NODES] = {0};
    long double norm = 1;
    for (int k = 1; k < PANEL_NODES; k++) {
        const long double square = k * k;
        recurrence[k] = square * (1 - square / (cells * cells)) / (4 * square - 1);
        norm *= recurrence[k];
    }
    long double roots[PANEL_NODES / 2] = {0};
    for (int i = 0; i < PANEL_NODES / 2; i++) {
        roots[i] = next_root(recurrence, roots, i);
        const evaluation at = evaluate(recurrence, roots[i]);
        rule->nodes[i] = (1 - roots[i]) / 2;
        rule->nodes[PANEL_NODES - 1 - i] = (1 + roots[i]) / 2;
        rule->weights[i] = rule->weights[PANEL_NODES - 1 - i] = norm / (at.slope * at.before);
    }
}

typedef struct {
    long double distance, weight; /* from the near end; relative to the density there */
} node;

/* A composite Gauss rule, whose panels are laid from the near end of a window outwards. */
typedef struct {
    const tb_variate *whole;
    const tb_family_entry *family;
    int side;          /* the direction */
    long double near;  /* an offset */
    long double width; /* for a discrete distribution, the number of values */
    long double done;  /* the distance covered */
    long double ahead; /* what is left to the end of the support, kept apart for its digits */
    long double level; /* the density's logarithm at the near end */
    panel_rule legendre;
    node *nodes;
    size_t count;
} quadrature;

static tb_abscissa abscissa_at(const quadrature *q, long double step)
{
    const long double offset = q->near + q->side * (q->done + step);
    return q->side > 0 ? (tb_abscissa){offset, offset - q->whole->least, q->ahead - step}
                       : (tb_abscissa){offset, q->ahead - step, q->whole->most - offset};
}

static long double log_density(const quadrature *q, long double step)
{
    const tb_abscissa at = abscissa_at(q, step);
    return q->family->log_density(q->whole, &at) - q->level;
}

static void add_node(quadrature *q, long double step, long double weight)
{
    q->nodes[q->count] = (node){q->done + step, weight * expl(log_density(q, step))};
    q->count += q->nodes[q->count].weight > 0;
}

static void add_panel(quadrature *q, long double step)
{
    const bool discrete = q->whole->discrete;
    if (discrete && step < 2 * PANEL_NODES) {
        for (int k = 0; k < (int)step; k++) {
            add_node(q, k, 1);
        }
        return;
    }
    panel_rule rule = q->legendre;
    if (discrete) {
        panel_rule_init(&rule, step);
    }
    for (int i = 0; i < PANEL_NODES; i++) {
        add_node(q, step * rule.nodes[i] - (discrete ? 0.5L : 0), step * rule.weights[i]);
    }
}

/* The density's power at the end ahead, plus 1, or 0 if the density is smooth there. */
static long double singular_power(const quadrature *q)
{
    return q->whole->end_powers[q->side > 0];
}

/* A panel keeps its distance from singular ends, and does not straddle a kink. */
static long double longest_step(const quadrature *q)
{
    const tb_abscissa here = abscissa_at(q, 0);
    long double step = fminl(q->width / LEAST_PANELS, q->width - q->done);
    if (q->whole->branch_points) {
        step = fminl(step, 2 * (q->side > 0 ? here.above_least : here.below_most));
    }
    const long double kink = q->side * (q->whole->kink - here.offset);
    step = kink > AT_KINK ? fminl(step, kink) : step;
    return singular_power(q) > 0 ? fminl(step, GRADING * q->ahead) : step;
}

static long double choose_step(const quadrature *q, long double wish)
{
    const bool discrete = q->whole->discrete;
    const long double here = log_density(q, 0);
    long double step = fminl(wish, longest_step(q));
    while (step > discrete && fabsl(log_density(q, step - discrete) - here) > PANEL_FALL) {
        step /= 2;
    }
    return discrete ? fmaxl(floorl(step), 1) : step;
}

/* False if the nodes run out. */
static bool lay_panels(quadrature *q)
{
    const long double power = singular_power(q);
    const bool to_the_end = power > 0 && q->width == q->ahead;
    long double step = 2 * q->whole->sigma;
    long double peak = -INFINITY;
    const double tail_index = q->whole->tail_index > 0 ? q->whole->tail_index : INFINITY;
    const double degree = fmin(ceil(tail_index) - 1, TB_MAX_TABLE_DEGREE);
    while (q->count + (size_t)2 * PANEL_NODES < MOST_NODES) {
        step = choose_step(q, 3 * step);
        if (!(step > 0)) {
            return q->count > 0;
        }
        add_panel(q, step);
        q->done += step, q->ahead -= step;
        if (to_the_end && q->ahead < SLIVER * q->width) {
            add_node(q, 0, q->ahead / power);
            return true;
        }
        if (!to_the_end && q->done >= q->width) {
            return true;
        }
        /* What the rest adds to the highest moment. */
        const long double rest = log_density(q, 0) + degree * logl(q->done) +
                                 (to_the_end ? logl(q->ahead / fminl(power, 1)) : 0);
        if (rest < peak - NEGLIGIBLE) {
            return true;
        }
        peak = fmaxl(peak, rest);
    }
    return false;
}

static tb_status make_rule(quadrature *q, tb_arena *arena, const tb_variate *whole,
                           const tb_window *window, tb_error *error)
{
    const int side = window->far < window->near ? -1 : 1;
    const long double near = window->near;
    *q = (quadrature){.whole = whole,
                      .family = tb_family_find(whole->shape.family),
                      .side = side,
                      .near = near,
                      .width = fabsl(window->far - near) + whole->discrete,
                      .ahead = side > 0 ? whole->most - near : near - whole->least,
                      .nodes = TB_RESERVE(arena, node, MOST_NODES)};
    if (!q->nodes) {
        return TB_FAIL_MEMORY(error);
    }
    q->level = log_density(q, 0);
    panel_rule_init(&q->legendre, INFINITY);
    if (!isfinite(q->level) || !lay_panels(q)) {
        return TB_FAIL(error, TB_INVALID, "This distribution is too extreme to split further.");
    }
    return TB_OK;
}

static void measure(tb_window *window, long double *log_mass, const quadrature *q)
{
    long double mass = 0, first = 0, second = 0;
    for (size_t i = 0; i < q->count; i++) {
        mass += q->nodes[i].weight;
        first += q->nodes[i].weight * q->nodes[i].distance;
    }
    for (size_t i = 0; i < q->count; i++) {
        const long double deviation = q->nodes[i].distance - first / mass;
        second += q->nodes[i].weight * deviation * deviation;
    }
    window->shift = q->side * first / mass;
    window->sigma = (double)sqrtl(second / mass);
    *log_mass = q->level + logl(mass);
}

tb_status tb_truncation_measure(tb_window *window, long double *log_mass, const tb_variate *whole,
                                tb_error *error)
{
    tb_arena arena = {0};
    quadrature q;
    const tb_status status = make_rule(&q, &arena, whole, window, error);
    if (status == TB_OK) {
        measure(window, log_mass, &q);
    }
    tb_arena_free(&arena);
    return status;
}

/* With few nodes, the Hankel matrix's last pivots rest on the lightest. */
static mpfr_prec_t precision_for(const quadrature *q)
{
    long double lightest = 1;
    for (size_t i = 0; i < q->count && q->count <= TB_MAX_TABLE_DEGREE; i++) {
        lightest = fminl(lightest, q->nodes[i].weight);
    }
    return BASE_BITS - ilogbl(lightest);
}

/* The sums are exact for the nodes as they stand, so some distribution has these moments. */
static void sum_powers(tb_raw_moments *raw, const quadrature *q, long double shift, mpfr_ptr term)
{
    MPFR_DECL_INIT(deviation, 64);
    for (size_t i = 0; i < q->count; i++) {
        mpfr_set_ld(deviation, q->side * q->nodes[i].distance - shift, MPFR_RNDN);
        mpfr_set_ld(term, q->nodes[i].weight, MPFR_RNDN);
        for (unsigned k = 0; k <= raw->degree; k++) {
            mpfr_add(raw->moments + k, raw->moments + k, term, MPFR_RNDN);
            mpfr_mul(term, term, deviation, MPFR_RNDN);
        }
    }
    for (unsigned k = raw->degree + 1; k-- > 0;) {
        mpfr_div(raw->moments + k, raw->moments + k, raw->moments, MPFR_RNDN);
    }
}

tb_status tb_truncation_moments(tb_raw_moments *raw, const tb_law *law, unsigned degree,
                                tb_error *error)
{
    tb_variate whole;
    if (!tb_variate_init(&whole, law) || !tb_family_find(whole.shape.family)->log_density) {
        return TB_FAIL(error, TB_INVALID, "This distribution takes no window. Leave it zero.");
    }
    quadrature q;
    TB_TRY(make_rule(&q, &raw->storage.arena, &whole, &law->window, error));
    raw->storage.precision = precision_for(&q);
    raw->degree = degree;
    raw->atoms = q.count <= TB_MAX_TABLE_DEGREE ? (unsigned)q.count : 0;
    raw->moments = tb_mpfr_new(&raw->storage, degree + 1);
    mpfr_ptr term = tb_mpfr_new(&raw->storage, 1);
    if (!raw->moments || !term) {
        return TB_FAIL_MEMORY(error);
    }
    sum_powers(raw, &q, law->window.shift, term);
    return TB_OK;
}
