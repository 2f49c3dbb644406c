/* Error estimates for one step. */
#include "integrate/flow/step.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

/* Noise has a flat spectrum: its last two coefficients are rarely under this share of the two
 * before. */
static const double least_fall_of_noise = 0.4;
/* Of the tolerance: a smaller error lets the step grow as much as it ever may. */
static const double negligible_error = 1e-10;

/* By the last sweeps each change is far below the one before, and so is the error left. */
tb_iteration tb_step_iteration(const tb_flow *flow, const tb_linear_system *system,
                               const double *start, const double *absolute)
{
    return (tb_iteration){.states = flow->n,
                          .equation_count = system->equation_count,
                          .equations = system->equations,
                          .step = flow->h,
                          .start = start,
                          .absolute = absolute,
                          .relative = tb_max(0.3 * flow->tolerance, 4 * DBL_EPSILON),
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
        return tb_step_reject(flow, 0.3);
    }
    /* Many sweeps mean that the iterates grow large before they settle, which costs digits. */
    flow->growth = tb_min(flow->growth, 0.75 * TB_MOST_SWEEPS / sweeps);
    return true;
}

bool tb_step_note_error(tb_flow *flow, double error)
{
    if (!isfinite(error)) {
        return tb_step_reject(flow, 0.25);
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
 * about h / 22 a link. Scales must shrink much more slowly, or no step would ever settle. */
void tb_step_scales(tb_flow *flow, const tb_linear_system *system, const double *size)
{
    for (int parts = flow->n > TB_LANES ? 4 : 16; parts <= 16; parts *= 2) {
        if (spread_scales(flow, system, size, fabs(flow->h) / parts)) {
            return;
        }
    }
    memcpy(flow->scale, size, flow->n * sizeof *flow->scale);
}

/* Such a term, say t^25, looks equally rough on a step of any length. But it will dwarf this
 * step's error by the time anyone reads it. */
void tb_step_allow_for_birth(tb_flow *flow, size_t state, const tb_lanes *rate, double peak)
{
    for (int l = 0; l < TB_LANES / 2; l++) {
        if (!(fabs(rate->at[l]) < 0x1p-12 * peak)) {
            return;
        }
    }
    const double later = peak * pow(tb_min(flow->distance / fabs(flow->h), 16), 10);
    flow->scale[state] = tb_max(flow->scale[state], later);
}

/* Gauss quadrature is exact to degree 31, so its error is the Legendre coefficient of degree 32.
 * That is foreseen from the last coefficients and the rate at which they fall. If they do not
 * fall, something is not resolved, and they are the error themselves. The two factors were
 * fitted to the real errors of orbits. A gravity field's waves have limited the step already. */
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
        const double allowed = 8 * ((noise ? noise[i] : 0) + 8 * DBL_EPSILON * row->peak);
        tail = tb_max((row->tail - allowed) * per_scale - flow->roughness[degree], tail);
        under_tail = tb_max(row->under_tail * per_scale, under_tail);
    }
    const double fall = tail < under_tail ? tail / under_tail : 1;
    const double fall4 = fall * fall * fall * fall;
    const double error = tail * tb_max(1e-3 * tail, 0.05 * fall4 * fall4);
    const bool matters = error > tb_max(flow->error, negligible_error) * flow->tolerance;
    return (tb_spectral_error){error,
                               error > flow->tolerance || (matters && fall > least_fall_of_noise)};
}
