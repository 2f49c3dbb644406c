#include "statistics/probability/boundary.h"

#include "base/numeric.h"

#include <string.h>

enum { BINS_PER_OCTAVE = 8, LEAST_EXPONENT = -48, SEARCH_SEED = 2 };
/* The misplaced probability is bounded by its mean and so many standard errors, and then by a
 * margin, since the nearest draws are not a fair sample of the boundary. */
static const double standard_errors = 3, safety_factor = 1.5;
/* A region found by one draw is given the weight of this many, as in the rule of three. */
static const double draws_per_find = 3;

double tb_boundary_bytes(const tb_system *system, size_t inputs)
{
    const size_t lanes = TB_BOUNDARY_BATCHES * inputs + system->output_count;
    return tb_ensemble_bytes(system, 1) + (double)(lanes * sizeof(tb_lanes));
}

bool tb_boundary_init(tb_boundary *boundary, tb_arena *arena, tb_limit_state *limit_state,
                      size_t batches)
{
    const tb_output_sampler *sampler = limit_state->sampler;
    *boundary = (tb_boundary){.limit_state = limit_state, .batches = batches};

    boundary->kept = TB_NEW(arena, tb_lanes, sampler->variables->inputs.input_count * batches);
    boundary->outputs = TB_NEW(arena, tb_lanes, sampler->system->output_count);
    boundary->ensemble =
        tb_ensemble_create_for_point(arena, sampler->setup, limit_state->entry->point, TB_LANES);
    return boundary->ensemble != NULL;
}

void tb_boundary_reset(tb_boundary *boundary, double typical)
{
    memset(boundary->mass, 0, sizeof boundary->mass);
    boundary->draws = 0;
    boundary->typical = typical;
    boundary->count = boundary->farthest = 0;
}

/* A piecewise linear logarithm, read off the number's bits; its whole part is the bin. */
static double bin_of(double size)
{
    uint64_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    const double octaves = (double)(int64_t)bits * 0x1p-52 - 1023 - LEAST_EXPONENT;
    return tb_clamp(octaves * BINS_PER_OCTAVE, 0, TB_BOUNDARY_BINS - 1);
}

void tb_boundary_note(tb_boundary *boundary, int lane, double score, double weight)
{
    boundary->mass[score > 0][(int)bin_of(fabs(score))] += weight;
    const double distance =
        weight < boundary->typical ? fabs(score) * (boundary->typical / weight) : fabs(score);
    const bool full = boundary->count == boundary->batches * TB_LANES;
    if (full && !(distance < boundary->distance[boundary->farthest])) {
        return;
    }
    const tb_output_sampler *sampler = boundary->limit_state->sampler;
    const size_t inputs = sampler->variables->inputs.input_count;
    const size_t k = full ? boundary->farthest : boundary->count++;
    for (size_t j = 0; j < inputs; j++) {
        boundary->kept[k / TB_LANES * inputs + j].at[k % TB_LANES] = sampler->z[j].at[lane];
    }
    boundary->distance[k] = distance;
    for (size_t i = 0; i < boundary->count; i++) {
        if (boundary->distance[i] > boundary->distance[boundary->farthest]) {
            boundary->farthest = i;
        }
    }
}

/* The probability on one side that lies within `reach` of the edge. */
static double mass_within(const tb_boundary *boundary, bool holds, double reach)
{
    const double end = bin_of(reach);
    double sum = 0;
    for (int bin = 0; bin < end; bin++) {
        sum += boundary->mass[holds][bin] * tb_min(end - bin, 1);
    }
    return sum / boundary->draws;
}

/* Scores the sampler's batch both ways. Returns the lanes that arrived. */
static tb_lane_set integrate(tb_boundary *boundary, tb_lanes *mapped, tb_lanes *real)
{
    tb_output_sampler *sampler = boundary->limit_state->sampler;
    *mapped = *real = *tb_limit_state_score(boundary->limit_state, NULL);
    if (!tb_ensemble_integrate(boundary->ensemble, sampler->deviation, sampler->tracker)) {
        return 0;
    }
    const tb_lane_set arrived = tb_ensemble_read(boundary->ensemble, boundary->outputs, 0).arrived;
    *real = *tb_limit_state_score(boundary->limit_state, boundary->outputs);
    return arrived;
}

/* Of what would change sides, were the whole boundary to move as it does at each trajectory. */
typedef struct {
    double sum[2], square[2]; /* [holds on the map] */
    double largest_shift;
    size_t lost;
} crossings;

static crossings integrate_from_boundary(tb_boundary *boundary, double estimate)
{
    tb_output_sampler *sampler = boundary->limit_state->sampler;
    const size_t inputs = sampler->variables->inputs.input_count;
    crossings found = {0};
    for (size_t first = 0; first < boundary->count; first += TB_LANES) {
        tb_lanes mapped, real;
        memcpy(sampler->z, boundary->kept + first / TB_LANES * inputs, inputs * sizeof *sampler->z);
        tb_output_sampler_place(sampler);
        const tb_lane_set arrived = integrate(boundary, &mapped, &real);
        for (int l = 0; l < TB_LANES && first + (size_t)l < boundary->count; l++) {
            const bool lost = !tb_has_lane(arrived, l);
            const double shift = real.at[l] - mapped.at[l];
            const bool measured = !lost && isfinite(shift);
            const bool unknown = lost || (!measured && (real.at[l] > 0) != (mapped.at[l] > 0));
            found.lost += lost;
            found.largest_shift = tb_max(measured ? fabs(shift) : 0, found.largest_shift);
            for (int holds = 0; holds < 2; holds++) {
                double moved = unknown ? estimate : 0;
                if (measured && holds == (shift < 0)) {
                    moved = mass_within(boundary, holds, fabs(shift));
                }
                found.sum[holds] += moved;
                found.square[holds] += moved * moved;
            }
        }
    }
    return found;
}

/* Looks everywhere else for regions that the map puts on the wrong side altogether. */
static void search_elsewhere(tb_boundary *boundary, double *moved, double reach)
{
    const size_t batches = (boundary->batches + 2) / 3;
    for (size_t batch = 0; batch < batches; batch++) {
        tb_lanes weight, mapped, real;
        tb_output_sampler_draw_wide(boundary->limit_state->sampler, &weight, SEARCH_SEED, batch);
        const tb_lane_set arrived = integrate(boundary, &mapped, &real);
        for (int l = 0; l < TB_LANES; l++) {
            const bool holds = mapped.at[l] > 0;
            if (tb_has_lane(arrived, l) ? holds != (real.at[l] > 0) && fabs(mapped.at[l]) > reach
                                        : holds) {
                moved[holds] += draws_per_find * weight.at[l] / (double)(batches * TB_LANES);
            }
        }
    }
}

size_t tb_boundary_widen(tb_boundary *boundary, tb_probability *probability)
{
    const crossings found = integrate_from_boundary(boundary, probability->estimate);
    const double count = tb_max((double)boundary->count, 1);
    double moved[2];
    for (int holds = 0; holds < 2; holds++) {
        const double mean = found.sum[holds] / count;
        const double variance = tb_max(found.square[holds] / count - mean * mean, 0);
        moved[holds] = safety_factor * (mean + standard_errors * sqrt(variance / count));
    }
    search_elsewhere(boundary, moved, 2 * found.largest_shift);
    probability->interval[0] = tb_max(probability->interval[0] - moved[true], 0);
    probability->interval[1] = tb_min(probability->interval[1] + moved[false], 1);
    return found.lost;
}
