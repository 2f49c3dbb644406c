#include "decide/latent.h"

size_t tb_latent_count(const tb_inputs *inputs)
{
    return inputs->input_count;
}

double tb_latent_bytes(const tb_inputs *inputs)
{
    double bytes = 0;
    for (size_t j = 0; j < inputs->input_count; j++) {
        tb_variate variate;
        bytes += tb_variate_init(&variate, &inputs->inputs[j].law) ? tb_warp_bytes(&variate) : 0;
    }
    return bytes;
}

bool tb_latent_init(tb_latent *latent, tb_arena *arena, const tb_inputs *inputs, tb_watch *watch)
{
    *latent = (tb_latent){.inputs = inputs, .count = tb_latent_count(inputs)};
    latent->warps = TB_NEW(arena, tb_warp, inputs->input_count);
    bool sound = latent->warps != NULL;
    for (size_t j = 0; sound && j < inputs->input_count; j++) {
        tb_variate variate;
        if (j > 0 && inputs->inputs[j].shape == inputs->inputs[j - 1].shape) {
            latent->warps[j] = latent->warps[j - 1];
            continue;
        }
        sound = tb_watch_poll(watch) && tb_variate_init(&variate, &inputs->inputs[j].law) &&
                tb_warp_init(&latent->warps[j], arena, &variate);
        latent->has_atoms |= sound && variate.discrete;
    }
    return sound;
}

void tb_latent_apply(tb_lanes *z, const tb_latent *latent, const tb_lanes *u)
{
    for (size_t j = 0; j < latent->inputs->input_count; j++) {
        for (int l = 0; l < TB_LANES; l++) {
            z[j].at[l] = tb_warp_at(&latent->warps[j], u[j].at[l]);
        }
    }
}
