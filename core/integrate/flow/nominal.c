/* The nominal trajectory over one step, by collocation at the Gauss nodes. */
#include "integrate/flow/step.h"

#include "base/numeric.h"
#include "integrate/flow/singularity.h"

#include <string.h>

/* A state with more noise than this share of itself is zero but for cancellation, and has no digits
 * to lose. */
static const double all_noise = 1e-3;
/* The Picard iteration leaves up to this share of the tolerance on a step of any length. So a
 * smaller gap is no reason to keep the next step short, if the spectra give none. */
static const double residual_share = 0.01;

void tb_step_linearise(tb_flow *flow)
{
    tb_jet *jet = &flow->jet;
    tb_linear_system *system = &flow->jacobian;
    tb_jet_linearise(jet);
    tb_rounding_begin(&flow->probes[0].rounding);
    for (size_t i = 0; i < flow->n; i++) {
        const tb_term root = jet->shape->tape.roots[i];
        const tb_lanes *gradient = jet->gradient + jet->shape->depends.start[root.slot];
        for (uint32_t e = system->pattern.start[i]; e < system->pattern.start[i + 1]; e++) {
            const double *at = gradient++->at;
            const double most = tb_max(fabs(at[2]), fabs(at[TB_LANES - 3]));
            system->strength[e] = isfinite(most) ? fabs(root.weight) * most : 0;
        }
    }
}

static void evaluate(const tb_flow *flow, tb_lanes *value, const bool *wanted)
{
    flow->kernels->tape->evaluate(&flow->jet.shape->tape, value, wanted);
}

/* Far from t = 0 a double misses a node's time by enough to matter. So the operations on time are
 * also evaluated at the double on the node's other side, and interpolated. */
static void correct_time_rounding(const tb_flow *flow, tb_lanes *value, const tb_rule *rule)
{
    const tb_tape *tape = &flow->jet.shape->tape;
    const double t = flow->map[flow->n * flow->terms];
    tb_lanes *beside = flow->beside;
    tb_lanes share;
    for (int l = 0; l < TB_LANES; l++) {
        const double held = value[flow->n].at[l];
        const double residual = flow->h * rule->time.at[l] - (held - t);
        beside[flow->n].at[l] = nextafter(held, copysign(INFINITY, residual));
        share.at[l] = residual / (beside[flow->n].at[l] - held);
    }
    evaluate(flow, beside, flow->fixed);
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        for (int l = 0; l < TB_LANES && flow->fixed[s]; l++) {
            value[s].at[l] += share.at[l] * (beside[s].at[l] - value[s].at[l]);
        }
    }
}

/* Sets the nodes' times, and evaluates all that depends on nothing else. */
static void set_times(const tb_flow *flow, tb_lanes *value, const tb_rule *rule)
{
    const double t = flow->map[flow->n * flow->terms];
    for (int l = 0; l < TB_LANES; l++) {
        value[flow->n].at[l] = t + flow->h * rule->time.at[l];
    }
    if (flow->any_fixed) {
        evaluate(flow, value, flow->fixed);
        if (DBL_EPSILON * fabs(t) > flow->tolerance * fabs(flow->h)) {
            correct_time_rounding(flow, value, rule);
        }
    }
}

static void read_rates(tb_flow *flow, const tb_lanes *value)
{
    const tb_term *roots = flow->jet.shape->tape.roots;
    for (size_t i = 0; i < flow->n; i++) {
        flow->kernels->series->scale(&flow->rate[i], flow->h * roots[i].weight,
                                     &value[roots[i].slot], 1);
    }
}

double tb_step_rate_noise(const tb_flow *flow, size_t state)
{
    return fabs(flow->h) * tb_rounding_of_root(&flow->probes[0].rounding, (uint32_t)state, 0);
}

/* The iteration starts from uniform motion. */
static void guess_arc(tb_flow *flow)
{
    tb_lanes *value = flow->jet.value;
    for (size_t q = 0; q < flow->jacobian.equation_count; q++) {
        const tb_equation *equation = &flow->jacobian.equations[q];
        const double start = flow->start[equation->state];
        tb_lanes_fill(&value[equation->state], start);
        if (equation->position != TB_ABSENT) {
            const double from = flow->start[equation->position];
            const double change = flow->h * equation->weight * start;
            for (int l = 0; l < TB_LANES; l++) {
                value[equation->position].at[l] = from + change * tb_gauss.time.at[l];
            }
        }
    }
}

/* Picard iteration, which leaves flow->rate. The couplings and the noise are those of the step
 * before, which is enough to say when to stop. */
