#include "decide/freeze.h"

#include "base/numeric.h"

#include <string.h>

enum { BASE_SEED = 7, OTHER_SEED = 8, FEWEST_DRAWS = 1 << 8, MOST_DRAWS = 1 << 18 };
static const double work_for_all = 3e9; /* in the nanoseconds of tb_desk_cost */

typedef struct {
    tb_desk *desk;
    tb_point *point;
    size_t index;
    tb_lanes *base, *other;       /* [input] */
    tb_lanes *at_base, *at_other; /* [output], in standard deviations from the mean */
    double *variance;             /* [output], as sampled, so that its noise partly cancels */
} freezer;

double tb_freeze_bytes(const tb_plan *plan)
{
    return (double)((2 * plan->inputs.input_count + 3 * plan->output_count) * sizeof(tb_lanes));
}

size_t tb_freeze_draws(const tb_desk *desk, const tb_sobol_groups *groups)
{
    const double each = tb_desk_cost(desk, desk->plan->output_count) *
                        (double)((groups->count + 2) * desk->plan->point_count);
    return (size_t)tb_clamp(work_for_all / each, FEWEST_DRAWS, MOST_DRAWS) / TB_LANES * TB_LANES;
}

static tb_lanes standardised(const freezer *f, size_t output)
{
    const double mean = f->point->moments.mean[output], scale = 1 / f->point->std[output];
    tb_lanes value;
    tb_reader_read(&f->desk->reader, &value, f->index, output);
    for (int l = 0; l < TB_LANES; l++) {
        value.at[l] = (value.at[l] - mean) * scale;
    }
    return value;
}

static void draw(const freezer *f, tb_lanes *z, tb_lanes *outputs, uint64_t seed, uint64_t batch)
{
    const tb_plan *plan = f->desk->plan;
    tb_desk_draw(f->desk, seed, batch);
    memcpy(z, f->desk->z, plan->inputs.input_count * sizeof *z);
    for (size_t i = 0; i < plan->output_count; i++) {
        outputs[i] = standardised(f, i);
        for (int l = 0; l < TB_LANES; l++) {
            f->variance[i] += outputs[i].at[l] * outputs[i].at[l] / 2;
        }
    }
}

static void exchange(const freezer *f, const tb_sobol_groups *groups, size_t group)
{
    const tb_plan *plan = f->desk->plan;
    for (size_t j = 0; j < plan->inputs.input_count; j++) {
        f->desk->z[j] = groups->of_input[j] == group ? f->other[j] : f->base[j];
    }
    tb_desk_place(f->desk);
    for (size_t i = 0; i < plan->output_count; i++) {
        const tb_lanes mixed = standardised(f, i);
        double first = 0, total = 0;
        for (int l = 0; l < TB_LANES; l++) {
            const double change = mixed.at[l] - f->at_base[i].at[l];
            first += f->at_other[i].at[l] * change;
            total += change * change / 2;
        }
        f->point->sobol->first[i * groups->count + group] += first;
        f->point->sobol->total[i * groups->count + group] += total;
    }
}

bool tb_freeze_estimate(tb_point *point, tb_desk *desk, const tb_sobol_groups *groups, size_t index)
{
    const size_t inputs = desk->plan->inputs.input_count, outputs = desk->plan->output_count;
    const size_t batches = tb_freeze_draws(desk, groups) / TB_LANES;
    tb_arena arena = {0};
    freezer f = {.desk = desk, .point = point, .index = index};
    f.base = TB_NEW(&arena, tb_lanes, inputs);
    f.other = TB_NEW(&arena, tb_lanes, inputs);
    f.at_base = TB_NEW(&arena, tb_lanes, outputs);
    f.at_other = TB_NEW(&arena, tb_lanes, outputs);
    f.variance = TB_NEW(&arena, double, outputs);
    const bool sound = f.variance != NULL;
    for (size_t batch = 0; sound && batch < batches && !desk->watch->stopped; batch++) {
        draw(&f, f.base, f.at_base, BASE_SEED, batch);
        draw(&f, f.other, f.at_other, OTHER_SEED, batch);
        for (size_t group = 0; group < groups->count; group++) {
            exchange(&f, groups, group);
        }
    }
    for (size_t k = 0; sound && k < outputs * groups->count; k++) {
        const size_t i = k / groups->count;
        const bool varies = point->std[i] > 0;
        double *first = &point->sobol->first[k], *total = &point->sobol->total[k];
        *total = varies ? tb_clamp(*total / f.variance[i], 0, 1) : NAN;
        *first = varies ? tb_clamp(*first / f.variance[i], 0, *total) : NAN;
    }
    tb_arena_free(&arena);
    return sound;
}
