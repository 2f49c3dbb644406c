#include "distributions/split.h"

#include "base/error.h"
#include "distributions/joint.h"
#include "distributions/truncation.h"

#include <math.h>
#include <string.h>

#define LEAST_SHARE 1e-300 /* of a part's probability: any less is about to underflow */
/* Weight of an input's own share of a direction, which only breaks the tie among the normals. */
#define TIE_BREAK 1e-6

/* A whole distribution is cut at its mean. */
static void cut_whole(tb_window halves[2], const tb_variate *whole)
{
    const double cut = whole->discrete ? floor(whole->centre) : whole->centre;
    halves[0] = (tb_window){.near = cut, .far = whole->least};
    halves[1] = (tb_window){.near = cut + whole->discrete, .far = whole->most};
}

/* A window is cut in the middle, or a sigma past its mean if that is nearer. */
static void cut_window(tb_window halves[2], const tb_window *window, bool discrete)
{
    const bool upwards = window->far > window->near;
    const double side = upwards ? 1 : -1;
    const double distance =
        fmin(fabs(window->far - window->near) / 2, fabs((double)window->shift) + window->sigma);
    const double cut = window->near + side * (discrete ? floor(distance) : distance);
    halves[!upwards] = (tb_window){.near = window->near, .far = cut};
    halves[upwards] = (tb_window){.near = cut + side * discrete, .far = window->far};
}

static tb_status split_by_truncation(tb_split_part parts[2], const tb_law *law,
                                     const tb_variate *whole, tb_error *error)
{
    tb_window parent = law->window;
    tb_window halves[2];
    if (parent.sigma > 0) {
        cut_window(halves, &parent, whole->discrete);
    } else {
        parent = (tb_window){.near = whole->centre, .sigma = whole->sigma};
        cut_whole(halves, whole);
    }
    long double log_mass[2];
    TB_TRY(tb_truncation_measure(&halves[0], &log_mass[0], whole, error));
    TB_TRY(tb_truncation_measure(&halves[1], &log_mass[1], whole, error));
    for (int side = 0; side < 2; side++) {
        const tb_window *half = &halves[side];
        const long double mean = (long double)half->near - parent.near + half->shift - parent.shift;
        parts[side] =
            (tb_split_part){*law, (double)(1 / (1 + expl(log_mass[!side] - log_mass[side]))),
                            (double)(mean / parent.sigma), half->sigma / parent.sigma};
        parts[side].law.window = *half;
        if (!(parts[side].share > LEAST_SHARE)) {
            return TB_FAIL(error, TB_INVALID, "This distribution has too little mass to split.");
        }
    }
    return TB_OK;
}

tb_status tb_distribution_split(tb_split_part parts[2], const tb_law *law, tb_error *error)
{
    tb_variate whole;
    if (!tb_variate_init(&whole, law)) {
        return TB_FAIL(error, TB_INVALID, "Only a built-in family with spread can be split.");
    }
    const tb_family_entry *family = tb_family_find(whole.shape.family);
    if (family->split) {
        family->split(parts, law);
        return TB_OK;
    }
    return split_by_truncation(parts, law, &whole, error);
}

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

/* `whole`, with the block or the lone input at `first` given by `vector` instead. */
static bool substitute(tb_inputs *part, tb_arena *arena, const tb_inputs *whole, size_t first,
                       const tb_inputs *vector)
{
    const size_t width = vector->quantity_count, count = vector->input_count;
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
        part->inputs[first + j] = vector->inputs[j];
        part->inputs[first + j].source = whole->inputs[first].source;
    }
    memcpy(part->inputs + first + count, whole->inputs + first + width, later * sizeof(tb_input));
    for (size_t row = 0; row < whole->uncertain_count; row++) {
        const double *from = whole->loading + row * whole->input_count;
        double *to = part->loading + row * part->input_count, shift = 0;
        memcpy(to, from, first * sizeof *to);
        memcpy(to + first + count, from + first + width, later * sizeof *to);
        for (size_t k = 0; k < width; k++) {
            shift += from[first + k] * vector->mean[k];
            for (size_t j = 0; j < count; j++) {
                to[first + j] += from[first + k] * vector->loading[k * count + j];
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
    tb_inputs vector;
    TB_TRY(joint->rows ? tb_vector_of_rows(&vector, arena, joint->rows, weights, joint->count,
                                           joint->width, error)
                       : tb_vector_of_mixture(&vector, arena, joint->components, weights,
                                              joint->count, error));
    return substitute(part, arena, whole, first, &vector) ? TB_OK : TB_FAIL_MEMORY(error);
}

/* Splits samples by rows, or a mixture by components. */
static tb_status split_block(tb_inputs parts[2], double share[2], tb_arena *arena,
                             const tb_inputs *whole, size_t first, const double *direction,
                             tb_error *error)
{
    const tb_joint *joint = whole->inputs[first].joint;
    if (joint->family == TB_MGF) {
        return TB_FAIL(error, TB_INVALID, "A moment generating function cannot be split.");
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

bool tb_input_can_split(const tb_input *input)
{
    return !tb_family_find(input->law.family)->expand;
}

static bool is_normal(const tb_inputs *inputs, size_t j)
{
    return inputs->inputs[j].law.family == TB_NORMAL;
}

/* The input to split. The normals count together, since they may be rotated to any axis; so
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
        const double score = own * TIE_BREAK + (is_normal(inputs, j) ? normals : own);
        chosen = score > best ? j : chosen;
        best = fmax(score, best);
    }
    return chosen;
}

/* A reflection of independent standard normals leaves them so. This one lays input `axis` along
 * their part of the direction. */
static void reflect_normals(tb_inputs *inputs, size_t axis, const double *direction)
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

tb_status tb_inputs_split(tb_inputs parts[2], double share[2], tb_arena *arena,
                          const tb_inputs *whole, const double *direction, tb_error *error)
{
    const size_t j = choose_input(whole, direction);
    if (j == whole->input_count) {
        return TB_FAIL(error, TB_INVALID, "There is no input to split.");
    }
    if (whole->inputs[j].joint) {
        return split_block(parts, share, arena, whole, j, direction, error);
    }
    tb_split_part halves[2];
    TB_TRY(tb_distribution_split(halves, &whole->inputs[j].law, error));
    tb_arena scratch = {0};
    tb_inputs aligned = *whole;
    const size_t loadings = whole->uncertain_count * whole->input_count;
    aligned.loading = tb_arena_copy(&scratch, whole->loading, loadings, loadings, sizeof(double));
    bool stored = aligned.loading != NULL;
    if (stored && is_normal(whole, j)) {
        reflect_normals(&aligned, j, direction);
    }
    for (int side = 0; stored && side < 2; side++) {
        tb_split_part *half = &halves[side];
        tb_input input = {half->law, .shape = whole->shape_count, .slot = whole->inputs[j].slot};
        const tb_inputs vector = {&half->mean, 1, .inputs = &input, .input_count = half->sigma != 0,
                                  .loading = &half->sigma};
        stored = substitute(&parts[side], arena, &aligned, j, &vector);
        parts[side].shape_count++;
        share[side] = half->share;
    }
    tb_arena_free(&scratch);
    return stored ? TB_OK : TB_FAIL_MEMORY(error);
}
