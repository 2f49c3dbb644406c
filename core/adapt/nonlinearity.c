#include "adapt/nonlinearity.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

enum { POWER_STEPS = 6 }; /* a rough direction will do */

double tb_nonlinearity_bytes(size_t variables, size_t inputs, unsigned order)
{
    return (2 * tb_term_count(variables, order) + 2.0 * (double)variables +
            TB_NONLINEARITY_ROWS * (double)inputs) *
           sizeof(tb_lanes);
}

static void offer_row(tb_nonlinearity *nonlinearity, double *score, const double *row,
                      double variance)
{
    const size_t terms = tb_basis_terms(&nonlinearity->algebra->basis);
    const double scale = variance > 0 ? 1 / sqrt(variance) : 0;
    const double mine = scale * tb_largest(row + nonlinearity->first, terms - nonlinearity->first);
    size_t weakest = 0;
    for (size_t r = 1; r < TB_NONLINEARITY_ROWS; r++) {
        weakest = score[r] < score[weakest] ? r : weakest;
    }
    if (mine > score[weakest]) {
        score[weakest] = mine;
        nonlinearity->rows[weakest] = row;
        nonlinearity->scale[weakest] = scale;
        nonlinearity->row_count += weakest == nonlinearity->row_count;
    }
}

bool tb_nonlinearity_init(tb_nonlinearity *nonlinearity, tb_arena *arena,
                          const tb_expansion *expansion, const tb_measure *measure,
                          const tb_moments *moments)
{
    const tb_basis *basis = &expansion->algebra->basis;
    const size_t outputs = expansion->system->output_count;
    const size_t terms = tb_basis_terms(basis);
    /* Two degrees, as symmetry may empty one; but the linear one only if there is no other. */
    *nonlinearity = (tb_nonlinearity){
        .algebra = expansion->algebra,
        .measure = measure,
        .first = basis->first[basis->order > 2 ? basis->order - 1 : basis->order]};
    double score[TB_NONLINEARITY_ROWS] = {0};
    for (size_t p = 0; p < expansion->schedule.count; p++) {
        for (size_t i = 0; i < outputs; i++) {
            offer_row(nonlinearity, score, tb_expansion_map(expansion, p) + i * terms,
                      tb_moments_variance(&moments[p], outputs, i));
        }
    }
    nonlinearity->deviation = TB_RESERVE(arena, tb_lanes, basis->variables);
    nonlinearity->slope = TB_RESERVE(arena, tb_lanes, basis->variables);
    nonlinearity->monomials = TB_RESERVE(arena, tb_lanes, terms);
    nonlinearity->adjoint = TB_RESERVE(arena, tb_lanes, basis->first[basis->order]);
    nonlinearity->gradients =
        TB_NEW(arena, tb_lanes, TB_NONLINEARITY_ROWS * measure->inputs->input_count);
    return !arena->failed;
}

static void move_to(tb_nonlinearity *nonlinearity, const tb_lanes *z)
{
    const tb_algebra *algebra = nonlinearity->algebra;
    tb_measure_deviate(nonlinearity->deviation, nonlinearity->measure, algebra->basis.variables, z,
                       algebra->kernels);
    algebra->kernels->series->monomials(nonlinearity->monomials, &algebra->basis,
                                        nonlinearity->deviation);
}

void tb_nonlinearity_size(tb_lanes *size, tb_nonlinearity *nonlinearity, const tb_lanes *z)
{
    const tb_basis *basis = &nonlinearity->algebra->basis;
    move_to(nonlinearity, z);
    tb_lanes_fill(size, 0);
    for (size_t r = 0; r < nonlinearity->row_count; r++) {
        tb_lanes value;
        nonlinearity->algebra->kernels->series->mix(&value,
                                                    nonlinearity->rows[r] + nonlinearity->first,
                                                    nonlinearity->monomials + nonlinearity->first,
                                                    tb_basis_terms(basis) - nonlinearity->first);
        for (int l = 0; l < TB_LANES; l++) {
            size->at[l] += nonlinearity->scale[r] * fabs(value.at[l]);
        }
    }
}

void tb_nonlinearity_differentiate(tb_nonlinearity *nonlinearity, const tb_lanes *z)
{
    const tb_basis *basis = &nonlinearity->algebra->basis;
    const tb_series_kernels *series = nonlinearity->algebra->kernels->series;
    const size_t inputs = nonlinearity->measure->inputs->input_count;
    move_to(nonlinearity, z);
    for (size_t r = 0; r < nonlinearity->row_count; r++) {
        series->gradient(nonlinearity->slope, nonlinearity->adjoint, basis, nonlinearity->rows[r],
                         nonlinearity->first, nonlinearity->monomials);
        tb_lanes *gradient =
            memset(nonlinearity->gradients + r * inputs, 0, inputs * sizeof *gradient);
        for (size_t v = 0; v < basis->variables; v++) {
            for (size_t j = 0; j < inputs; j++) {
                const double weight =
                    nonlinearity->scale[r] * nonlinearity->measure->loading[v * inputs + j];
                if (weight != 0) {
                    nonlinearity->algebra->kernels->block->add_scaled(
                        gradient[j].at, weight, nonlinearity->slope[v].at, TB_LANES);
                }
            }
        }
    }
}

/* The sum over rows and lanes of the gradient in input j, times along[row]. */
static double project(const tb_nonlinearity *nonlinearity, size_t j, const tb_lanes *along,
                      size_t stride)
{
    double sum = 0;
    for (size_t r = 0; r < nonlinearity->row_count; r++) {
        const tb_lanes *gradient =
            &nonlinearity->gradients[r * nonlinearity->measure->inputs->input_count + j];
        for (int l = 0; l < TB_LANES; l++) {
            sum += gradient->at[l] * along[r * stride].at[l];
        }
    }
    return sum;
}

static void normalise(double *direction, size_t count)
{
    const double peak = tb_largest(direction, count);
    double square = 0;
    for (size_t j = 0; j < count; j++) {
        direction[j] = peak > 0 && peak <= DBL_MAX ? direction[j] / peak : 0;
        square += direction[j] * direction[j];
    }
    for (size_t j = 0; j < count && square > 0; j++) {
        direction[j] /= sqrt(square);
    }
}

/* Power iteration on the gradients' second moment, from its strongest input. */
double tb_nonlinearity_direction(double *direction, const tb_nonlinearity *nonlinearity,
                                 const bool *allowed)
{
    const size_t inputs = nonlinearity->measure->inputs->input_count;
    double all = 0;
    double open = 0;
    double strongest = -1;
    size_t leader = inputs;
    for (size_t j = 0; j < inputs; j++) {
        const double change = project(nonlinearity, j, nonlinearity->gradients + j, inputs);
        const bool counts = !allowed || allowed[j];
        all += change;
        open += counts ? change : 0;
        leader = counts && change > strongest ? j : leader;
        strongest = counts ? tb_max(change, strongest) : strongest;
        direction[j] = 0;
    }
    if (leader == inputs) {
        return 0;
    }
    direction[leader] = 1;
    for (int step = 0; step < POWER_STEPS && strongest > 0; step++) {
        tb_lanes along[TB_NONLINEARITY_ROWS];
        for (size_t r = 0; r < nonlinearity->row_count; r++) {
            nonlinearity->algebra->kernels->series->mix(
                &along[r], direction, nonlinearity->gradients + r * inputs, inputs);
        }
        for (size_t j = 0; j < inputs; j++) {
            direction[j] = !allowed || allowed[j] ? project(nonlinearity, j, along, 1) : 0;
        }
        normalise(direction, inputs);
    }
    return all > 0 ? open / all : 1;
}
