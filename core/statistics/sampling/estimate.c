#include "statistics/sampling/estimate.h"

#include "base/numeric.h"

#include <string.h>

/* With these constants 99% of errors should be within the claim. `make calibrate` checks it. */

/* Student's t for 99% is 3.5 with eight replicates; they are not normal, least of all when small.
 */
static const double standard_errors = 4, small_sample = 8;
/* What a control variate leaves lies in the tails, so its replicates are skewed at any size. */
static const double standard_errors_of_residual = 8;
/* Smooth outputs give 2.8. Replicates that agree much better than last time do so by chance. */
static const double most_gain_per_doubling = 3;
/* Errors of this many samples' worth may not show in the replicates' spread: at the edge of a lost
 * region, and in the tails of a map. */
static const double unseen_samples = 8;
/* Replicates may all hold the same count of a discrete value, and so all be off by the same part of
 * one. That hides at most this many of its draws, 99 times in 100. */
static const double unseen_counts = 4;
/* Until each replicate has seen an input's rarest feature twice, nothing is claimed. */
static const double samples_per_rarity = 2 * TB_REPLICATES;
/* The distributions' quantile functions are tabulated to about this. */
static const double least_error = 1e-7;
static const double largest_error = 1e100;

double tb_estimate_bytes(size_t outputs, unsigned moments, bool with_elements)
{
    return sizeof(tb_estimate) +
           (with_elements ? 4 : 2) * tb_replicate_sums_bytes(outputs, moments) +
           2 * tb_moment_set_bytes(outputs, moments);
}

bool tb_estimate_init(tb_estimate *estimate, tb_arena *arena, const tb_basis *basis,
                      bool with_elements)
{
    *estimate = (tb_estimate){.centre = TB_NEW(arena, double, basis->variables)};
    estimate->rounding = TB_NEW(arena, double, basis->variables);
    estimate->exact = TB_NEW(arena, double, tb_basis_terms(basis));
    estimate->means = TB_NEW(arena, double, tb_basis_terms(basis));
    return tb_replicate_sums_init(&estimate->real, arena, basis) &&
           tb_replicate_sums_init(&estimate->paired, arena, basis) &&
           (!with_elements || (tb_replicate_sums_init(&estimate->many, arena, basis) &&
                               tb_replicate_sums_init(&estimate->many_map, arena, basis)));
}

typedef struct {
    tb_control_variate control;
    bool uses_map; /* its exact means */
    tb_error_estimate real, many;
} estimator;

static void combine(double *means, const tb_estimate *e, const estimator *way,
                    const tb_basis *basis, size_t terms)
{
    const bool elements = way->control == TB_CONTROL_ELEMENTS;
    const size_t exact = way->uses_map ? basis->first[e->exact_rank + 1] : 0;
    const tb_replicate_sums *map = elements ? &e->many_map : &e->paired;
    for (size_t m = 0; m < terms; m++) {
        means[m] = e->real.total[m] / e->real.samples;
        if (elements) {
            means[m] += e->many.total[m] / e->many.samples - e->paired.total[m] / e->paired.samples;
        }
        if (m < exact) {
            means[m] += e->exact[m] - map->total[m] / map->samples;
        }
    }
}

/* Turns means[monomial to degree 2] into central ones. False unless they could be a distribution's.
 */
static bool centralise(double *means, double *scale, const double *rounding, size_t outputs)
{
    const double weight = means[0];
    bool sound = weight > 0;
    for (size_t i = 0; i < outputs; i++) {
        means[1 + i] /= weight;
    }
    for (size_t i = 0, m = 1 + outputs; i < outputs; i++) {
        const double *variance = &means[m], noise = rounding[i] * rounding[i];
        for (size_t j = i; j < outputs; j++, m++) {
            means[m] = means[m] / weight - means[1 + i] * means[1 + j];
        }
        scale[i] = *variance > noise ? 1 / sqrt(*variance) : 0;
        sound = sound && isfinite(*variance) && *variance >= -noise;
    }
    return sound;
}

static tb_error_estimate widen(tb_error_estimate error, double samples, bool of_residual,
                               double unseen)
{
    const double factor = tb_max(standard_errors * (1 + small_sample / sqrt(samples)),
                                 of_residual ? standard_errors_of_residual : 0);
    return (tb_error_estimate){tb_max(factor * error.mean, unseen),
                               tb_max(factor * error.covariance, unseen)};
}

/* How far the control variate is from the real outputs, in the units of an error. */
static double size_of_residual(const tb_estimate *e, const double *scale, size_t outputs)
{
    const double *real = e->real.total, *paired = e->paired.total;
    double most = 0;
    for (size_t i = 0, m = 1 + outputs; i < outputs; m += outputs - i, i++) {
        most = tb_max(fabs(real[1 + i] - paired[1 + i]) * scale[i], most);
        most = tb_max(fabs(real[m] - paired[m]) * scale[i] * scale[i], most);
    }
    return tb_max(most / e->real.samples, e->control_error);
}

