#include "distributions/joint.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/numerics/covariance.h"

bool tb_vector_init(tb_inputs *vector, tb_arena *arena, size_t names, size_t count)
{
    *vector = (tb_inputs){.quantity_count = names, .uncertain_count = names, .input_count = count};
    vector->mean = TB_NEW(arena, double, names);
    vector->inputs = TB_NEW(arena, tb_input, count);
    vector->loading = tb_arena_alloc(arena, names * count, sizeof(double));
    return !arena->failed;
}

/* The row of a pivoted Cholesky factor on which column k was pivoted. */
static size_t pivot_row(const tb_inputs *vector, const double *covariance, size_t k)
{
    const size_t n = vector->quantity_count, width = vector->input_count;
    size_t pivot = 0;
    double best = 0;
    for (size_t i = 0; i < n; i++) {
        const double *row = vector->loading + i * width;
        if (row[k] != 0 && tb_largest(row + k + 1, width - k - 1) == 0) {
            const double share = fabs(row[k]) / sqrt(covariance[i * n + i]);
            pivot = share > best ? i : pivot;
            best = tb_max(share, best);
        }
    }
    return pivot;
}

static void invert_loading(double *whitener, const tb_inputs *vector, const double *covariance)
{
    const size_t n = vector->quantity_count, width = vector->input_count;
    for (size_t k = 0; k < width; k++) {
        const size_t pivot = pivot_row(vector, covariance, k);
        const double *row = vector->loading + pivot * width;
        for (size_t i = 0; i < n; i++) {
            double rest = i == pivot;
            for (size_t earlier = 0; earlier < k; earlier++) {
                rest -= row[earlier] * whitener[earlier * n + i];
            }
            whitener[k * n + i] = rest / row[k];
        }
    }
}

