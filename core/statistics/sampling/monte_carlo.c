#include "statistics/sampling/monte_carlo.h"

#include <string.h>

enum { BATCHES_PER_REPORT = 16 };

struct tb_monte_carlo_worker {
    const tb_monte_carlo_run *run;
    tb_ensemble *ensemble;
    uint64_t integrated; /* the batch that the ensemble holds */
    tb_lanes *z, *deviation, *outputs, *scratch;
    tb_block *sums; /* [point][monomial], of the chunk in hand */
};

double tb_monte_carlo_bytes(const tb_moment_request *request)
{
    const size_t outputs = request->system->output_count;
    const double chunk = tb_moment_set_bytes(outputs, request->moments) + sizeof(tb_losses);
    return chunk * TB_MAX_CHUNKS * (double)request->system->point_count +
           tb_moment_layout_bytes(outputs, request->moments) +
           (double)request->variables->inputs.input_count * sizeof(tb_variate);
}

double tb_monte_carlo_worker_bytes(const tb_moment_request *request)
{
    const size_t outputs = request->system->output_count;
    const double lanes =
        (double)(request->variables->inputs.input_count + request->variables->count + outputs) +
        tb_term_count(outputs, request->moments - 1);
    const double sums =
        tb_term_count(outputs, request->moments) * (double)request->system->point_count;
    return lanes * sizeof(tb_lanes) + sums * sizeof(tb_block) +
           tb_ensemble_bytes(request->system, request->system->point_count);
}

bool tb_monte_carlo_init(tb_monte_carlo_run *run, tb_arena *arena, const tb_moment_request *request,
                         tb_verify size, const tb_ensemble_setup *setup)
{
    const uint64_t samples = size.samples;
    const size_t chunks = samples < TB_MAX_CHUNKS ? (size_t)samples : TB_MAX_CHUNKS;
    const size_t count = chunks * request->system->point_count;
    *run = (tb_monte_carlo_run){
        .request = request, .size = size, .setup = setup, .chunk_count = chunks};
    run->sets = TB_NEW(arena, tb_moment_set, count);
    run->losses = TB_NEW(arena, tb_losses, count);
    bool sound =
        !arena->failed && tb_sampler_init(&run->sampler, arena, &request->variables->inputs) &&
        tb_moment_layout_init(&run->layout, arena, request->system->output_count, request->moments);
    for (size_t i = 0; sound && i < count; i++) {
        sound = tb_moment_set_init(&run->sets[i], arena, &run->layout);
    }
    return sound;
}

tb_monte_carlo_worker *tb_monte_carlo_worker_create(tb_arena *arena, const tb_monte_carlo_run *run)
{
    const tb_moment_request *request = run->request;
    const tb_basis *basis = &run->layout.basis;
    tb_monte_carlo_worker *worker = TB_NEW(arena, tb_monte_carlo_worker, 1);
    if (!worker) {
        return NULL;
    }
    worker->run = run;
    worker->integrated = UINT64_MAX;
    worker->ensemble = tb_ensemble_create(arena, run->setup);
    worker->z = TB_NEW(arena, tb_lanes, run->sampler.count);
    worker->deviation = TB_NEW(arena, tb_lanes, request->variables->count);
    worker->outputs = TB_NEW(arena, tb_lanes, request->system->output_count);
    worker->scratch = TB_NEW(arena, tb_lanes, basis->first[basis->order]);
    worker->sums = TB_NEW(arena, tb_block, tb_basis_terms(basis) * request->system->point_count);
    return arena->failed || !worker->ensemble ? NULL : worker;
}

static bool integrate(tb_monte_carlo_worker *worker, uint64_t batch, tb_tracker *tracker)
{
    const tb_monte_carlo_run *run = worker->run;
    const tb_moment_request *request = run->request;
    if (worker->integrated == batch) {
        return true;
    }
    worker->integrated = batch;
    tb_sampler_fill(worker->z, &run->sampler, run->size.seed, batch);
    tb_variables_deviate(worker->deviation, request->variables, worker->z, run->setup->kernels);
    return tb_ensemble_integrate(worker->ensemble, worker->deviation, tracker);
}