static bool solve(tb_flow *flow)
{
    const tb_collocation_kernels *collocation = flow->kernels->collocation;
    tb_jet *jet = &flow->jet;
    const tb_term *roots = jet->shape->tape.roots;
    for (size_t i = 0; i < flow->n; i++) {
        flow->start[i] = flow->map[i * flow->terms];
        flow->size[i] = fabs(flow->start[i]);
    }
    guess_arc(flow);
    set_times(flow, jet->value, &tb_gauss);
    tb_step_scales(flow, &flow->jacobian, flow->size);
    const tb_iteration iteration =
        tb_step_iteration(flow, &flow->jacobian, flow->start, flow->noise);
    for (size_t i = 0; i < flow->n; i++) {
        flow->noise[i] = iteration.relative * flow->scale[i] + tb_step_rate_noise(flow, i);
    }
    evaluate(flow, jet->value, flow->varying);
    for (unsigned sweep = 1; sweep <= iteration.most_sweeps; sweep++) {
        const bool converged = collocation->relax(jet->value, flow->rate, roots, &iteration);
        evaluate(flow, jet->value, flow->varying);
        if (converged) {
            collocation->finish(jet->value, flow->rate, roots, &iteration);
            return tb_step_note_sweeps(flow, sweep);
        }
    }
    return tb_step_note_sweeps(flow, 0);
}

/* The dynamics are evaluated again between the nodes and on the ends. The two integrals differ by
 * about the real error, even when its cause is a small, fast term that the nodes do not resolve. */
static bool check(tb_flow *flow)
{
    const tb_collocation_kernels *collocation = flow->kernels->collocation;
    tb_step_measure(flow, flow->size, flow->rate, flow->start, flow->start);
    flow->singularity_ratio =
        tb_singularity_step_ratio(flow->kernels, flow->rate, flow->scale, flow->n);
    collocation->integrate(flow->check, &tb_lobatto, flow->start, flow->rate, flow->n);
    set_times(flow, flow->check, &tb_lobatto);
    evaluate(flow, flow->check, flow->varying);
    read_rates(flow, flow->check);
    collocation->total(flow->end, &tb_lobatto.weight, flow->start, flow->rate, flow->n);

    double worst = 0;
    for (size_t i = 0; i < flow->n; i++) {
        const double gap = fabs(flow->end[i] - flow->next[i * flow->terms]);
        if (!isfinite(gap)) {
            return tb_step_note_error(flow, NAN);
        }
        const double noise = tb_step_rate_noise(flow, i) + tb_quadrature_rounding * flow->size[i];
        worst = tb_max((gap - noise) / (flow->scale[i] + DBL_MIN / DBL_EPSILON), worst);
        const double size = tb_max(flow->scale[i], flow->recent[i]);
        if (gap < all_noise * size) {
            flow->rounding = tb_max(tb_min(gap, noise) / size, flow->rounding);
        }
    }
    if (worst > 0 && worst < residual_share * flow->tolerance) {
        worst = tb_min(tb_step_spectral_error(flow, 0, NULL).error, worst);
    }
    return tb_step_note_error(flow, worst) && tb_step_is_smooth(flow);
}

void tb_step_read_start(const tb_flow *flow, double *start)
{
    for (size_t i = 0; i <= flow->n; i++) {
        start[i] = flow->map[i * flow->terms];
    }
}

static bool solve_orbit(tb_flow *flow)
{
    tb_orbit_arc *arc = flow->orbit;
    double start[TB_ORBIT_STATES + 1];
    tb_step_read_start(flow, start);
    const double room = tb_orbit_arc_predict(arc, start, flow->h);
    flow->growth = tb_min(flow->growth, tb_arc_safety * room);
    if (!(room >= 1)) {
        return false;
    }
    tb_orbit_arc_set_times(arc);
    const tb_arc_outcome outcome = tb_orbit_arc_solve(arc, 0);
    flow->growth = tb_min(flow->growth, outcome.growth);
    if (!tb_step_note_error(flow, outcome.error)) {
        return false;
    }
    for (size_t i = 0; i < flow->n; i++) {
        flow->next[i * flow->terms] = arc->end[i];
    }
    if (flow->algebra->basis.variables > 0) {
        memcpy(flow->jet.value, arc->value, (flow->n + 1) * sizeof *arc->value);
        tb_jet_evaluate(&flow->jet);
        tb_step_linearise(flow);
        tb_field_spectrum_roughness(flow->roughness, &arc->spectrum, arc->distance, arc->sweep);
    }
    return true;
}

bool tb_step_nominal(tb_flow *flow)
{
    if (flow->orbit) {
        return solve_orbit(flow);
    }
    if (!solve(flow)) {
        return false;
    }
    flow->kernels->collocation->total(flow->end, &tb_gauss.weight, flow->start, flow->rate,
                                      flow->n);
    if (!tb_all_finite(flow->end, flow->n)) {
        return tb_step_note_error(flow, NAN);
    }
    for (size_t i = 0; i < flow->n; i++) {
        flow->next[i * flow->terms] = flow->end[i];
    }
    tb_step_linearise(flow);
    return check(flow);
}
