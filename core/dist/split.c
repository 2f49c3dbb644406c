#include "dist/split.h"

#include "base/error.h"
#include "dist/divide.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool tb_input_can_split(const tb_input *input)
{
    return input->law.family != TB_MGF && input->law.family != TB_MOMENTS;
}

void tb_inputs_bounds(double *lower, double *upper, const tb_inputs *inputs, size_t row)
{
    *lower = *upper = 0;
    for (size_t j = 0; j < inputs->input_count; j++) {
        const double loading = inputs->loading[row * inputs->input_count + j];
        double ends[2];
        if (loading != 0) {
            tb_law_support(&ends[0], &ends[1], &inputs->inputs[j].law);
            *lower += loading * ends[loading < 0];
            *upper += loading * ends[loading > 0];
        }
    }
}

static bool is_normal(const tb_inputs *inputs, size_t j)
{
    return inputs->inputs[j].law.family == TB_NORMAL;
}

/* The input to divide. The normals count together, since they may be turned to any axis. */
static size_t choose_input(const tb_inputs *inputs, const double *direction)
{
    double normals = 0;
    for (size_t j = 0; j < inputs->input_count; j++) {
        normals = is_normal(inputs, j) ? hypot(normals, direction[j]) : normals;
    }
    size_t chosen = inputs->input_count;
    double best = 0;
    for (size_t j = 0; j < inputs->input_count; j++) {
        const double score =
            fabs(direction[j]) * 1e-6 + (is_normal(inputs, j) ? normals : fabs(direction[j]));
        chosen = score > best ? j : chosen;
        best = fmax(score, best);
    }
    return chosen;
}

/* A reflection of independent standard normals leaves them so. This one lays input `axis` along
 * their part of the direction. */
static void turn_normals(tb_inputs *inputs, size_t axis, const double *direction)
{
    const size_t n = inputs->input_count;
    double length = 0;
    for (size_t j = 0; j < n; j++) {
        length = is_normal(inputs, j) ? hypot(length, direction[j]) : length;
    }
    const double lead = direction[axis] + copysign(length, direction[axis]);
    for (size_t row = 0; row < inputs->uncertain_count; row++) {
        double *loading = inputs->loading + row * n;
        double dot = 0;
        for (size_t j = 0; j < n; j++) {
            dot += is_normal(inputs, j) ? loading[j] * (j == axis ? lead : direction[j]) : 0;
        }
        for (size_t j = 0; j < n; j++) {
            loading[j] -= is_normal(inputs, j)
                              ? dot * (j == axis ? lead : direction[j]) / (length * fabs(lead))
                              : 0;
        }
    }
}

static bool copy_inputs(tb_inputs *copy, tb_arena *arena, const tb_inputs *whole)
{
    const size_t loadings = whole->uncertain_count * whole->input_count;
    *copy = *whole;
    copy->mean = tb_arena_copy(arena, whole->mean, whole->quantity_count, whole->quantity_count,
                               sizeof(double));
    copy->inputs = tb_arena_copy(arena, whole->inputs, whole->input_count, whole->input_count,
                                 sizeof(tb_input));
    copy->loading = tb_arena_copy(arena, whole->loading, loadings, loadings, sizeof(double));
    return copy->loading != NULL;
}

static void drop_input(tb_inputs *inputs, size_t j)
{
    const size_t n = inputs->input_count--;
    memmove(inputs->inputs + j, inputs->inputs + j + 1, (n - j - 1) * sizeof *inputs->inputs);
    for (size_t from = 0, to = 0; from < inputs->uncertain_count * n; from++) {
        if (from % n != j) {
            inputs->loading[to++] = inputs->loading[from];
        }
    }
}

static void restrict_input(tb_inputs *inputs, size_t j, const tb_law_part *part)
{
    for (size_t row = 0; row < inputs->uncertain_count; row++) {
        double *loading = &inputs->loading[row * inputs->input_count + j];
        inputs->mean[inputs->uncertain[row]] += *loading * part->mean;
        *loading *= part->sigma;
    }
    inputs->inputs[j].law = part->law;
    inputs->inputs[j].shape = inputs->shape_count++;
    if (part->sigma == 0) {
        drop_input(inputs, j);
    }
}

tb_status tb_inputs_split(tb_inputs parts[2], double share[2], tb_arena *arena,
                          const tb_inputs *whole, const double *direction, tb_error *error)
{
    const size_t j = choose_input(whole, direction);
    if (j == whole->input_count) {
        return TB_FAIL(error, TB_INVALID, "There is no input to divide.");
    }
    tb_law_part halves[2];
    TB_TRY(tb_law_divide(halves, &whole->inputs[j].law, error));
    for (int side = 0; side < 2; side++) {
        if (!copy_inputs(&parts[side], arena, whole)) {
            return TB_FAIL_MEMORY(error);
        }
        if (is_normal(whole, j)) {
            turn_normals(&parts[side], j, direction);
        }
        restrict_input(&parts[side], j, &halves[side]);
        share[side] = halves[side].share;
    }
    return TB_OK;
}
