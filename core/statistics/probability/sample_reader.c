#include "statistics/probability/sample_reader.h"

#include <math.h>

static const double nanoseconds_per_work = 1.7; /* about 6e8 to a second */
/* A control variate's error is systematic, and largest in the tails. So its root mean square must
 * be below this share of the noise of the real trajectories that it replaces. */
static const double share_of_noise = 0.25;

double tb_sample_reader_bytes(const tb_system *system)
{
    return tb_ensemble_bytes(system, system->point_count) +
           (double)(system->output_count * sizeof(tb_lanes));
}

bool tb_sample_reader_init(tb_sample_reader *reader, tb_arena *arena, tb_samples *samples)
{
    *reader = (tb_sample_reader){.samples = samples, .real_draws = 1, .point = SIZE_MAX};
    reader->outputs = TB_NEW(arena, tb_lanes, samples->request->system->output_count);
    reader->ensemble = tb_ensemble_create(arena, &samples->flow->setup);
    return reader->ensemble != NULL;
}

bool tb_sample_reader_is_real(const tb_sample_reader *reader, size_t point)
{
    const tb_estimate *estimate = &reader->samples->estimates[point];
    return estimate->control.kind == TB_CONTROL_NONE || estimate->lost_share > 0 ||
           estimate->control_error > share_of_noise / sqrt(reader->real_draws);
}

double tb_trajectory_cost(const tb_samples *samples)
{
    return (samples->integration_work + tb_design_work(&samples->design)) * nanoseconds_per_work /
           TB_LANES;
}

double tb_sample_reader_cost(const tb_sample_reader *reader, size_t first, size_t count)
{
    const tb_samples *samples = reader->samples;
    bool integrates = false;
    double work = 0;
    for (size_t p = first; p < first + count; p++) {
        const bool real = tb_sample_reader_is_real(reader, p);
        integrates |= real;
        work += real ? tb_readout_work(samples->request->system)
                     : tb_control_work(&samples->control, samples->estimates[p].control);
    }
    return work * nanoseconds_per_work / TB_LANES + (integrates ? tb_trajectory_cost(samples) : 0);
}

void tb_sample_reader_place(tb_sample_reader *reader, const tb_lanes *deviation)
{
    reader->deviation = deviation;
    reader->recalled = NULL;
    reader->control_placed = reader->integrated = false;
    reader->point = SIZE_MAX;
}

void tb_sample_reader_recall(tb_sample_reader *reader, size_t batch)
{
    reader->recalled = tb_batch_outputs(&reader->samples->kept, batch, 0);
}

static void read_point(tb_sample_reader *reader, size_t point)
{
    tb_samples *samples = reader->samples;
    reader->point = point;
    if (tb_sample_reader_is_real(reader, point)) {
        if (!reader->integrated) {
            tb_ensemble_integrate(reader->ensemble, reader->deviation, samples->tracker);
            reader->integrated = true;
        }
        tb_ensemble_read(reader->ensemble, reader->outputs, point);
        return;
    }
    if (!reader->control_placed) {
        tb_control_place(&samples->control, reader->deviation);
        reader->control_placed = true;
    }
    tb_control_read(reader->outputs, &samples->control, point, samples->estimates[point].control);
}

void tb_sample_reader_read(tb_sample_reader *reader, tb_lanes *value, size_t point, size_t output)
{
    if (reader->recalled) {
        *value = reader->recalled[point * reader->samples->request->system->output_count + output];
        return;
    }
    if (reader->point != point) {
        read_point(reader, point);
    }
    *value = reader->outputs[output];
}
