#include "statistics/sampling/design.h"

#include "base/numeric.h"
#include "distributions/numerics/eigen.h"

#include <stdlib.h>

enum { MOST_ROTATED = 64 };
/* An input that alone matters is drawn 1 + this times too wide. Others get less in proportion,
 * since the weights of an input that does not matter only add noise. */
static const double widening = 0.6;
static const double share_of_unknown = 0.2; /* of importance, for what gradients do not show */

/* Roughly, in vector multiply-adds. */
static const double batch_work = 100, coordinate_work = 150;

struct tb_design_axis {
    size_t coordinate; /* latent */
    double importance, stretch;
};

double tb_design_bytes(const tb_inputs *inputs, size_t variables)
{
    const size_t count = tb_latent_count(inputs);
    const double numbers = (double)(variables + 2) * (double)inputs->input_count +
                           2.0 * MOST_ROTATED * (MOST_ROTATED + 2);
    return tb_latent_bytes(inputs) + tb_sequence_bytes(count) + numbers * sizeof(double) +
           (double)(count * sizeof(struct tb_design_axis) +
                    tb_design_scratch(inputs) * sizeof(tb_lanes));
}

size_t tb_design_scratch(const tb_inputs *inputs)
{
    return tb_latent_count(inputs) + inputs->input_count;
}

double tb_design_work(const tb_design *design)
{
    return batch_work + coordinate_work * (double)design->latent.count +
           (double)(design->variables * design->latent.inputs->input_count);
}

/* The unit vector, over the inputs, along which one output changes; or zero. */
static void find_gradient(double *gradient, const tb_design *design, const double *slope)
{
    const size_t count = design->latent.inputs->input_count;
    double norm = 0;
    for (size_t j = 0; j < count; j++) {
        gradient[j] = 0;
        for (size_t v = 0; v < design->variables; v++) {
            gradient[j] += slope[v] * design->loading[v * count + j];
        }
        norm = hypot(norm, gradient[j]);
    }
    for (size_t j = 0; j < count; j++) {
        gradient[j] = norm > 0 && isfinite(norm) ? gradient[j] / norm : 0;
    }
}

/* Independent standard normals stay so when rotated to the principal axes of the gradients. */
static bool rotate_normals(tb_design *design, tb_arena *arena, const tb_design_request *request,
                           double *gradient)
{
    const tb_inputs *inputs = request->inputs;
    size_t normals[MOST_ROTATED], n = 0;
    for (size_t j = 0; j < inputs->input_count && n < MOST_ROTATED; j++) {
        if (!inputs->inputs[j].joint && inputs->inputs[j].law.family == TB_NORMAL) {
            normals[n++] = j;
        }
    }
    if (n < 2 || request->slope_count == 0) {
        return true;
    }
    double *matrix = TB_NEW(arena, double, (2 * n + 3) * n);
    if (!matrix) {
        return false;
    }
    double *vectors = matrix + n * n, *values = vectors + n * n, *row = values + n;
    for (size_t r = 0; r < request->slope_count; r++) {
        find_gradient(gradient, design, request->slopes[r]);
        for (size_t k = 0; k < n * n; k++) {
            matrix[k] +=
                gradient[normals[k / n]] * gradient[normals[k % n]] / (double)request->slope_count;
        }
    }
    tb_symmetric_eigen(values, vectors, matrix, n, row);
    for (size_t v = 0; v < design->variables; v++) {
        double *loading = design->loading + v * inputs->input_count;
        for (size_t a = 0; a < n; a++) {
            row[a] = loading[normals[a]];
        }
        for (size_t a = 0; a < n; a++) {
            loading[normals[a]] = 0;
            for (size_t b = 0; b < n; b++) {
                loading[normals[a]] += vectors[a * n + b] * row[b];
            }
        }
    }
    return true;
}

static int by_importance(const void *a, const void *b)
{
    const struct tb_design_axis *x = a, *y = b;
    if (x->importance != y->importance) {
        return x->importance < y->importance ? 1 : -1;
    }
    return (x->coordinate > y->coordinate) - (x->coordinate < y->coordinate);
}

static bool is_unbounded(const tb_input *input)
{
    tb_variate variate;
    return !input->joint && tb_variate_init(&variate, &input->law) &&
           isinf(variate.most - variate.least);
}

static void rank_axes(tb_design *design, const tb_design_request *request, double *gradient)
{
    const tb_inputs *inputs = request->inputs;
    const size_t count = inputs->input_count;
    double *share = gradient + count;
    double total = 0;
    for (size_t r = 0; r < request->slope_count; r++) {
        find_gradient(gradient, design, request->slopes[r]);
        for (size_t j = 0; j < count; j++) {
            share[j - inputs->inputs[j].place] += gradient[j] * gradient[j];
            total += gradient[j] * gradient[j];
        }
    }
    const double unknown = total > 0 ? share_of_unknown : 1;
    for (size_t j = 0, c = 0; j < count; j += tb_input_span(&inputs->inputs[j])) {
        const double importance =
            unknown / (double)count + (total > 0 ? (1 - unknown) * share[j] / total : 0);
        const double known = total > 0 ? share[j] / total : importance;
        const double stretch = is_unbounded(&inputs->inputs[j]) ? widening * known : 0;
        for (const size_t end = c + tb_latent_width(&inputs->inputs[j]); c < end; c++) {
            design->axes[c] = (struct tb_design_axis){c, importance, 1 + stretch};
        }
    }
    qsort(design->axes, design->latent.count, sizeof *design->axes, by_importance);
}

