#include "decide/desk.h"

#include "base/numeric.h"

enum { BATCHES_BETWEEN_POLLS = 256 };

double tb_desk_bytes(const tb_plan *plan)
{
    const size_t inputs = plan->inputs.input_count;
    const size_t lanes = tb_latent_count(&plan->inputs) + inputs + plan->variable_count;
    return tb_reader_bytes(plan) + tb_latent_bytes(&plan->inputs) +
           (double)(lanes * sizeof(tb_lanes) + inputs * sizeof(tb_variate));
}

bool tb_desk_init(tb_desk *desk, const tb_atlas *atlas)
{
    const tb_plan *plan = atlas->expander.plan;
    *desk = (tb_desk){.plan = plan,
                      .atlas = atlas,
                      .kernels = atlas->expander.algebra.kernels,
                      .watch = atlas->expander.algebra.watch};
    tb_arena *arena = &desk->arena;
    desk->u = TB_NEW(arena, tb_lanes, tb_latent_count(&plan->inputs));
    desk->z = TB_NEW(arena, tb_lanes, plan->inputs.input_count);
    desk->deviation = TB_NEW(arena, tb_lanes, plan->variable_count);
    return desk->deviation && tb_locator_init(&desk->locator, arena, atlas) &&
           tb_reader_init(&desk->reader, arena, &desk->locator) &&
           tb_sampler_init(&desk->sampler, arena, &plan->inputs) &&
           tb_latent_init(&desk->latent, arena, &plan->inputs, desk->watch);
}

double tb_desk_cost(const tb_desk *desk, size_t outputs)
{
    const size_t loadings = desk->plan->inputs.input_count * desk->plan->variable_count;
    return 30 + 25.0 * (double)desk->latent.count + 0.1 * (double)loadings +
           tb_reader_cost(desk->atlas, outputs);
}

void tb_desk_place(tb_desk *desk)
{
    if (desk->batches++ % BATCHES_BETWEEN_POLLS == 0) {
        tb_watch_poll(desk->watch);
    }
    tb_measure_deviate(desk->deviation, &desk->atlas->root->measure, desk->plan->variable_count,
                       desk->z, desk->kernels);
    tb_reader_place(&desk->reader, desk->deviation);
}

void tb_desk_place_latent(tb_desk *desk)
{
    tb_latent_apply(desk->z, &desk->latent, desk->u);
    tb_desk_place(desk);
}

void tb_desk_draw(tb_desk *desk, uint64_t seed, uint64_t batch)
{
    tb_sampler_fill(desk->z, &desk->sampler, seed, batch);
    tb_desk_place(desk);
}

void tb_desk_draw_wide(tb_desk *desk, tb_lanes *weight, uint64_t seed, uint64_t batch)
{
    /* In many dimensions a large stretch would leave no weight to the stretched draws. */
    const double count = (double)desk->latent.count;
    const double stretch = 1 + tb_min(1.6, 2.8 / sqrt(count + 1));
    const double log_volume = count * log(stretch), gain = (1 - 1 / (stretch * stretch)) / 2;
    tb_random random = tb_random_stream(seed, batch);
    tb_lanes square = {{0}};
    for (size_t j = 0; j < desk->latent.count; j++) {
        for (int l = 0; l < TB_LANES; l++) {
            const double u = tb_random_normal(&random) * (l % 2 ? stretch : 1);
            desk->u[j].at[l] = u;
            square.at[l] += u * u;
        }
    }
    for (int l = 0; l < TB_LANES; l++) {
        weight->at[l] = 2 / (1 + exp(gain * square.at[l] - log_volume));
    }
    tb_desk_place_latent(desk);
}
