/* Error estimates for one step. */
#include "integrate/flow/step.h"

#include "base/numeric.h"

#include <string.h>

/* Noise has a flat spectrum: its last two coefficients are rarely under this share of the two
 * before. */
static const double least_fall_of_noise = 0.4;
/* Of the tolerance: a smaller error lets the step grow as much as it ever may. */
static const double negligible_error = 1e-10;

/* Of the tolerance: a sweep that changes less is the last. By then each change is far below the one
 * before, and so is the error left. */
static const double last_change = 0.3;
/* Of TB_MOST_SWEEPS. More mean that the iterates first grow large, which costs digits. */
static const double usual_sweeps = 0.75;
/* What is left of a step whose iteration diverged, and of one whose error is not finite. */
static const double after_divergence = 0.3, after_overflow = 0.25;
/* Of the tail's square, and of the tail's extrapolation. Fitted to the real errors of orbits. */
static const double error_of_square = 1e-3, error_of_fall = 0.05;

tb_iteration tb_step_iteration(const tb_flow *flow, const tb_linear_system *system,
                               const double *start, const double *absolute)
{
    return (tb_iteration){.states = flow->n,
                          .equation_count = system->equation_count,
                          .equations = system->equations,
                          .step = flow->h,
                          .start = start,
                          .absolute = absolute,
                          .relative = tb_max(last_change * flow->tolerance, tb_quadrature_rounding),
                          .most_sweeps = TB_MOST_SWEEPS};
}

bool tb_step_reject(tb_flow *flow, double fraction)
{
    flow->growth = tb_min(flow->growth, fraction);
    return false;
}

bool tb_step_note_sweeps(tb_flow *flow, unsigned sweeps)
{
    if (sweeps == 0) {
        return tb_step_reject(flow, after_divergence);
    }
    flow->growth = tb_min(flow->growth, usual_sweeps * TB_MOST_SWEEPS / sweeps);
    return true;
}

bool tb_step_note_error(tb_flow *flow, double error)
{
    if (!isfinite(error)) {
        return tb_step_reject(flow, after_overflow);
    }
    flow->error = tb_max(flow->error, error / flow->tolerance);
    return flow->error <= 1;
}

/* Lets sizes leak along the couplings for a time `leak`. False if a loop amplifies them. */
static bool spread_scales(tb_flow *flow, const tb_linear_system *system, const double *size,
                          double leak)
{
    const tb_pattern *pattern = &system->pattern;
    double *scale = flow->scale;
    memcpy(scale, size, flow->n * sizeof *scale);
    for (size_t pass = 0; pass <= flow->n; pass++) {
        bool raised = false;
        for (size_t r = 0; r < flow->n; r++) {
            const uint32_t i = system->order[r];
            double leaked = 0;
            for (uint32_t e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
                leaked = tb_max(system->strength[e] * scale[pattern->column[e]], leaked);
            }
            raised |= leak * leaked > scale[i];
            scale[i] = tb_max(leak * leaked, scale[i]);
        }
        if (!raised) {
            return true;
        }
    }
    return false;
}

/* Down a chain of more states than there are nodes, the collocation's own error shrinks only by
 * about h / 22 a link. Scales must shrink much more slowly, or no step would ever converge. */
void tb_step_scales(tb_flow *flow, const tb_linear_system *system, const double *size)
{
    enum { CHAIN_DIVISOR = 4, USUAL_DIVISOR = 16 }; /* of h, for the time that sizes leak */
    for (int divisor = flow->n > TB_LANES ? CHAIN_DIVISOR : USUAL_DIVISOR; divisor <= USUAL_DIVISOR;
         divisor *= 2) {
        if (spread_scales(flow, system, size, fabs(flow->h) / divisor)) {
            return;
        }
    }
    memcpy(flow->scale, size, flow->n * sizeof *flow->scale);
}

/* A state that grows from zero as steeply as t^25 looks equally rough on a step of any length. But
 * it will dwarf this step's error by the time anyone reads it. */
static void allow_for_onset(tb_flow *flow, size_t state, const tb_lanes *rate, double peak)
{
    /* A rate that stays below that share of its peak for half the step rises as t^12 or faster. It
     * is credited with a lower power, for at most so many steps. */
    static const double steep = 0x1p-12, credited_power = 10, most_steps = 16;
    for (int l = 0; l < TB_LANES / 2; l++) {
        if (!(fabs(rate->at[l]) < steep * peak)) {
            return;
        }
    }
    const double steps = tb_min(flow->distance / fabs(flow->h), most_steps);
    flow->scale[state] = tb_max(flow->scale[state], peak * pow(steps, credited_power));
}

void tb_step_measure(tb_flow *flow, double *size, const tb_lanes *rate, const double *start,
                     const double *end)
{
    flow->kernels->collocation->spectrum(flow->spectra, rate, flow->n);
    for (size_t i = 0; i < flow->n; i++) {
        size[i] = tb_max(tb_max(fabs(start[i]), fabs(end[i])), flow->spectra[i].peak);
    }
    tb_step_scales(flow, &flow->jacobian, size);
    for (size_t i = 0; i < flow->n; i++) {
        if (start[i] == 0) {
            allow_for_onset(flow, i, &rate[i], flow->spectra[i].peak);
        }
    }
}

/* Gauss quadrature is exact to degree 31, so its error is the Legendre coefficient of degree 32.
 * That is extrapolated from the last coefficients and the rate at which they fall. If they do not
 * fall, something is not resolved, and they are the error themselves. A gravity field's
 * spectrum has limited the step already. */
tb_spectral_error tb_step_spectral_error(const tb_flow *flow, unsigned degree, const double *noise)
{
    double tail = 0;
    double under_tail = 0;
    for (size_t i = 0; i < flow->n; i++) {
        const tb_spectrum *row = &flow->spectra[i];
        if (!isfinite(row->tail)) {
            return (tb_spectral_error){NAN, false};
        }
        const double per_scale = 1 / (flow->scale[i] + DBL_MIN / DBL_EPSILON);
        const double allowed =
            tb_rounding_margin * ((noise ? noise[i] : 0) + 2 * tb_quadrature_rounding * row->peak);
        tail = tb_max((row->tail - allowed) * per_scale - flow->roughness[degree], tail);
        under_tail = tb_max(row->under_tail * per_scale, under_tail);
    }
    const double fall = tail < under_tail ? tail / under_tail : 1;
    const double fall4 = fall * fall * fall * fall;
    const double error = tail * tb_max(error_of_square * tail, error_of_fall * fall4 * fall4);
    const bool matters = error > tb_max(flow->error, negligible_error) * flow->tolerance;
    return (tb_spectral_error){error,
                               error > flow->tolerance || (matters && fall > least_fall_of_noise)};
}
