#include "distributions/sampler.h"

/* Inline, so that a uniform draw pays for no call. */
static inline void fill(tb_lanes *z, tb_draw_method *draw, const tb_variate *variate,
                        tb_random *random)
{
    const double centre = variate->centre, scale = 1 / variate->sigma;
    for (int l = 0; l < TB_LANES; l++) {
        z->at[l] = (draw(variate, random) - centre) * scale;
    }
}

static void draw_input(tb_lanes *z, const tb_variate *variate, tb_random *random)
{
    if (variate->shape.family == TB_UNIFORM) {
        fill(z, tb_draw_uniform, variate, random);
    } else {
        fill(z, tb_family_find(variate->shape.family)->draw, variate, random);
    }
}

bool tb_input_can_be_drawn(const tb_input *input)
{
    const tb_joint *joint = input->joint;
    if (!joint) {
        return tb_family_find(input->law.family)->summarise != NULL;
    }
    bool can = joint->family != TB_MGF;
    for (size_t c = 0; can && joint->components && c < joint->count; c++) {
        const tb_inputs *component = &joint->components[c];
        can = component->input_count == 0 || tb_input_can_be_drawn(component->inputs);
    }
    return can;
}

static bool init_block(tb_sampler *sampler, tb_arena *arena, const tb_joint *joint, size_t first)
{
    const size_t count = joint->components ? joint->count : 0;
    if (!sampler->blocks) {
        sampler->blocks = TB_NEW(arena, struct tb_block_sampler, sampler->count);
    }
    tb_sampler *components = TB_NEW(arena, tb_sampler, count);
    bool sound = sampler->blocks && components && joint->family != TB_MGF;
    for (size_t c = 0; sound && c < count; c++) {
        sound = tb_sampler_init(&components[c], arena, &joint->components[c]);
    }
    if (sound) {
        sampler->blocks[first] = (struct tb_block_sampler){joint, components};
    }
    return sound;
}

bool tb_sampler_init(tb_sampler *sampler, tb_arena *arena, const tb_inputs *inputs)
{
    *sampler = (tb_sampler){.variates = TB_NEW(arena, tb_variate, inputs->input_count),
                            .count = inputs->input_count};
    bool sound = sampler->variates != NULL;
    for (size_t j = 0; sound && j < sampler->count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_input *input = &inputs->inputs[j];
        sound = input->joint ? init_block(sampler, arena, input->joint, j)
                             : tb_variate_init(&sampler->variates[j], &input->law);
    }
    return sound;
}

static void fill_inputs(tb_lanes *z, const tb_sampler *sampler, tb_random *random);

/* One batch of the component serves every lane that chose it. */
static void draw_component(tb_lanes *z, const struct tb_block_sampler *block, const size_t *chosen,
                           size_t c, tb_random *random)
{
    const tb_inputs *vector = &block->joint->components[c];
    tb_lanes own[TB_MAX_JOINT_NAMES];
    fill_inputs(own, &block->components[c], random);
    for (int l = 0; l < TB_LANES; l++) {
        for (size_t k = 0; chosen[l] == c && k < block->joint->width; k++) {
            z[k].at[l] = vector->mean[k];
            for (size_t j = 0; j < block->components[c].count; j++) {
                z[k].at[l] += vector->loading[k * vector->input_count + j] * own[j].at[l];
            }
        }
    }
}

static void draw_block(tb_lanes *z, const struct tb_block_sampler *block, tb_random *random)
{
    const tb_joint *joint = block->joint;
    size_t chosen[TB_LANES];
    for (int l = 0; l < TB_LANES; l++) {
        chosen[l] = tb_joint_pick(joint, tb_random_uniform(random));
        for (size_t k = 0; joint->rows && k < joint->width; k++) {
            z[k].at[l] = joint->rows[chosen[l] * joint->width + k];
        }
    }
    for (int l = 0; joint->components && l < TB_LANES; l++) {
        int earliest = 0;
        while (chosen[earliest] != chosen[l]) {
            earliest++;
        }
        if (earliest == l) {
            draw_component(z, block, chosen, chosen[l], random);
        }
    }
}

static void fill_inputs(tb_lanes *z, const tb_sampler *sampler, tb_random *random)
{
    for (size_t j = 0; j < sampler->count;) {
        if (sampler->blocks && sampler->blocks[j].joint) {
            draw_block(&z[j], &sampler->blocks[j], random);
            j += sampler->blocks[j].joint->width;
        } else {
            draw_input(&z[j], &sampler->variates[j], random);
            j++;
        }
    }
}

void tb_sampler_fill(tb_lanes *z, const tb_sampler *sampler, uint64_t seed, uint64_t batch)
{
    tb_random random = tb_random_stream(seed, batch);
    fill_inputs(z, sampler, &random);
}