/* Measures the outputs from the centre, and empties the lanes that do not count. */
static void centre_lanes(tb_lanes *outputs, tb_lanes *weight, const double *centre, size_t count,
                         tb_lane_set counted)
{
    tb_lanes_fill(weight, 1);
    for (size_t i = 0; i < count; i++) {
        const double from = centre[i];
        for (int l = 0; l < TB_LANES; l++) {
            outputs[i].at[l] -= from;
        }
    }
    for (int l = 0; counted != TB_ALL_LANES && l < TB_LANES; l++) {
        for (size_t i = 0; !tb_has_lane(counted, l) && i < count; i++) {
            outputs[i].at[l] = weight->at[l] = 0;
        }
    }
}

static void tally(tb_monte_carlo_worker *worker, size_t point, size_t chunk, tb_lane_set wanted)
{
    const tb_monte_carlo_run *run = worker->run;
    const tb_basis *basis = &run->layout.basis;
    const size_t place = point * run->chunk_count + chunk;
    const tb_arrivals arrivals = tb_ensemble_read(worker->ensemble, worker->outputs, point);
    const tb_lane_set counted = arrivals.arrived & wanted;
    if (counted != wanted) {
        run->losses[place].failed += (uint64_t)__builtin_popcount(arrivals.failed & wanted);
        run->losses[place].missed += (uint64_t)__builtin_popcount(arrivals.missed & wanted);
    }
    if (!counted) {
        return;
    }
    /* The first sample is the centre: unlike the map's mean, it is sure to lie in the cloud. */
    tb_moment_set *set = &run->sets[place];
    if (set->sums[0] == 0) {
        set->sums[0] = 1;
        for (size_t i = 0; i < basis->variables; i++) {
            set->centre[i] = worker->outputs[i].at[__builtin_ctz(counted)];
        }
    }
    tb_lanes weight;
    centre_lanes(worker->outputs, &weight, set->centre, basis->variables, counted);
    run->setup->kernels->tally->add_monomials(worker->sums + point * tb_basis_terms(basis),
                                              worker->scratch, basis, worker->outputs, &weight);
}

static void store_chunk(tb_monte_carlo_worker *worker, size_t chunk)
{
    const tb_monte_carlo_run *run = worker->run;
    const size_t terms = tb_basis_terms(&run->layout.basis),
                 points = run->request->system->point_count;
    for (size_t point = 0; point < points; point++) {
        for (size_t m = 0; m < terms; m++) {
            double total = 0;
            for (int l = 0; l < TB_BLOCK; l++) {
                total += worker->sums[point * terms + m].at[l];
            }
            run->sets[point * run->chunk_count + chunk].sums[m] = total;
        }
    }
    memset(worker->sums, 0, points * terms * sizeof *worker->sums);
}

/* The lanes of a batch whose samples are numbered below `end`. */
static tb_lane_set lanes_before(uint64_t end, uint64_t batch)
{
    const uint64_t count = end > batch * TB_LANES ? end - batch * TB_LANES : 0;
    return count < TB_LANES ? (1U << count) - 1 : TB_ALL_LANES;
}

bool tb_monte_carlo_worker_fill(tb_monte_carlo_worker *worker, size_t chunk, tb_tracker *tracker)
{
    const tb_monte_carlo_run *run = worker->run;
    const uint64_t samples = run->size.samples;
    const uint64_t first = samples * chunk / run->chunk_count;
    const uint64_t end = samples * (chunk + 1) / run->chunk_count;
    for (uint64_t batch = first / TB_LANES; batch * TB_LANES < end; batch++) {
        if ((batch % BATCHES_PER_REPORT == 0 &&
             !tb_tracker_report(tracker, (double)(batch * TB_LANES) / (double)samples)) ||
            !integrate(worker, batch, tracker)) {
            return false;
        }
        const tb_lane_set wanted = lanes_before(end, batch) & ~lanes_before(first, batch);
        for (size_t point = 0; point < run->request->system->point_count; point++) {
            tally(worker, point, chunk, wanted);
        }
    }
    store_chunk(worker, chunk);
    return true;
}
