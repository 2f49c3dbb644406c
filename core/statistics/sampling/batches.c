#include "statistics/sampling/batches.h"

#include "statistics/sampling/parallel.h"

double tb_batch_bytes(tb_batch_shape shape)
{
    const double points = (double)shape.points;
    return (1 + (double)shape.variables + points * (double)shape.outputs) * sizeof(tb_lanes) +
           points * sizeof(tb_arrivals) + sizeof(double);
}

bool tb_batches_init(tb_batches *batches, tb_arena *arena, tb_batch_shape shape, size_t count)
{
    *batches = (tb_batches){.shape = shape, .count = count};
    batches->weight = TB_RESERVE(arena, tb_lanes, count);
    batches->deviation = TB_RESERVE(arena, tb_lanes, shape.variables * count);
    batches->outputs = TB_RESERVE(arena, tb_lanes, shape.points * shape.outputs * count);
    batches->arrivals = TB_RESERVE(arena, tb_arrivals, shape.points * count);
    batches->work = TB_RESERVE(arena, double, count);
    return !arena->failed;
}

tb_batches tb_batches_part(const tb_batches *batches, size_t from, size_t count)
{
    return (tb_batches){.shape = batches->shape,
                        .first = batches->first + from,
                        .count = count,
                        .weight = batches->weight + from,
                        .deviation = tb_batch_deviation(batches, from),
                        .outputs = tb_batch_outputs(batches, from, 0),
                        .arrivals = batches->arrivals + from * batches->shape.points,
                        .work = batches->work + from};
}

typedef struct {
    const tb_batches *batches;
    const tb_design *design;
    const tb_ensemble_setup *setup;
    size_t chunk_count;
} task;

typedef struct {
    const task *shared;
    tb_ensemble *ensemble;
    tb_lanes *scratch;
} worker;

static double worker_bytes(const tb_system *system, const tb_inputs *inputs)
{
    return tb_ensemble_bytes(system, system->point_count) +
           (double)(tb_design_scratch(inputs) * sizeof(tb_lanes));
}

double tb_batches_integration_bytes(const tb_system *system, const tb_inputs *inputs)
{
    return tb_parallel_bytes(worker_bytes(system, inputs));
}

static void *create_worker(const void *user, tb_arena *arena)
{
    const task *shared = user;
    worker *self = TB_NEW(arena, worker, 1);
    tb_lanes *scratch = TB_NEW(arena, tb_lanes, tb_design_scratch(shared->design->latent.inputs));
    if (!scratch) {
        return NULL;
    }
    *self = (worker){shared, tb_ensemble_create(arena, shared->setup), scratch};
    return self->ensemble ? self : NULL;
}

static bool integrate_chunk(void *user, size_t chunk, tb_tracker *tracker)
{
    const worker *self = user;
    const tb_batches *batches = self->shared->batches;
    const size_t chunks = self->shared->chunk_count, points = batches->shape.points;
    for (size_t b = batches->count * chunk / chunks; b < batches->count * (chunk + 1) / chunks;
         b++) {
        tb_lanes *deviation = tb_batch_deviation(batches, b);

        tb_design_draw(deviation, &batches->weight[b], self->shared->design, self->scratch,
                       batches->first + b);
        if (!tb_tracker_report(tracker, (double)b / (double)batches->count) ||
            !tb_ensemble_integrate(self->ensemble, deviation, tracker)) {
            return false;
        }

        batches->work[b] = tb_ensemble_work(self->ensemble);
        for (size_t p = 0; p < points; p++) {
            batches->arrivals[b * points + p] =
                tb_ensemble_read(self->ensemble, tb_batch_outputs(batches, b, p), p);
        }
    }
    return true;
}

tb_status tb_batches_integrate(const tb_batches *batches, const tb_design *design,
                               const tb_ensemble_setup *setup, const tb_spare_threads *spare,
                               tb_tracker *tracker, tb_error *error)
{
    const task shared = {batches, design, setup,
                         batches->count < TB_MAX_CHUNKS ? batches->count : TB_MAX_CHUNKS};
    const tb_chunked_work work = {.chunk_count = shared.chunk_count,
                                  .worker_bytes =
                                      worker_bytes(setup->system, design->latent.inputs),
                                  .create_worker = create_worker,
                                  .fill = integrate_chunk,
                                  .user = &shared};
    return tb_run_in_parallel(&work, spare, tracker, error);
}
