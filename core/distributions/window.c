#include "distributions/window.h"

#include "base/error.h"
#include "distributions/panel.h"

#include <math.h>

#define PANEL_FALL 10   /* how far the density's logarithm may change over one panel */
#define NEGLIGIBLE 48   /* a fall of the logarithm that ends the walk */
#define SLIVER 0x1p-60L /* of the window's width: what is left at a singular end is one node */

enum { LEAST_PANELS = 5, MOST_NODES = 4096, BASE_BITS = 448 };

typedef struct {
    long double distance, weight; /* from the near end; relative to the density there */
} node;

/* A walk from the near end of a window outwards, laying panels of nodes. */
typedef struct {
    const tb_variate *whole;
    const tb_family_entry *family;
    int side;          /* the direction */
    long double near;  /* an offset */
    long double width; /* for a discrete law, the number of values */
    long double done;  /* the distance covered */
    long double ahead; /* what is left to the end of the support, kept apart for its digits */
    long double level; /* the density's logarithm at the near end */
    tb_panel_rule legendre;
    node *nodes;
    size_t count;
} walk;

static tb_spot spot_at(const walk *w, long double step)
{
    const long double offset = w->near + w->side * (w->done + step);
    return w->side > 0 ? (tb_spot){offset, offset - w->whole->least, w->ahead - step}
                       : (tb_spot){offset, w->ahead - step, w->whole->most - offset};
}

static long double log_density(const walk *w, long double step)
{
    const tb_spot at = spot_at(w, step);
    return w->family->log_density(w->whole, &at) - w->level;
}

static void add_node(walk *w, long double step, long double weight)
{
    w->nodes[w->count] = (node){w->done + step, weight * expl(log_density(w, step))};
    w->count += w->nodes[w->count].weight > 0;
}

static void add_panel(walk *w, long double step)
{
    const bool discrete = w->whole->discrete;
    if (discrete && step < 2 * TB_PANEL_NODES) {
        for (int k = 0; k < (int)step; k++) {
            add_node(w, k, 1);
        }
        return;
    }
    tb_panel_rule rule = w->legendre;
    if (discrete) {
        tb_panel_rule_init(&rule, step);
    }
    for (int i = 0; i < TB_PANEL_NODES; i++) {
        add_node(w, step * rule.nodes[i] - (discrete ? 0.5L : 0), step * rule.weights[i]);
    }
}

/* The density's power at the end ahead, plus 1, or 0 if the density is smooth there. */
static long double singular_power(const walk *w)
{
    const tb_law_shape *shape = &w->whole->shape;
    if (shape->family == TB_TRIANGULAR) {
        return 2;
    }
    const bool singular = shape->family == TB_BETA || shape->family == TB_GAMMA;
    return singular && isfinite(w->ahead) ? shape->numbers[w->side > 0] : 0;
}

/* A panel keeps its distance from singular ends, and does not straddle a kink. */
static long double longest_step(const walk *w)
{
    const tb_law_shape *shape = &w->whole->shape;
    const tb_spot here = spot_at(w, 0);
    long double step = fminl(w->width / LEAST_PANELS, w->width - w->done);
    if (shape->family == TB_BETA || shape->family == TB_GAMMA) {
        step = fminl(step, 2 * (w->side > 0 ? here.above_least : here.below_most));
    }
    if (shape->family == TB_TRIANGULAR) {
        const long double kink = w->side * (shape->numbers[0] - here.offset);
        step = kink > 0x1p-56L ? fminl(step, kink) : step;
    }
    return singular_power(w) > 0 ? fminl(step, 0.7L * w->ahead) : step;
}

static long double choose_step(const walk *w, long double wish)
{
    const bool discrete = w->whole->discrete;
    const long double here = log_density(w, 0);
    long double step = fminl(wish, longest_step(w));
    while (step > discrete && fabsl(log_density(w, step - discrete) - here) > PANEL_FALL) {
        step /= 2;
    }
    return discrete ? fmaxl(floorl(step), 1) : step;
}

/* False if the nodes run out. */
static bool lay_panels(walk *w)
{
    const long double power = singular_power(w);
    const bool to_the_end = power > 0 && w->width == w->ahead;
    long double step = 2 * w->whole->sigma;
    long double peak = -INFINITY;
    while (w->count + (size_t)2 * TB_PANEL_NODES < MOST_NODES) {
        step = choose_step(w, 3 * step);
        if (!(step > 0)) {
            return w->count > 0;
        }
        add_panel(w, step);
        w->done += step, w->ahead -= step;
        if (to_the_end && w->ahead < SLIVER * w->width) {
            add_node(w, 0, w->ahead / power);
            return true;
        }
        if (!to_the_end && w->done >= w->width) {
            return true;
        }
        /* What the rest adds to the highest moment. */
        const long double rest = log_density(w, 0) + TB_MAX_TABLE_DEGREE * logl(w->done) +
                                 (to_the_end ? logl(w->ahead / fminl(power, 1)) : 0);
        if (rest < peak - NEGLIGIBLE) {
            return true;
        }
        peak = fmaxl(peak, rest);
    }
    return false;
}

