#include "statistics/sampling/verify.h"

#include "base/error.h"
#include "moments/central.h"
#include "statistics/sampling/jackknife.h"
#include "statistics/sampling/monte_carlo.h"

#include <math.h>

double tb_verify_bytes(const tb_moment_request *request)
{

    const size_t outputs = request->system->output_count;
    const unsigned moments = request->moments;
    const double point = sizeof(tb_monte_carlo) + 2 * tb_moments_bytes(outputs, moments);
    return TB_ARENA_SLACK * (tb_monte_carlo_bytes(request) +
                             tb_parallel_bytes(tb_monte_carlo_worker_bytes(request)) +
                             TB_JACKKNIFE_ARRAYS * tb_moment_set_bytes(outputs, moments) +
                             point * (double)request->system->point_count);
}

/* How many entries of the full tensor a packed one stands for. */
static double multiplicity(const tb_moment_layout *layout, size_t monomial)
{
    const size_t outputs = layout->basis.variables;
    double count = 1;
    for (size_t i = 0, placed = 0; i < outputs; i++) {
        for (unsigned k = 1; k <= layout->exponents[monomial * outputs + i]; k++) {
            count = count * (double)++placed / k;
        }
    }
    return count;
}

static const double *tensor_of(const tb_moments *moments, unsigned rank)
{
    return rank == 1 ? moments->mean : moments->central[rank];
}

static double finite_ratio(double a, double b)
{
    return isfinite(a / b) ? a / b : NAN;
}

static void compare(tb_monte_carlo *out, const tb_moments *propagated,
                    const tb_moment_layout *layout, unsigned rank)
{
    double size = 0, residual = 0, noise = 0;
    for (size_t i = 0; i < tb_basis_width(&layout->basis, rank); i++) {
        const double weight = sqrt(multiplicity(layout, layout->basis.first[rank] + i));
        const double sampled = tensor_of(&out->moments, rank)[i];
        size = hypot(size, weight * sampled);
        residual = hypot(residual, weight * (tensor_of(propagated, rank)[i] - sampled));
        noise = hypot(noise, weight * tensor_of(&out->standard_error, rank)[i]);
    }
    out->relative_error[rank] = finite_ratio(residual, size);
    out->noise[rank] = finite_ratio(noise, size);
}

static tb_status conclude(tb_point *point, tb_arena *arena, size_t index,
                          const tb_monte_carlo_run *run, tb_jackknife *jackknife, tb_error *error)
{
    const size_t outputs = run->request->system->output_count, first = index * run->chunk_count;
    const unsigned moments = run->request->moments;

    tb_monte_carlo *out = TB_NEW(arena, tb_monte_carlo, 1);
    if (!out || !tb_moments_init(&out->moments, arena, outputs, moments) ||
        !tb_moments_init(&out->standard_error, arena, outputs, moments)) {
        return TB_FAIL_MEMORY(error);
    }
    if (!tb_jackknife_estimate(out, jackknife, run->sets + first, run->chunk_count)) {
        return TB_FAIL(error, TB_SINGULAR,
                       "The moments of the Monte Carlo samples overflow at t = %.15g. Lower "
                       "`moments`, narrow the uncertainty, or use other units.",
                       point->t);
    }
    for (size_t chunk = 0; chunk < run->chunk_count; chunk++) {
        out->failed += run->losses[first + chunk].failed;
        out->missed += run->losses[first + chunk].missed;
    }
    for (unsigned rank = 1; rank <= moments; rank++) {
        compare(out, &point->moments, &run->layout, rank);
    }
    point->monte_carlo = out;
    return TB_OK;
}

static void *create_worker(const void *run, tb_arena *arena)
{
    return tb_monte_carlo_worker_create(arena, run);
}

static bool fill_chunk(void *worker, size_t chunk, tb_tracker *tracker)
{
    return tb_monte_carlo_worker_fill(worker, chunk, tracker);
}

static tb_status verify(tb_point *points, tb_arena *arena, tb_arena *scratch,
                        const tb_verification *task, tb_error *error)
{
    tb_monte_carlo_run run;
    tb_jackknife jackknife;
    if (!tb_monte_carlo_init(&run, scratch, task->request, task->size, task->setup) ||
        !tb_jackknife_init(&jackknife, scratch, &run.layout)) {
        return TB_FAIL_MEMORY(error);
    }
    const tb_chunked_work work = {run.chunk_count, tb_monte_carlo_worker_bytes(task->request),
                                  create_worker, fill_chunk, &run};
    TB_TRY(tb_run_in_parallel(&work, task->spare, task->tracker, error));
    for (size_t p = 0; p < task->request->system->point_count; p++) {
        TB_TRY(conclude(&points[p], arena, p, &run, &jackknife, error));
        tb_tracker_report(task->tracker, 1);
        TB_TRY(tb_tracker_status(task->tracker, error));
    }
    return TB_OK;
}

tb_status tb_verify_points(tb_point *points, tb_arena *arena, const tb_verification *task,
                           tb_error *error)
{
    tb_arena scratch = {0};
    const tb_status status = verify(points, arena, &scratch, task, error);
    tb_arena_free(&scratch);
    return status;
}
