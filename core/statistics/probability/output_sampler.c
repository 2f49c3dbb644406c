#include "statistics/probability/output_sampler.h"

#include "base/numeric.h"

#include <string.h>

enum { BATCHES_BETWEEN_POLLS = 256 };
/* Roughly the nanoseconds for a draw, for each of its latent normals, and for each loading. */
static const double draw_cost = 30, normal_cost = 25, loading_cost = 0.1;
/* Wide draws are stretched by 1 and the lesser of the first, and the second over the root of the
 * dimension: in many dimensions a large stretch would leave them no weight. */
static const double most_widening = 1.6, widening_in_all = 2.8;

double tb_output_sampler_bytes(const tb_variables *variables)
{
    const size_t inputs = variables->inputs.input_count;
    const size_t lanes = tb_latent_count(&variables->inputs) + inputs + variables->count;
    return tb_latent_bytes(&variables->inputs) +
           (double)(lanes * sizeof(tb_lanes) + inputs * sizeof(tb_variate));
}

bool tb_output_sampler_init(tb_output_sampler *sampler, const tb_variables *variables,
                            const tb_ensemble_setup *setup, const tb_piecewise_map *map,
                            tb_samples *samples, tb_tracker *tracker)
{
    *sampler = (tb_output_sampler){.system = setup->system,
                                   .variables = variables,
                                   .samples = samples,
                                   .setup = setup,
                                   .kernels = setup->kernels,
                                   .tracker = tracker};
    tb_arena *arena = &sampler->arena;
    sampler->u = TB_NEW(arena, tb_lanes, tb_latent_count(&variables->inputs));
    sampler->z = TB_NEW(arena, tb_lanes, variables->inputs.input_count);
    sampler->deviation = TB_NEW(arena, tb_lanes, variables->count);
    return sampler->deviation &&
           (sampler->samples
                ? tb_sample_reader_init(&sampler->sample_reader, arena, sampler->samples)
                : tb_evaluator_init(&sampler->evaluator, arena, map, setup->kernels)) &&
           tb_sampler_init(&sampler->input_sampler, arena, &variables->inputs) &&
           tb_latent_init(&sampler->latent, arena, &variables->inputs, sampler->tracker);
}

bool tb_output_sampler_is_real(const tb_output_sampler *sampler, size_t point)
{
    return sampler->samples && tb_sample_reader_is_real(&sampler->sample_reader, point);
}

double tb_output_sampler_cost(const tb_output_sampler *sampler, size_t point, size_t outputs)
{
    const size_t loadings = sampler->variables->inputs.input_count * sampler->variables->count;
    return draw_cost + normal_cost * (double)sampler->latent.count +
           loading_cost * (double)loadings +
           (sampler->samples ? tb_sample_reader_cost(&sampler->sample_reader, point, 1)
                             : tb_evaluator_cost(sampler->evaluator.map, outputs));
}

void tb_output_sampler_read(tb_output_sampler *sampler, tb_lanes *value, size_t point,
                            size_t output)
{
    if (sampler->samples) {
        tb_sample_reader_read(&sampler->sample_reader, value, point, output);
    } else {
        tb_evaluator_read(&sampler->evaluator, value,
                          point * sampler->system->output_count + output, 1);
    }
}

static void count_batch(tb_output_sampler *sampler)
{
    if (sampler->batches++ % BATCHES_BETWEEN_POLLS == 0) {
        tb_tracker_poll(sampler->tracker);
    }
}

void tb_output_sampler_place(tb_output_sampler *sampler)
{
    count_batch(sampler);
    tb_variables_deviate(sampler->deviation, sampler->variables, sampler->z, sampler->kernels);
    if (sampler->samples) {
        tb_sample_reader_place(&sampler->sample_reader, sampler->deviation);
    } else {
        tb_evaluator_place(&sampler->evaluator, sampler->deviation);
    }
}

const tb_lanes *tb_output_sampler_recall(tb_output_sampler *sampler, size_t batch)
{
    const tb_batches *kept = &sampler->samples->kept;
    count_batch(sampler);
    memcpy(sampler->deviation, tb_batch_deviation(kept, batch),
           sampler->variables->count * sizeof *sampler->deviation);
    tb_sample_reader_recall(&sampler->sample_reader, batch);
    return &kept->weight[batch];
}

void tb_output_sampler_place_latent(tb_output_sampler *sampler)
{
    tb_latent_apply(sampler->z, &sampler->latent, sampler->u);
    tb_output_sampler_place(sampler);
}

void tb_output_sampler_draw(tb_output_sampler *sampler, uint64_t seed, uint64_t batch)
{
    tb_sampler_fill(sampler->z, &sampler->input_sampler, seed, batch);
    tb_output_sampler_place(sampler);
}

void tb_output_sampler_draw_wide(tb_output_sampler *sampler, tb_lanes *weight, uint64_t seed,
                                 uint64_t batch)
{

    const double count = (double)sampler->latent.count;
    const double stretch = 1 + tb_min(most_widening, widening_in_all / sqrt(count + 1));
    const double log_volume = count * log(stretch), gain = (1 - 1 / (stretch * stretch)) / 2;
    tb_random random = tb_random_stream(seed, batch);
    tb_lanes square = {{0}};
    for (size_t j = 0; j < sampler->latent.count; j++) {
        for (int l = 0; l < TB_LANES; l++) {
            const double u = tb_random_normal(&random) * (l % 2 ? stretch : 1);
            sampler->u[j].at[l] = u;
            square.at[l] += u * u;
        }
    }
    for (int l = 0; l < TB_LANES; l++) {
        weight->at[l] = 2 / (1 + exp(gain * square.at[l] - log_volume));
    }
    tb_output_sampler_place_latent(sampler);
}
