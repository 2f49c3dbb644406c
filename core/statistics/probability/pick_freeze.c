#include "statistics/probability/pick_freeze.h"

#include "base/numeric.h"

#include <string.h>

enum { BASE_SEED = 7, OTHER_SEED = 8 };
enum { FEWEST_REAL_DRAWS = 1 << 6, FEWEST_DRAWS = 1 << 8, MOST_DRAWS = 1 << 18 };
static const double work_for_all = 3e9; /* in the nanoseconds of tb_output_sampler_cost */

/* A row is one output at one point. All points share each draw, and so each real trajectory. */
typedef struct {
    tb_output_sampler *sampler;
    tb_point *points;
    size_t rows;
    tb_lanes *base, *other;       /* [input] */
    tb_lanes *at_base, *at_other; /* [row], in standard deviations from the mean */
    double *variance;             /* [row], as sampled, so that its noise partly cancels */
} pick_freeze;

double tb_pick_freeze_bytes(const tb_system *system, size_t inputs)
{
    const size_t rows = system->point_count * system->output_count;
    return (double)((2 * inputs + 3 * rows) * sizeof(tb_lanes));
}

size_t tb_pick_freeze_draws(const tb_output_sampler *sampler, const tb_sobol_groups *groups)
{
    const size_t points = sampler->system->point_count;
    const double passes = (double)(groups->count + 2);
    bool real = false;
    double cost = 0;
    for (size_t p = 0; p < points; p++) {
        real |= tb_output_sampler_is_real(sampler, p);
        cost += tb_output_sampler_cost(sampler, p, sampler->system->output_count);
    }
    double draws = tb_max(work_for_all / (cost * passes), FEWEST_DRAWS);
    if (real) {
        cost = tb_sample_reader_cost(&sampler->sample_reader, 0, points);
        draws = tb_max(sampler->real_budget / (cost * passes), FEWEST_REAL_DRAWS);
    }
    return (size_t)tb_min(draws, MOST_DRAWS) / TB_LANES * TB_LANES;
}

static tb_lanes standardised(const pick_freeze *f, size_t row)
{
    const size_t outputs = f->sampler->system->output_count, output = row % outputs;
    const tb_point *point = &f->points[row / outputs];
    const double mean = point->moments.mean[output], scale = 1 / point->std[output];
    tb_lanes value;
    tb_output_sampler_read(f->sampler, &value, row / outputs, output);
    for (int l = 0; l < TB_LANES; l++) {
        value.at[l] = (value.at[l] - mean) * scale;
    }
    return value;
}

/* A term that involves a lost trajectory adds nothing. */
static double unless_lost(double term)
{
    return isnan(term) ? 0 : term;
}

static void draw(const pick_freeze *f, tb_lanes *z, tb_lanes *values, uint64_t seed, uint64_t batch)
{
    tb_output_sampler_draw(f->sampler, seed, batch);
    memcpy(z, f->sampler->z, f->sampler->variables->inputs.input_count * sizeof *z);
    for (size_t row = 0; row < f->rows; row++) {
        values[row] = standardised(f, row);
        for (int l = 0; l < TB_LANES; l++) {
            f->variance[row] += unless_lost(values[row].at[l] * values[row].at[l] / 2);
        }
    }
}

static void exchange(const pick_freeze *f, const tb_sobol_groups *groups, size_t group)
{
    const tb_system *system = f->sampler->system;
    for (size_t j = 0; j < f->sampler->variables->inputs.input_count; j++) {
        f->sampler->z[j] = groups->of_input[j] == group ? f->other[j] : f->base[j];
    }
    tb_output_sampler_place(f->sampler);
    for (size_t row = 0; row < f->rows; row++) {
        const tb_lanes mixed = standardised(f, row);
        double first = 0, total = 0;
        for (int l = 0; l < TB_LANES; l++) {
            const double change = mixed.at[l] - f->at_base[row].at[l];
            first += unless_lost(f->at_other[row].at[l] * change);
            total += unless_lost(change * change / 2);
        }
        const tb_sobol *sobol = f->points[row / system->output_count].sobol;
        sobol->first[row % system->output_count * groups->count + group] += first;
        sobol->total[row % system->output_count * groups->count + group] += total;
    }
}

static void normalise(const pick_freeze *f, size_t groups)
{
    const size_t outputs = f->sampler->system->output_count;
    for (size_t row = 0; row < f->rows; row++) {
        const tb_point *point = &f->points[row / outputs];
        const bool varies = point->std[row % outputs] > 0;
        double *first = point->sobol->first + row % outputs * groups;
        double *total = point->sobol->total + row % outputs * groups;
        for (size_t g = 0; g < groups; g++) {
            total[g] = varies ? tb_clamp(total[g] / f->variance[row], 0, 1) : NAN;
            first[g] = varies ? tb_clamp(first[g] / f->variance[row], 0, total[g]) : NAN;
        }
    }
}

bool tb_pick_freeze_estimate(tb_point *points, tb_output_sampler *sampler,
                             const tb_sobol_groups *groups)
{
    const tb_system *system = sampler->system;
    const size_t batches = tb_pick_freeze_draws(sampler, groups) / TB_LANES;
    tb_arena arena = {0};
    pick_freeze f = {
        .sampler = sampler, .points = points, .rows = system->point_count * system->output_count};
    f.base = TB_NEW(&arena, tb_lanes, sampler->variables->inputs.input_count);
    f.other = TB_NEW(&arena, tb_lanes, sampler->variables->inputs.input_count);
    f.at_base = TB_NEW(&arena, tb_lanes, f.rows);
    f.at_other = TB_NEW(&arena, tb_lanes, f.rows);
    f.variance = TB_NEW(&arena, double, f.rows);
    const bool sound = f.variance != NULL;
    for (size_t batch = 0; sound && batch < batches && tb_tracker_poll(sampler->tracker); batch++) {
        draw(&f, f.base, f.at_base, BASE_SEED, batch);
        draw(&f, f.other, f.at_other, OTHER_SEED, batch);
        for (size_t group = 0; group < groups->count; group++) {
            exchange(&f, groups, group);
        }
    }
    if (sound) {
        normalise(&f, groups->count);
    }
    tb_arena_free(&arena);
    return sound;
}
