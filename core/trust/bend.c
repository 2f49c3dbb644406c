#include "trust/bend.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

enum { POWER_STEPS = 6 };

double tb_bend_bytes(const tb_plan *plan, unsigned order)
{
    return (2 * tb_term_count(plan->variable_count, order) + 2.0 * (double)plan->variable_count +
            TB_BEND_ROWS * (double)plan->inputs.input_count) *
           sizeof(tb_lanes);
}

static void offer_row(tb_bend *bend, double *score, const double *row, double variance)
{
    const size_t terms = tb_basis_terms(&bend->algebra->basis);
    const double scale = variance > 0 ? 1 / sqrt(variance) : 0;
    const double mine = scale * tb_largest(row + bend->first, terms - bend->first);
    size_t weakest = 0;
    for (size_t r = 1; r < TB_BEND_ROWS; r++) {
        weakest = score[r] < score[weakest] ? r : weakest;
    }
    if (mine > score[weakest]) {
        score[weakest] = mine;
        bend->rows[weakest] = row;
        bend->scale[weakest] = scale;
        bend->row_count += weakest == bend->row_count;
    }
}

bool tb_bend_init(tb_bend *bend, tb_arena *arena, const tb_expansion *expansion,
                  const tb_measure *measure, const tb_moments *moments)
{
    const tb_basis *basis = &expansion->algebra->basis;
    const size_t outputs = expansion->plan->output_count;
    const size_t terms = tb_basis_terms(basis);
    /* Two degrees, as symmetry may empty one; but the linear one only if there is no other. */
    *bend = (tb_bend){.algebra = expansion->algebra,
                      .measure = measure,
                      .first = basis->first[basis->order > 2 ? basis->order - 1 : basis->order]};
    double score[TB_BEND_ROWS] = {0};
    for (size_t p = 0; p < expansion->course.count; p++) {
        for (size_t i = 0; i < outputs; i++) {
            offer_row(bend, score, tb_expansion_map(expansion, p) + i * terms,
                      tb_moments_variance(&moments[p], outputs, i));
        }
    }
    bend->deviation = TB_RESERVE(arena, tb_lanes, basis->variables);
    bend->slope = TB_RESERVE(arena, tb_lanes, basis->variables);
    bend->monomials = TB_RESERVE(arena, tb_lanes, terms);
    bend->adjoint = TB_RESERVE(arena, tb_lanes, basis->first[basis->order]);
    bend->gradients = TB_NEW(arena, tb_lanes, TB_BEND_ROWS * measure->inputs->input_count);
    return !arena->failed;
}

static void move_to(tb_bend *bend, const tb_lanes *z)
{
    const tb_algebra *algebra = bend->algebra;
    tb_measure_deviate(bend->deviation, bend->measure, algebra->basis.variables, z,
                       algebra->kernels);
    algebra->kernels->series->monomials(bend->monomials, &algebra->basis, bend->deviation);
}

void tb_bend_size(tb_lanes *size, tb_bend *bend, const tb_lanes *z)
{
    const tb_basis *basis = &bend->algebra->basis;
    move_to(bend, z);
    tb_lanes_fill(size, 0);
    for (size_t r = 0; r < bend->row_count; r++) {
        tb_lanes value;
        bend->algebra->kernels->series->mix(&value, bend->rows[r] + bend->first,
                                            bend->monomials + bend->first,
                                            tb_basis_terms(basis) - bend->first);
        for (int l = 0; l < TB_LANES; l++) {
            size->at[l] += bend->scale[r] * fabs(value.at[l]);
        }
    }
}

void tb_bend_survey(tb_bend *bend, const tb_lanes *z)
{
    const tb_basis *basis = &bend->algebra->basis;
    const tb_series_kernels *series = bend->algebra->kernels->series;
    const size_t inputs = bend->measure->inputs->input_count;
    move_to(bend, z);
    for (size_t r = 0; r < bend->row_count; r++) {
        series->gradient(bend->slope, bend->adjoint, basis, bend->rows[r], bend->first,
                         bend->monomials);
        tb_lanes *gradient = memset(bend->gradients + r * inputs, 0, inputs * sizeof *gradient);
        for (size_t v = 0; v < basis->variables; v++) {
            for (size_t j = 0; j < inputs; j++) {
                const double weight = bend->scale[r] * bend->measure->loading[v * inputs + j];
                if (weight != 0) {
                    bend->algebra->kernels->block->add_scaled(gradient[j].at, weight,
                                                              bend->slope[v].at, TB_LANES);
                }
            }
        }
    }
}

/* The sum over rows and lanes of the gradient in input j, times along[row]. */
static double project(const tb_bend *bend, size_t j, const tb_lanes *along, size_t stride)
{
    double sum = 0;
    for (size_t r = 0; r < bend->row_count; r++) {
        const tb_lanes *gradient = &bend->gradients[r * bend->measure->inputs->input_count + j];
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
double tb_bend_direction(double *direction, const tb_bend *bend, const bool *allowed)
{
    const size_t inputs = bend->measure->inputs->input_count;
    double all = 0;
    double open = 0;
    double strongest = -1;
    size_t leader = inputs;
    for (size_t j = 0; j < inputs; j++) {
        const double change = project(bend, j, bend->gradients + j, inputs);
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
        tb_lanes along[TB_BEND_ROWS];
        for (size_t r = 0; r < bend->row_count; r++) {
            bend->algebra->kernels->series->mix(&along[r], direction, bend->gradients + r * inputs,
                                                inputs);
        }
        for (size_t j = 0; j < inputs; j++) {
            direction[j] = !allowed || allowed[j] ? project(bend, j, along, 1) : 0;
        }
        normalise(direction, inputs);
    }
    return all > 0 ? open / all : 1;
}
