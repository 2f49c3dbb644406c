#include "moments/merger.h"

#include "moments/measure.h"

#include <math.h>
#include <string.h>

double tb_merger_bytes(size_t variables, unsigned order, size_t outputs, unsigned moments)
{
    const double lanes = (double)(variables + outputs) + tb_term_count(variables, order) +
                         tb_term_count(outputs, moments - 1);
    return tb_moment_layout_bytes(outputs, moments) + 3 * tb_moment_set_bytes(outputs, moments) +
           lanes * sizeof(tb_lanes) + tb_term_count(outputs, moments) * sizeof(tb_block);
}

bool tb_merger_init(tb_merger *merger, tb_arena *arena, const tb_basis *basis, size_t outputs,
                    unsigned moments, const tb_kernels *kernels)
{
    *merger = (tb_merger){.basis = basis, .kernels = kernels};
    const tb_moment_layout *layout = &merger->layout;
    if (!tb_moment_layout_init(&merger->layout, arena, outputs, moments)) {
        return false;
    }
    merger->variables = TB_RESERVE(arena, tb_lanes, basis->variables);
    merger->monomials = TB_RESERVE(arena, tb_lanes, tb_basis_terms(basis));
    merger->outputs = TB_RESERVE(arena, tb_lanes, outputs);
    merger->scratch = TB_RESERVE(arena, tb_lanes, layout->basis.first[moments]);
    merger->sums = TB_RESERVE(arena, tb_block, tb_basis_terms(&layout->basis));
    return tb_moment_set_init(&merger->sets[0], arena, layout) &&
           tb_moment_set_init(&merger->sets[1], arena, layout) &&
           tb_moment_set_init(&merger->spare, arena, layout);
}

void tb_merger_clear(tb_merger *merger)
{
    merger->sets[0].sums[0] = 0;
}

static void absorb(tb_merger *merger)
{
    const tb_moment_set total = merger->spare;
    tb_moment_set_merge(&merger->spare, &merger->layout, merger->sets, 2);
    merger->spare = merger->sets[0];
    merger->sets[0] = total;
}

void tb_merger_add(tb_merger *merger, const tb_moments *moments, double weight)
{
    tb_moment_set_load(&merger->sets[1], &merger->layout, moments, weight);
    absorb(merger);
}

/* Fills the outputs for a batch of rows. Spare lanes repeat the first, with no weight. */
static void evaluate(tb_merger *merger, tb_lanes *weight, const double *map, const tb_cloud *cloud,
                     size_t first)
{
    const tb_joint *samples = cloud->samples;
    const size_t terms = tb_basis_terms(merger->basis);
    for (size_t l = 0; l < TB_LANES; l++) {
        const bool real = first + l < samples->count;
        const double *z = samples->rows + (real ? first + l : first) * samples->width;
        weight->at[l] = real ? samples->weight[first + l] : 0;
        for (size_t v = 0; v < merger->basis->variables; v++) {
            double x = cloud->offset[v];
            for (size_t k = 0; k < samples->width; k++) {
                x += cloud->loading[v * cloud->stride + k] * z[k];
            }
            merger->variables[v].at[l] = x;
        }
    }
    merger->kernels->series->monomials(merger->monomials, merger->basis, merger->variables);
    for (size_t i = 0; i < merger->layout.basis.variables; i++) {
        merger->kernels->series->mix(&merger->outputs[i], map + i * terms + 1,
                                     merger->monomials + 1, terms - 1);
    }
}

void tb_merger_add_cloud(tb_merger *merger, const double *map, const tb_cloud *cloud,
                         tb_tracker *tracker)
{
    const tb_basis *products = &merger->layout.basis;
    const size_t outputs = products->variables, count = cloud->samples->count;
    tb_moment_set *set = &merger->sets[1];
    tb_lanes weight;
    memset(set->centre, 0, outputs * sizeof(double));
    for (size_t first = 0; first < count && tb_tracker_poll(tracker); first += TB_LANES) {
        evaluate(merger, &weight, map, cloud, first);
        for (size_t i = 0; i < outputs * TB_LANES; i++) {
            set->centre[i / TB_LANES] +=
                weight.at[i % TB_LANES] * merger->outputs[i / TB_LANES].at[i % TB_LANES];
        }
    }
    memset(merger->sums, 0, tb_basis_terms(products) * sizeof(tb_block));
    for (size_t first = 0; first < count && tb_tracker_poll(tracker); first += TB_LANES) {
        evaluate(merger, &weight, map, cloud, first);
        for (size_t i = 0; i < outputs * TB_LANES; i++) {
            merger->outputs[i / TB_LANES].at[i % TB_LANES] -= set->centre[i / TB_LANES];
        }
        merger->kernels->tally->add_monomials(merger->sums, merger->scratch, products,
                                              merger->outputs, &weight);
    }
    for (size_t m = 0; m < tb_basis_terms(products); m++) {
        set->sums[m] = 0;
        for (int l = 0; l < TB_BLOCK; l++) {
            set->sums[m] += cloud->weight * merger->sums[m].at[l];
        }
    }
    absorb(merger);
}

void tb_merger_store(tb_moments *out, tb_merger *merger)
{
    const tb_moment_layout *layout = &merger->layout;
    const size_t outputs = layout->basis.variables;
    double *numbers = merger->spare.sums;
    tb_moment_sums_centralise(numbers, layout, merger->sets[0].sums);
    for (size_t i = 0; i < outputs; i++) {
        numbers[1 + i] += merger->sets[0].centre[i];
        const double variance = numbers[tb_basis_raise(&layout->basis, i)[1 + i]];
        const double rounding = tb_moment_rounding * numbers[1 + i];
        const bool constant = variance <= rounding * rounding && isfinite(variance);
        for (size_t m = 1 + outputs; constant && m < tb_basis_terms(&layout->basis); m++) {
            numbers[m] = layout->exponents[m * outputs + i] ? 0 : numbers[m];
        }
    }
    tb_moments_unpack(out, layout, numbers);
}
