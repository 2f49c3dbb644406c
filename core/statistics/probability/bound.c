#include "statistics/probability/bound.h"

#include "base/numeric.h"

static const double moment_rounding = 1e-14; /* relative: some fifty units in the last place */

/* The condition is that margin + the sum of slope[operand] (output - its mean) is positive. */
typedef struct {
    const tb_condition *condition;
    const tb_result *result;
    const tb_point *point;
    double *slope;
    double margin;
    size_t indices[TB_MAX_MOMENT];
} linear_form;

static double gap_at(const linear_form *form, const tb_lanes *values, int lane)
{
    const tb_clause clause = form->condition->clauses[0];
    const tb_term a = form->condition->tape.roots[clause.a];
    const tb_term b = form->condition->tape.roots[clause.b];
    return a.weight * values[a.slot].at[lane] - b.weight * values[b.slot].at[lane];
}

static void find_slopes(linear_form *form, tb_lanes *values, const tb_kernels *kernels)
{
    const tb_tape *tape = &form->condition->tape;
    const tb_operand *operands = form->condition->operands;
    for (uint32_t s = 0; s < tape->input_count; s++) {
        const bool output = operands[s].kind == TB_OF_OUTPUT;
        tb_lanes_fill(&values[s],
                      output ? form->point->moments.mean[operands[s].index] : form->point->t);
    }
    kernels->tape->evaluate(tape, values, NULL);
    form->margin = gap_at(form, values, 0);
    for (uint32_t s = 0; s < tape->input_count; s++) {
        if (operands[s].kind == TB_OF_OUTPUT) {
            /* Any step is exact on a line, and a long one drowns the rounding of the constant. */
            const double step = 0x1p100;
            values[s].at[1] += step;
            kernels->tape->evaluate(tape, values, NULL);
            form->slope[s] = (gap_at(form, values, 1) - form->margin) / step;
            values[s].at[1] = values[s].at[0];
        }
    }
}

/* Sums over the rising lists of operands that continue the `placed` indices so far, whose last is
 * `last` and occurs `repeats` times. */
static double central_moment(linear_form *form, unsigned rank, unsigned placed, uint32_t last,
                             unsigned repeats)
{
    if (placed == rank) {
        const size_t entry = tb_packed_index(form->result->output_count, rank, form->indices);
        return form->point->moments.central[rank][entry];
    }
    double sum = 0;
    for (uint32_t s = last; s < form->condition->tape.input_count; s++) {
        if (form->slope[s] != 0) {
            const unsigned run = s == last ? repeats + 1 : 1;
            form->indices[placed] = form->condition->operands[s].index;
            sum += form->slope[s] * (placed + 1) / run *
                   central_moment(form, rank, placed + 1, s, run);
        }
    }
    return sum;
}

static double least_bound(linear_form *form)
{
    if (!(form->margin < 0)) {
        return 1;
    }
    /* Where outputs nearly cancel, rounding in their moments must not shrink the bound. */
    double size = 0;
    for (uint32_t s = 0; s < form->condition->tape.input_count; s++) {
        form->slope[s] /= -form->margin;
        size += fabs(form->slope[s]) * form->point->std[form->condition->operands[s].index];
    }
    double bound = 1;
    for (unsigned rank = 2; rank <= form->result->moments; rank += 2) {
        const double moment =
            fabs(central_moment(form, rank, 0, 0, 0)) + moment_rounding * pow(size, rank);
        bound = tb_min(rank == 2 ? moment / (1 + moment) : moment, bound);
    }
    return bound;
}

bool tb_bound_find(double *bound, const tb_condition *condition, const tb_result *result,
                   const tb_point *point, const tb_kernels *kernels)
{
    *bound = NAN;
    if (!condition->linear) {
        return true;
    }
    tb_arena arena = {0};
    linear_form form = {.condition = condition, .result = result, .point = point};
    form.slope = TB_NEW(&arena, double, condition->tape.input_count);
    tb_lanes *values = TB_NEW(&arena, tb_lanes, condition->tape.slot_count);
    const bool sound = values != NULL;
    if (sound) {
        find_slopes(&form, values, kernels);
        *bound = least_bound(&form);
    }
    tb_arena_free(&arena);
    return sound;
}
