#include "distributions/split.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/divide.h"
#include "distributions/joint_split.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool tb_input_can_split(const tb_input *input)
{
    return input->law.family != TB_MGF && input->law.family != TB_MOMENTS;
}

static void add_range(double range[2], const tb_inputs *inputs, const double *weights);

/* The range of the sum of weights[k] z[k] over one row or component of a block. */
static void find_member_range(double range[2], const tb_joint *joint, size_t r,
                              const double *weights)
{
    const tb_inputs *component = joint->rows ? NULL : &joint->components[r];
    const double *centre = joint->rows ? joint->rows + r * joint->width : component->mean;
    range[0] = 0;
    for (size_t k = 0; k < joint->width; k++) {
        range[0] += weights[k] * centre[k];
    }
    range[1] = range[0];
    if (component) {
        double inner[TB_MAX_JOINT_NAMES] = {0};
        for (size_t i = 0; i < joint->width * component->input_count; i++) {
            inner[i % component->input_count] +=
                weights[i / component->input_count] * component->loading[i];
        }
        add_range(range, component, inner);
    }
}

static void add_block_range(double range[2], const tb_joint *joint, const double *weights)
{
    const bool unknown = joint->family == TB_MGF && tb_largest(weights, joint->width) > 0;
    double low = unknown ? -INFINITY : 0, high = -low;
    for (size_t r = 0; r < joint->count; r++) {
        double own[2];
        find_member_range(own, joint, r, weights);
        low = fmin(low, own[0]);
        high = fmax(high, own[1]);
    }
    range[0] += low;
    range[1] += high;
}

/* Adds the least and the greatest of the sum of weights[input] z. */
static void add_range(double range[2], const tb_inputs *inputs, const double *weights)
{
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        double ends[2];
        if (inputs->inputs[j].joint) {
            add_block_range(range, inputs->inputs[j].joint, weights + j);
        } else if (weights[j] != 0) {
            tb_law_support(&ends[0], &ends[1], &inputs->inputs[j].law);
            range[0] += weights[j] * ends[weights[j] < 0];
            range[1] += weights[j] * ends[weights[j] > 0];
        }
    }
}

void tb_inputs_bounds(double *lower, double *upper, const tb_inputs *inputs, size_t row)
{
    double range[2] = {0, 0};
    add_range(range, inputs, inputs->loading + row * inputs->input_count);
    *lower = range[0];
    *upper = range[1];
}

static bool is_normal(const tb_inputs *inputs, size_t j)
{
    return inputs->inputs[j].law.family == TB_NORMAL;
}

/* The input to divide. The normals count together, since they may be turned to any axis; so
 * do the inputs of a block, for which the first stands. */
static size_t choose_input(const tb_inputs *inputs, const double *direction)
{
    double normals = 0;
    for (size_t j = 0; j < inputs->input_count; j++) {
        normals = is_normal(inputs, j) ? hypot(normals, direction[j]) : normals;
    }
    size_t chosen = inputs->input_count;
    double best = 0;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        double own = 0;
        for (size_t k = 0; k < tb_input_span(&inputs->inputs[j]); k++) {
            own = hypot(own, direction[j + k]);
        }
        const double score = own * 1e-6 + (is_normal(inputs, j) ? normals : own);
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
    if (whole->inputs[j].joint) {
        return tb_block_split(parts, share, arena, whole, j, direction, error);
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
