#include "distributions/joint_split.h"

#include "base/error.h"

#include <string.h>

/* Gives each side the weights of its members, and 0 for the others. Where the direction does not
 * tell them apart, as with components about one centre, they are halved in their given order. */
static void take_sides(double *weights[2], double share[2], const tb_joint *joint,
                       const double *direction)
{
    size_t above = 0;
    for (size_t r = 0; r < joint->count; r++) {
        const double *z = joint->rows ? joint->rows + r * joint->width : joint->components[r].mean;
        double along = 0;
        for (size_t k = 0; k < joint->width; k++) {
            along += direction[k] * z[k];
        }
        weights[1][r] = along > 0;
        above += along > 0;
    }
    const bool apart = above > 0 && above < joint->count;
    share[0] = share[1] = 0;
    for (size_t r = 0; r < joint->count; r++) {
        const int side = apart ? weights[1][r] > 0 : r >= joint->count / 2;
        weights[side][r] = joint->weight[r];
        weights[1 - side][r] = 0;
        share[side] += joint->weight[r];
    }
}

/* `whole`, with the block from input `first` given by `draws` instead. */
static bool substitute(tb_inputs *part, tb_arena *arena, const tb_inputs *whole, size_t first,
                       const tb_inputs *draws)
{
    const size_t width = draws->quantity_count, count = draws->input_count;
    const size_t later = whole->input_count - first - width;
    *part = *whole;
    part->input_count = first + count + later;
    part->mean = tb_arena_copy(arena, whole->mean, whole->quantity_count, whole->quantity_count,
                               sizeof(double));
    part->inputs = tb_arena_copy(arena, whole->inputs, first, part->input_count, sizeof(tb_input));
    part->loading =
        tb_arena_alloc(arena, whole->uncertain_count * part->input_count, sizeof(double));
    if (arena->failed) {
        return false;
    }
    for (size_t j = 0; j < count; j++) {
        part->inputs[first + j] = draws->inputs[j];
        part->inputs[first + j].source = whole->inputs[first].source;
    }
    memcpy(part->inputs + first + count, whole->inputs + first + width, later * sizeof(tb_input));
    for (size_t row = 0; row < whole->uncertain_count; row++) {
        const double *from = whole->loading + row * whole->input_count;
        double *to = part->loading + row * part->input_count, shift = 0;
        memcpy(to, from, first * sizeof *to);
        memcpy(to + first + count, from + first + width, later * sizeof *to);
        for (size_t k = 0; k < width; k++) {
            shift += from[first + k] * draws->mean[k];
            for (size_t j = 0; j < count; j++) {
                to[first + j] += from[first + k] * draws->loading[k * count + j];
            }
        }
        part->mean[whole->uncertain[row]] += shift;
    }
    return true;
}

static tb_status make_part(tb_inputs *part, tb_arena *arena, const tb_inputs *whole, size_t first,
                           const double *weights, tb_error *error)
{
    const tb_joint *joint = whole->inputs[first].joint;
    tb_inputs draws;
    TB_TRY(joint->rows ? tb_draws_of_rows(&draws, arena, joint->rows, weights, joint->count,
                                          joint->width, error)
                       : tb_draws_of_mixture(&draws, arena, joint->components, weights,
                                             joint->count, error));
    return substitute(part, arena, whole, first, &draws) ? TB_OK : TB_FAIL_MEMORY(error);
}

tb_status tb_block_split(tb_inputs parts[2], double share[2], tb_arena *arena,
                         const tb_inputs *whole, size_t first, const double *direction,
                         tb_error *error)
{
    const tb_joint *joint = whole->inputs[first].joint;
    if (joint->family == TB_MGF) {
        return TB_FAIL(error, TB_INVALID, "A moment generating function cannot be divided.");
    }
    tb_arena scratch = {0};
    double *weights[2];
    weights[0] = TB_NEW(&scratch, double, joint->count);
    weights[1] = TB_NEW(&scratch, double, joint->count);
    tb_status status = weights[1] ? TB_OK : TB_FAIL_MEMORY(error);
    if (status == TB_OK) {
        take_sides(weights, share, joint, direction + first);
    }
    for (int side = 0; side < 2 && status == TB_OK; side++) {
        status = make_part(&parts[side], arena, whole, first, weights[side], error);
    }
    tb_arena_free(&scratch);
    return status;
}