static double rarity_of_block(const tb_joint *joint)
{
    double rarity = 0;
    for (size_t k = 0; joint->rows && k < joint->width; k++) {
        double kurtosis = 0;
        for (size_t c = 0; c < joint->count; c++) {
            kurtosis += joint->weight[c] * pow(joint->rows[c * joint->width + k], 4);
        }
        rarity = tb_max(kurtosis, rarity);
    }
    for (size_t c = 0; joint->components && c < joint->count; c++) {
        rarity = tb_max(1 / joint->weight[c], rarity);
    }
    return rarity;
}

/* A feature of probability p that carries an input's variance gives it a kurtosis near 1 / p. */
static void find_rarity(tb_design *design, tb_lanes *scratch, double *kurtosis)
{
    enum { GRID_BATCHES = 16 };
    const double spacing = 1.0 / 16; /* so that the latent normal runs from -8 to 8 */
    const tb_inputs *inputs = design->latent.inputs;
    tb_lanes *z = scratch + design->latent.count;
    for (int batch = 0; batch < GRID_BATCHES && inputs->input_count > 0; batch++) {
        for (size_t k = 0; k < design->latent.count * TB_LANES; k++) {
            const int node = batch * TB_LANES + (int)(k % TB_LANES);
            scratch[k / TB_LANES].at[k % TB_LANES] =
                (node - GRID_BATCHES * TB_LANES / 2.0) * spacing;
        }
        tb_latent_apply(z, &design->latent, scratch);
        for (int l = 0; l < TB_LANES; l++) {
            const double u = scratch->at[l], mass = spacing * exp(-u * u / 2) / sqrt(2 * M_PI);
            for (size_t j = 0; j < inputs->input_count; j++) {
                const double square = z[j].at[l] * z[j].at[l];
                kurtosis[j] += mass * square * square;
            }
        }
    }
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *joint = inputs->inputs[j].joint;
        design->has_jumps |= joint || design->latent.has_atoms;
        design->rarity = tb_max(joint ? rarity_of_block(joint) : kurtosis[j], design->rarity);
    }
}

bool tb_design_init(tb_design *design, tb_arena *arena, const tb_design_request *request,
                    uint64_t seed, tb_tracker *tracker)
{
    const tb_inputs *inputs = request->inputs;
    const size_t count = tb_latent_count(inputs), width = inputs->input_count;
    const size_t loadings = request->variables * width;
    *design = (tb_design){.kernels = request->kernels, .variables = request->variables};
    design->loading = tb_arena_copy(arena, request->loading, loadings, loadings, sizeof(double));
    design->axes = TB_NEW(arena, struct tb_design_axis, count);
    tb_lanes *scratch = TB_NEW(arena, tb_lanes, tb_design_scratch(inputs));
    double *numbers = TB_NEW(arena, double, 3 * width);
    if (!numbers || !tb_sequence_init(&design->sequence, arena, count, seed) ||
        !tb_latent_init(&design->latent, arena, inputs, tracker) ||
        !rotate_normals(design, arena, request, numbers)) {
        return false;
    }
    rank_axes(design, request, numbers);
    find_rarity(design, scratch, numbers + 2 * width);
    return true;
}

void tb_design_draw(tb_lanes *deviation, tb_lanes *weight, const tb_design *design,
                    tb_lanes *scratch, uint64_t batch)
{
    const size_t inputs = design->latent.inputs->input_count;
    tb_lanes *z = scratch + design->latent.count;
    tb_lanes exponent = {{0}};
    double volume = 1;
    for (size_t d = 0; d < design->latent.count; d++) {
        const double stretch = design->axes[d].stretch, gain = (1 - stretch * stretch) / 2;
        tb_lanes u;
        tb_sequence_normal(&u, &design->sequence, d, batch);
        for (int l = 0; l < TB_LANES; l++) {
            exponent.at[l] += gain * u.at[l] * u.at[l];
            u.at[l] *= stretch;
        }
        scratch[design->axes[d].coordinate] = u;
        volume *= stretch;
    }
    for (int l = 0; l < TB_LANES; l++) {
        weight->at[l] = volume * exp(exponent.at[l]);
    }
    tb_latent_apply(z, &design->latent, scratch);
    tb_apply_loading(deviation, design->loading, design->variables, z, inputs, design->kernels);
}