tb_status tb_vector_whiten(tb_inputs *vector, tb_joint **joint, tb_arena *arena, tb_family family,
                           const double *covariance, tb_error *error)
{
    const size_t n = vector->quantity_count;
    if (!tb_all_finite(vector->mean, n) || !tb_all_finite(covariance, n * n)) {
        return TB_FAIL(error, TB_INVALID,
                       "The mean or the variance of this distribution is beyond the range of a "
                       "double. Use smaller numbers or other units.");
    }
    const char *names[TB_MAX_JOINT_NAMES];
    for (size_t i = 0; i < TB_MAX_JOINT_NAMES; i++) {
        names[i] = "a quantity";
    }
    tb_whitening whitening;
    TB_TRY(tb_whiten(&whitening, arena, covariance, names, n, error));
    *joint = TB_NEW(arena, tb_joint, 1);
    double *whitener = tb_arena_alloc(arena, whitening.rank * n, sizeof(double));
    vector->inputs = TB_NEW(arena, tb_input, whitening.rank);
    if (arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    vector->input_count = whitening.rank;
    vector->loading = whitening.loading;
    invert_loading(whitener, vector, covariance);
    **joint =
        (tb_joint){.family = family, .width = whitening.rank, .names = n, .whitener = whitener};
    for (size_t k = 0; k < whitening.rank; k++) {
        vector->inputs[k] = (tb_input){.law.family = family, .joint = *joint, .place = k};
    }
    return TB_OK;
}

/* Rows, or components, with weight. */
typedef struct {
    size_t count, names;
    size_t *index; /* [count]: among all those given */
    double *weight, *below;
    const double *rows;
    const tb_inputs *components;
} members;

static bool keep_weighted(members *kept, tb_arena *arena, const double *weights, size_t count)
{
    kept->index = TB_NEW(arena, size_t, count);
    kept->weight = TB_NEW(arena, double, count);
    kept->below = TB_NEW(arena, double, count);
    if (arena->failed) {
        return false;
    }
    long double total = 0, running = 0;
    for (size_t r = 0; r < count; r++) {
        total += weights ? weights[r] : 1;
    }
    for (size_t r = 0; r < count; r++) {
        const double weight = (double)((weights ? weights[r] : 1) / total);
        if (weight > 0) {
            running += weight;
            kept->index[kept->count] = r;
            kept->weight[kept->count] = weight;
            kept->below[kept->count++] = (double)running;
        }
    }
    return true;
}

static const double *centre_of(const members *kept, size_t r)
{
    return kept->rows ? kept->rows + kept->index[r] * kept->names
                      : kept->components[kept->index[r]].mean;
}

/* Sums run from the first member, so that a constant column has exactly no spread. */
static void find_mean(double *mean, const members *kept)
{
    for (size_t i = 0; i < kept->names; i++) {
        const double origin = centre_of(kept, 0)[i];
        long double sum = 0;
        for (size_t r = 0; r < kept->count; r++) {
            sum += (long double)kept->weight[r] * (centre_of(kept, r)[i] - origin);
        }
        mean[i] = (double)(origin + sum);
    }
}

static double find_covariance(const members *kept, const double *mean, size_t a, size_t b)
{
    long double sum = 0;
    for (size_t r = 0; r < kept->count; r++) {
        const double *centre = centre_of(kept, r);
        long double product = (long double)(centre[a] - mean[a]) * (centre[b] - mean[b]);
        const tb_inputs *part = kept->rows ? NULL : &kept->components[kept->index[r]];
        for (size_t j = 0; part && j < part->input_count; j++) {
            product += (long double)part->loading[a * part->input_count + j] *
                       part->loading[b * part->input_count + j];
        }
        sum += kept->weight[r] * product;
    }
    return (double)sum;
}

static tb_status whiten_members(tb_inputs *vector, tb_joint **joint, tb_arena *arena,
                                const members *kept, tb_error *error)
{
    const size_t n = kept->names;
    double *covariance = tb_arena_alloc(arena, n * n, sizeof(double));
    if (!tb_vector_init(vector, arena, n, 0)) {
        return TB_FAIL_MEMORY(error);
    }
    find_mean(vector->mean, kept);
    for (size_t a = 0; a < n; a++) {
        for (size_t b = 0; b <= a; b++) {
            covariance[a * n + b] = covariance[b * n + a] =
                find_covariance(kept, vector->mean, a, b);
        }
    }
    TB_TRY(tb_vector_whiten(vector, joint, arena, kept->rows ? TB_SAMPLES : TB_MIXTURE, covariance,
                            error));
    (*joint)->count = kept->count;
    (*joint)->weight = kept->weight;
    (*joint)->below = kept->below;
    return TB_OK;
}

static void whiten_point(double *z, const tb_joint *joint, const double *point, const double *mean)
{
    for (size_t k = 0; k < joint->width; k++) {
        for (size_t i = 0; i < joint->names; i++) {
            z[k] += joint->whitener[k * joint->names + i] * (point[i] - mean[i]);
        }
    }
}

tb_status tb_vector_of_rows(tb_inputs *vector, tb_arena *arena, const double *rows,
                            const double *weights, size_t count, size_t names, tb_error *error)
{
    members kept = {.names = names, .rows = rows};
    if (!keep_weighted(&kept, arena, weights, count)) {
        return TB_FAIL_MEMORY(error);
    }
    tb_joint *joint = NULL;
    TB_TRY(whiten_members(vector, &joint, arena, &kept, error));
    joint->rows = tb_arena_alloc(arena, kept.count * joint->width, sizeof(double));
    for (size_t r = 0; joint->rows && r < kept.count; r++) {
        whiten_point(joint->rows + r * joint->width, joint, centre_of(&kept, r), vector->mean);
    }
    return joint->rows ? TB_OK : TB_FAIL_MEMORY(error);
}

static void whiten_component(tb_inputs *out, tb_arena *arena, const tb_joint *joint,
                             const tb_inputs *component, const double *mean)
{
    const size_t count = component->input_count;
    *out = *component;
    out->quantity_count = out->uncertain_count = joint->width;
    out->mean = TB_NEW(arena, double, joint->width);
    out->loading = tb_arena_alloc(arena, joint->width * count, sizeof(double));
    if (arena->failed) {
        return;
    }
    whiten_point(out->mean, joint, component->mean, mean);
    for (size_t k = 0; k < joint->width; k++) {
        for (size_t i = 0; i < joint->names; i++) {
            for (size_t j = 0; j < count; j++) {
                out->loading[k * count + j] +=
                    joint->whitener[k * joint->names + i] * component->loading[i * count + j];
            }
        }
    }
}

tb_status tb_vector_of_mixture(tb_inputs *vector, tb_arena *arena, const tb_inputs *components,
                               const double *weights, size_t count, tb_error *error)
{
    members kept = {.names = components->quantity_count, .components = components};
    if (!keep_weighted(&kept, arena, weights, count)) {
        return TB_FAIL_MEMORY(error);
    }
    if (kept.count == 1) {
        *vector = components[kept.index[0]];
        return TB_OK;
    }
    tb_joint *joint = NULL;
    TB_TRY(whiten_members(vector, &joint, arena, &kept, error));
    joint->components = TB_NEW(arena, tb_inputs, kept.count);
    for (size_t c = 0; c < kept.count && !arena->failed; c++) {
        whiten_component(&joint->components[c], arena, joint, &components[kept.index[c]],
                         vector->mean);
    }
    return arena->failed ? TB_FAIL_MEMORY(error) : TB_OK;
}

size_t tb_joint_pick(const tb_joint *joint, double u)
{
    size_t low = 0;
    for (size_t span = joint->count; span > 1;) {
        const size_t half = span / 2;
        low += joint->below[low + half - 1] <= u ? half : 0;
        span -= half;
    }
    return low;
}

double tb_blocks_bytes(const tb_inputs *inputs)
{
    double bytes = 0;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *joint = inputs->inputs[j].joint;
        if (!joint) {
            continue;
        }
        const double width = (double)joint->width;
        bytes += (double)joint->count * (width + 3) * sizeof(double);
        for (size_t c = 0; joint->components && c < joint->count; c++) {
            const tb_inputs *component = &joint->components[c];
            bytes += sizeof *component + tb_blocks_bytes(component) +
                     (double)component->input_count * (sizeof(tb_input) + width * sizeof(double));
        }
    }
    return bytes;
}