static tb_status make_rule(walk *w, tb_arena *arena, const tb_variate *whole,
                           const tb_window *window, tb_error *error)
{
    const int side = window->far < window->near ? -1 : 1;
    const long double near = window->near;
    *w = (walk){.whole = whole,
                .family = tb_family_find(whole->shape.family),
                .side = side,
                .near = near,
                .width = fabsl(window->far - near) + whole->discrete,
                .ahead = side > 0 ? whole->most - near : near - whole->least,
                .nodes = TB_RESERVE(arena, node, MOST_NODES)};
    if (!w->nodes) {
        return TB_FAIL_MEMORY(error);
    }
    w->level = log_density(w, 0);
    tb_panel_rule_init(&w->legendre, INFINITY);
    if (!isfinite(w->level) || !lay_panels(w)) {
        return TB_FAIL(error, TB_INVALID, "This distribution is too extreme to divide further.");
    }
    return TB_OK;
}

static void weigh(tb_window *window, long double *log_mass, const walk *w)
{
    long double mass = 0, first = 0, second = 0;
    for (size_t i = 0; i < w->count; i++) {
        mass += w->nodes[i].weight;
        first += w->nodes[i].weight * w->nodes[i].distance;
    }
    for (size_t i = 0; i < w->count; i++) {
        const long double deviation = w->nodes[i].distance - first / mass;
        second += w->nodes[i].weight * deviation * deviation;
    }
    window->shift = w->side * first / mass;
    window->sigma = (double)sqrtl(second / mass);
    *log_mass = w->level + logl(mass);
}

tb_status tb_window_weigh(tb_window *window, long double *log_mass, const tb_variate *whole,
                          tb_error *error)
{
    tb_arena arena = {0};
    walk w;
    const tb_status status = make_rule(&w, &arena, whole, window, error);
    if (status == TB_OK) {
        weigh(window, log_mass, &w);
    }
    tb_arena_free(&arena);
    return status;
}

/* With few nodes, the Hankel matrix's last pivots rest on the lightest. */
static mpfr_prec_t precision_for(const walk *w)
{
    long double lightest = 1;
    for (size_t i = 0; i < w->count && w->count <= TB_MAX_TABLE_DEGREE; i++) {
        lightest = fminl(lightest, w->nodes[i].weight);
    }
    return BASE_BITS - ilogbl(lightest);
}

/* The sums are exact for the nodes as they stand, so the moments are those of a true law. */
static void sum_powers(tb_raw_moments *raw, const walk *w, long double shift, mpfr_ptr term)
{
    MPFR_DECL_INIT(deviation, 64);
    for (size_t i = 0; i < w->count; i++) {
        mpfr_set_ld(deviation, w->side * w->nodes[i].distance - shift, MPFR_RNDN);
        mpfr_set_ld(term, w->nodes[i].weight, MPFR_RNDN);
        for (unsigned k = 0; k <= raw->degree; k++) {
            mpfr_add(raw->moments + k, raw->moments + k, term, MPFR_RNDN);
            mpfr_mul(term, term, deviation, MPFR_RNDN);
        }
    }
    for (unsigned k = raw->degree + 1; k-- > 0;) {
        mpfr_div(raw->moments + k, raw->moments + k, raw->moments, MPFR_RNDN);
    }
}

tb_status tb_window_expand(tb_raw_moments *raw, const tb_law *law, unsigned degree, tb_error *error)
{
    tb_variate whole;
    if (!tb_variate_init(&whole, law) || !tb_family_find(whole.shape.family)->log_density) {
        return TB_FAIL(error, TB_INVALID, "This distribution takes no window. Leave it zero.");
    }
    walk w;
    TB_TRY(make_rule(&w, &raw->reals.arena, &whole, &law->window, error));
    raw->reals.precision = precision_for(&w);
    raw->degree = degree;
    raw->atoms = w.count <= TB_MAX_TABLE_DEGREE ? (unsigned)w.count : 0;
    raw->moments = tb_reals_new(&raw->reals, degree + 1);
    mpfr_ptr term = tb_reals_new(&raw->reals, 1);
    if (!raw->moments || !term) {
        return TB_FAIL_MEMORY(error);
    }
    sum_powers(raw, &w, law->window.shift, term);
    return TB_OK;
}