static void measure(estimator *way, const tb_estimate *e, const tb_basis *basis,
                    const tb_design *design, double *scratch)
{
    const size_t outputs = basis->variables;
    double *central = scratch, *scale = scratch + basis->first[3];
    combine(central, e, way, basis, basis->first[3]);
    if (!centralise(central, scale, e->rounding, outputs)) {
        way->real = (tb_error_estimate){INFINITY, INFINITY};
        return;
    }
    const double tails = way->uses_map ? e->map_error * unseen_samples : 0;
    const double edge = e->losses.failed + e->losses.missed > 0 ? unseen_samples / central[0] : 0;
    const tb_replicate_sums *paired = way->control == TB_CONTROL_NONE ? NULL : &e->paired;
    const double jumps = design->has_jumps ? unseen_counts * design->rarity : 0;
    const double unseen = edge + (way->control == TB_CONTROL_MAP ? tails : 0) +
                          jumps * (paired ? size_of_residual(e, scale, outputs) : 1);
    way->real = widen(tb_replicates_error(&e->real, paired, central, central[0], scale, outputs),
                      e->real.samples, paired != NULL, unseen / e->real.samples);
    if (way->control == TB_CONTROL_ELEMENTS) {
        way->many = widen(tb_replicates_error(&e->many, way->uses_map ? &e->many_map : NULL,
                                              central, central[0], scale, outputs),
                          e->many.samples, way->uses_map,
                          (tails + jumps * (way->uses_map ? e->map_error : 1)) / e->many.samples);
    }
}

static tb_error_estimate total_error(const estimator *way)
{
    return (tb_error_estimate){hypot(way->real.mean, way->many.mean),
                               hypot(way->real.covariance, way->many.covariance)};
}

static const estimator *better(const estimator *a, const estimator *b)
{
    return tb_worst_error(total_error(b)) < tb_worst_error(total_error(a)) ? b : a;
}

static void limit_gain(estimator *way, tb_estimate *e)
{
    const bool controlled = way->control != TB_CONTROL_NONE;
    const double now = tb_worst_error(way->real), before = e->earlier_spread[controlled];
    e->spread[controlled] = now;
    if (now > 0 && isfinite(before) && before > most_gain_per_doubling * now) {
        const double factor = before / (most_gain_per_doubling * now);
        way->real = (tb_error_estimate){factor * way->real.mean, factor * way->real.covariance};
    }
}

void tb_estimate_assess(tb_estimate *e, const tb_basis *basis, const tb_design *design,
                        double *scratch)
{
    const double rarity = design->rarity;
    if (e->real.samples > e->samples) {
        memcpy(e->earlier_spread, e->spread, sizeof e->spread);
    }
    estimator plain = {.control = TB_CONTROL_NONE};
    estimator controlled = {.control = e->control.kind,
                            .uses_map = e->control.kind == TB_CONTROL_MAP};
    measure(&plain, e, basis, design, scratch);
    measure(&controlled, e, basis, design, scratch);
    if (e->control.kind == TB_CONTROL_ELEMENTS && e->exact_rank > 0) {
        estimator both = {.control = TB_CONTROL_ELEMENTS, .uses_map = true};
        measure(&both, e, basis, design, scratch);
        controlled = *better(&controlled, &both);
    }
    limit_gain(&plain, e);
    limit_gain(&controlled, e);
    const estimator *best = better(&plain, &controlled);
    combine(e->means, e, best, basis, tb_basis_terms(basis));
    const tb_error_estimate error = total_error(best);
    const bool too_few = e->real.samples < samples_per_rarity * rarity;
    e->lost_share = e->lost_weight / e->real.samples;
    const double least = too_few ? 1 : tb_max(e->lost_share, rarity > 0 ? least_error : 0);
    const bool helps = tb_worst_error(controlled.real) < tb_worst_error(plain.real);
    e->error = (tb_error_estimate){tb_clamp(error.mean, least, largest_error),
                                   tb_clamp(error.covariance, least, largest_error)};
    e->real_error = tb_max(tb_worst_error(helps ? controlled.real : plain.real), too_few);
    e->many_error = helps ? tb_worst_error(controlled.many) : 0;
    e->first_real_error = e->first_real_error > 0 ? e->first_real_error : e->real_error;
    e->first_many_error = e->first_many_error > 0 ? e->first_many_error : e->many_error;
    e->used = best->control;
    e->samples = e->real.samples;
    e->lost = e->losses;
}

void tb_estimate_moments(tb_moments *out, const tb_estimate *estimate,
                         const tb_moment_layout *layout, double *scratch)
{
    const tb_basis *basis = &layout->basis;
    const size_t outputs = basis->variables;
    tb_moment_sums_centralise(scratch, layout, estimate->means);
    for (size_t i = 0; i < outputs; i++) {
        const double variance = scratch[tb_basis_raise(basis, i)[1 + i]];
        const bool constant = variance <= estimate->rounding[i] * estimate->rounding[i];
        for (size_t m = basis->first[2]; constant && m < tb_basis_terms(basis); m++) {
            scratch[m] = layout->exponents[m * outputs + i] > 0 ? 0 : scratch[m];
        }
    }
    tb_moments_unpack(out, layout, scratch);
}
