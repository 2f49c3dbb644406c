#include "statistics/sampling/pilot.h"

#include "base/numeric.h"

/* A map's exact moments include its far tails, which samples do not reach to correct. So they are
 * used only while its estimated error is below the first, and for a higher rank while that error,
 * grown by the second with each rank, stays below 1. */
static const double largest_map_error = 0.05, growth_per_rank = 4;
/* In standard deviations. A control variate that misses by more adds as much noise as it removes.
 */
static const double largest_control_error = 0.5;
/* The elements need draws of their own, so they must beat the map by this factor. */
static const double lead_of_elements = 2;

void tb_pilot_centre(double *centre, const tb_batches *pilot, size_t point, const double *nominal)
{
    for (size_t i = 0; i < pilot->shape.outputs; i++) {
        double weight = 0;
        centre[i] = nominal[i];
        for (size_t b = 0; b < pilot->count; b++) {
            const tb_lanes *value = tb_batch_outputs(pilot, b, point) + i;
            for (int l = 0; l < TB_LANES; l++) {
                const double own = pilot->weight[b].at[l];
                if (!isnan(value->at[l]) && own > 0) {
                    centre[i] = weight > 0
                                    ? centre[i] + (value->at[l] - centre[i]) * own / (weight + own)
                                    : value->at[l];
                    weight += own;
                }
            }
        }
    }
}

typedef struct {
    double mass, spread, residual;
} squares;

typedef struct {
    const tb_estimate *estimate;
    tb_control *control;
    const tb_batches *pilot;
    size_t point;
    tb_lanes *outputs; /* [output] */
    squares *sums;     /* [output] */
} comparison;

static double error_of(const comparison *c, tb_control_choice choice)
{
    const size_t outputs = c->pilot->shape.outputs;
    for (size_t i = 0; i < outputs; i++) {
        c->sums[i] = (squares){0};
    }
    for (size_t b = 0; b < c->pilot->count; b++) {
        const tb_lanes *real = tb_batch_outputs(c->pilot, b, c->point);
        tb_control_place(c->control, tb_batch_deviation(c->pilot, b));
        tb_control_read(c->outputs, c->control, c->point, choice);
        for (size_t i = 0; i < outputs; i++) {
            for (int l = 0; l < TB_LANES; l++) {
                const double weight = c->pilot->weight[b].at[l];
                const double offset = real[i].at[l] - c->estimate->centre[i];
                const double gap = real[i].at[l] - c->outputs[i].at[l];
                if (!isnan(offset)) {
                    c->sums[i].mass += weight;
                    c->sums[i].spread += weight * offset * offset;
                    c->sums[i].residual += weight * (isfinite(gap) ? gap * gap : offset * offset);
                }
            }
        }
    }
    double worst = 0;
    for (size_t i = 0; i < outputs; i++) {
        const squares sum = c->sums[i];
        const bool varies = sqrt(sum.spread / sum.mass) > c->estimate->rounding[i];
        worst = tb_max(varies ? sqrt(sum.residual / sum.spread) : 0, worst);
    }
    return worst;
}

static bool load_exact_means(tb_estimate *estimate, tb_arena *arena, const tb_piece *piece,
                             const tb_moment_layout *layout, size_t point)
{
    const size_t terms = tb_basis_terms(&piece->expansion.algebra->basis);
    const size_t outputs = layout->basis.variables;
    double *centres = TB_NEW(arena, double, 2 * outputs);
    if (!centres) {
        return false;
    }
    /* Both centres count from the map's constant, which keeps the mean's digits. */
    tb_moment_set set = {centres, estimate->exact};
    tb_moment_set_load(&set, layout, &piece->moments[point], 1);
    for (size_t i = 0; i < outputs; i++) {
        centres[outputs + i] =
            estimate->centre[i] - tb_expansion_map(&piece->expansion, point)[i * terms];
    }
    tb_moment_set_shift(&set, layout, centres + outputs);
    estimate->exact_rank = 2;
    while (estimate->exact_rank < layout->basis.order &&
           estimate->map_error * pow(growth_per_rank, estimate->exact_rank - 1) < 1) {
        estimate->exact_rank++;
    }
    return true;
}

/* Beyond its radius of convergence, a series is best cut off early. */
static void try_elements(tb_estimate *estimate, const comparison *c, unsigned order)
{
    double to_beat = estimate->exact_rank > 0 ? estimate->control_error / lead_of_elements
                                              : largest_control_error;
    double before = 1;
    for (unsigned degree = 1; degree <= order; degree++) {
        const tb_control_choice choice = {TB_CONTROL_ELEMENTS, degree};
        const double residual = error_of(c, choice);
        estimate->control_gain = before / residual;
        before = residual;
        if (residual < to_beat) {
            estimate->control = choice;
            estimate->control_error = to_beat = residual;
        }
    }
}

bool tb_pilot_choose_control(tb_estimate *estimate, tb_control *control, const tb_partition *map,
                             const tb_moment_layout *layout, const tb_batches *pilot, size_t point)
{
    const tb_control_choice whole = {TB_CONTROL_MAP, map->expander.algebra.basis.order};
    tb_arena arena = {0};
    comparison c = {.estimate = estimate, .control = control, .pilot = pilot, .point = point};
    c.outputs = TB_RESERVE(&arena, tb_lanes, pilot->shape.outputs);
    c.sums = TB_RESERVE(&arena, squares, pilot->shape.outputs);
    bool sound = c.sums != NULL;
    estimate->map_error = tb_worst_error(map->errors[point]);
    const double residual =
        sound && estimate->map_error < largest_map_error ? error_of(&c, whole) : INFINITY;
    if (residual < largest_control_error) {
        estimate->control = whole;
        estimate->control_error = residual;
        sound = load_exact_means(estimate, &arena, map->root, layout, point);
    }
    if (sound && control->elements[point].rows) {
        try_elements(estimate, &c, whole.degree);
    }
    tb_arena_free(&arena);
    return sound;
}
