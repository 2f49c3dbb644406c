#include "statistics/sampling/latent.h"

struct tb_latent_part {
    size_t first;                  /* its first coordinate */
    tb_normal_transform transform; /* of an independent input */
    double *jumps;                 /* of a block: the u at which each row or component gives way */
    tb_latent *components;         /* of a mixture */
};

size_t tb_latent_width(const tb_input *input)
{
    const tb_joint *joint = input->joint;
    size_t most = 0;
    for (size_t c = 0; joint && joint->components && c < joint->count; c++) {
        const size_t own = tb_latent_count(&joint->components[c]);
        most = own > most ? own : most;
    }
    return 1 + most;
}

size_t tb_latent_count(const tb_inputs *inputs)
{
    size_t count = 0;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        count += tb_latent_width(&inputs->inputs[j]);
    }
    return count;
}

double tb_latent_bytes(const tb_inputs *inputs)
{
    double bytes =
        (double)(sizeof(tb_latent) + inputs->input_count * sizeof(struct tb_latent_part));
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *joint = inputs->inputs[j].joint;
        tb_variate variate;
        if (joint) {
            bytes += (double)joint->count * sizeof(double);
        } else if (tb_variate_init(&variate, &inputs->inputs[j].law)) {
            bytes += tb_normal_transform_bytes(&variate);
        }
        for (size_t c = 0; joint && joint->components && c < joint->count; c++) {
            bytes += tb_latent_bytes(&joint->components[c]);
        }
    }
    return bytes;
}

static bool init_block(tb_latent *latent, tb_arena *arena, size_t j, tb_tracker *tracker)
{
    const tb_joint *joint = latent->inputs->inputs[j].joint;
    struct tb_latent_part *part = &latent->parts[j];
    const size_t components = joint->components ? joint->count : 0;
    part->jumps = TB_NEW(arena, double, joint->count - 1);
    part->components = TB_NEW(arena, tb_latent, components);
    bool sound = part->components != NULL;
    double above = 0;
    for (size_t k = joint->count - 1; sound && k > 0; k--) {
        above += joint->weight[k];
        part->jumps[k - 1] = tb_normal_at((tb_tails){joint->below[k - 1], above});
    }
    latent->has_atoms |= joint->rows != NULL;
    for (size_t c = 0; sound && c < components; c++) {
        sound = tb_latent_init(&part->components[c], arena, &joint->components[c], tracker);
        latent->has_atoms |=
            part->components[c].has_atoms || joint->components[c].input_count < joint->width;
    }
    return sound;
}

static bool init_single(tb_latent *latent, tb_arena *arena, size_t j)
{
    const tb_input *inputs = latent->inputs->inputs;
    if (j > 0 && !inputs[j - 1].joint && inputs[j].shape == inputs[j - 1].shape) {
        latent->parts[j].transform = latent->parts[j - 1].transform;
        return true;
    }
    tb_variate variate;
    if (!tb_variate_init(&variate, &inputs[j].law)) {
        return false;
    }
    latent->has_atoms |= variate.discrete;
    return tb_normal_transform_init(&latent->parts[j].transform, arena, &variate);
}

bool tb_latent_init(tb_latent *latent, tb_arena *arena, const tb_inputs *inputs,
                    tb_tracker *tracker)
{
    *latent = (tb_latent){.inputs = inputs};
    latent->parts = TB_NEW(arena, struct tb_latent_part, inputs->input_count);
    bool sound = latent->parts != NULL;
    for (size_t j = 0; sound && j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        latent->parts[j].first = latent->count;
        latent->count += tb_latent_width(&inputs->inputs[j]);
        sound = tb_tracker_poll(tracker) &&
                (inputs->inputs[j].joint ? init_block(latent, arena, j, tracker)
                                         : init_single(latent, arena, j));
    }
    return sound;
}

static void apply_lane(double *z, const tb_latent *latent, const tb_lanes *u, int lane);

/* Fills z[input of the block]. */
static void apply_block(double *z, const tb_joint *joint, const struct tb_latent_part *part,
                        const tb_lanes *u, int lane)
{
    const size_t chosen = tb_jumps_below(part->jumps, joint->count - 1, u[part->first].at[lane]);
    if (joint->rows) {
        for (size_t k = 0; k < joint->width; k++) {
            z[k] = joint->rows[chosen * joint->width + k];
        }
        return;
    }
    const tb_inputs *draws = &joint->components[chosen];
    double own[TB_MAX_JOINT_NAMES] = {0};
    apply_lane(own, &part->components[chosen], u + part->first + 1, lane);
    for (size_t k = 0; k < joint->width; k++) {
        z[k] = draws->mean[k];
        for (size_t j = 0; j < draws->input_count; j++) {
            z[k] += draws->loading[k * draws->input_count + j] * own[j];
        }
    }
}

static void apply_lane(double *z, const tb_latent *latent, const tb_lanes *u, int lane)
{
    const tb_inputs *inputs = latent->inputs;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const struct tb_latent_part *part = &latent->parts[j];
        if (inputs->inputs[j].joint) {
            apply_block(z + j, inputs->inputs[j].joint, part, u, lane);
        } else {
            z[j] = tb_normal_transform_at(&part->transform, u[part->first].at[lane]);
        }
    }
}

void tb_latent_apply(tb_lanes *z, const tb_latent *latent, const tb_lanes *u)
{
    const tb_inputs *inputs = latent->inputs;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const struct tb_latent_part *part = &latent->parts[j];
        const tb_joint *joint = inputs->inputs[j].joint;
        for (int l = 0; !joint && l < TB_LANES; l++) {
            z[j].at[l] = tb_normal_transform_at(&part->transform, u[part->first].at[l]);
        }
        for (int l = 0; joint && l < TB_LANES; l++) {
            double block[TB_MAX_JOINT_NAMES] = {0};
            apply_block(block, joint, part, u, l);
            for (size_t k = 0; k < joint->width; k++) {
                z[j + k].at[l] = block[k];
            }
        }
    }
}
