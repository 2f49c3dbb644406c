#include "statistics/probability/marginal.h"

#include "base/numeric.h"

#include <float.h>
#include <stdlib.h>

enum { SEED = 6, MOST_DRAWS = 1 << 20, FEWEST_DRAWS = 1 << 10, OUTPUTS_AT_ONCE = 3 };
static const double work_for_all = 4e9;   /* in the nanoseconds of tb_output_sampler_cost */
static const double cost_of_ranking = 40; /* likewise, of one draw */
static const double density_tail = 1e-4;  /* that the grid may leave out on each side */

/* Nodes of all densities together, and the fewest of one: in any job, and where draws allow. */
static const double all_nodes = 2e5, fewest_nodes = 33, usual_nodes = 65;
/* A cell is this many interquartile ranges over the cube root of the draws. Freedman and Diaconis
 * take 2 for a histogram; this is wider, for a smoother curve. */
static const double cell_width = 7;
static const double least_span_ulps = 4096; /* a spread that rounding hides is none */

typedef struct {
    double value, weight;
} draw;

typedef struct {
    double level;
    double *value;
} request;

static size_t group_size(const tb_system *system)
{
    return system->output_count < OUTPUTS_AT_ONCE ? system->output_count : OUTPUTS_AT_ONCE;
}

static size_t draw_count(const tb_system *system, double cost)
{
    const double each = cost * (double)(system->point_count * system->output_count);
    return (size_t)tb_clamp(work_for_all / each, FEWEST_DRAWS, MOST_DRAWS) / TB_LANES * TB_LANES;
}

double tb_marginal_bytes(const tb_system *system)
{
    return (double)(group_size(system) * draw_count(system, cost_of_ranking) * sizeof(draw));
}

size_t tb_density_nodes(const tb_system *system)
{
    const double densities = (double)(system->point_count * system->output_count);
    return (size_t)tb_clamp(all_nodes / densities, fewest_nodes, TB_MOST_DENSITY_NODES);
}

static void swap(draw *a, draw *b)
{
    const draw held = *a;
    *a = *b;
    *b = held;
}

/* Moves to the front the draws below `limit`, and returns how many; `*weight` gains theirs. */
static size_t partition(draw *draws, size_t count, double limit, double *weight)
{
    size_t low = 0;
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        const bool below = draws[k].value < limit;
        sum += draws[k].weight * below;
        swap(&draws[k], &draws[low]);
        low += below;
    }
    *weight += sum;
    return low;
}

/* Weighted selection of several rising levels at once, among draws that have `under` below them. */
static void select_levels(draw *draws, size_t count, double under, const request *requests,
                          size_t wanted)
{
    while (wanted > 0) {
        const double a = draws[0].value, b = draws[count / 2].value, c = draws[count - 1].value;
        const double pivot = tb_clamp(a, tb_min(b, c), tb_max(b, c));
        double reached = under;
        size_t low = partition(draws, count, pivot, &reached), served = 0;
        if (low == 0) {
            low = partition(draws, count, nextafter(pivot, INFINITY), &reached);
            for (; served < wanted && (requests[served].level <= reached || low == count);
                 served++) {
                *requests[served].value = pivot;
            }
        } else {
            while (served < wanted && requests[served].level <= reached) {
                served++;
            }
            select_levels(draws, low, under, requests, served);
        }
        draws += low, count -= low, under = reached;
        requests += served, wanted -= served;
    }
}

static int by_level(const void *a, const void *b)
{
    const double x = ((const request *)a)->level, y = ((const request *)b)->level;
    return (x > y) - (x < y);
}

static void find_tail_support(tb_tail_support *support, const draw *draws, size_t count,
                              double level, double value)
{
    double sum = 0, square = 0;
    for (size_t k = 0; k < count; k++) {
        const double weight =
            draws[k].weight * (level < 0.5 ? draws[k].value <= value : draws[k].value >= value);
        sum += weight;
        square += weight * weight;
    }
    const double effective = square > 0 ? sum / square * sum : 0;
    if (effective < support->draws) {
        *support = (tb_tail_support){level, effective};
    }
}

static void find_quantiles(double *quantiles, tb_tail_support *support, request *requests,
                           draw *draws, size_t count, tb_levels levels)
{
    const size_t wanted = levels.count;
    for (size_t k = 0; k < wanted; k++) {
        requests[k].level = levels.at[k];
        requests[k].value = &quantiles[k];
    }
    qsort(requests, wanted, sizeof *requests, by_level);
    select_levels(draws, count, 0, requests, wanted);
    find_tail_support(support, draws, count, requests->level, *requests->value);
    find_tail_support(support, draws, count, requests[wanted - 1].level,
                      *requests[wanted - 1].value);
}

/* Each draw is shared between the two nodes around it. An end node stands for half a cell, so an
 * edge stays sharp and the trapezoid rule gives 1. */
static void bin(tb_density *density, const draw *draws, size_t count, double from, double to)
{
    const size_t last = density->count - 1;
    const double cell = (to - from) / (double)last;
    double total = 0;
    for (size_t k = 0; k < count; k++) {
        if (draws[k].value >= from && draws[k].value <= to) {
            const double place = (draws[k].value - from) / cell;
            const size_t node = place < (double)last ? (size_t)place : last - 1;
            const double share = tb_min(place - (double)node, 1);
            density->pdf[node] += draws[k].weight * (1 - share);
            density->pdf[node + 1] += draws[k].weight * share;
            total += draws[k].weight;
        }
    }
    for (size_t node = 0; node <= last; node++) {
        density->x[node] = from + cell * (double)node;
        density->pdf[node] *= (node == 0 || node == last ? 2 : 1) / (total * cell);
    }
}

static bool find_density(tb_density *density, tb_arena *arena, draw *draws, size_t count,
                         size_t most_nodes)
{
    double at[4] = {0};
    const request requests[] = {
        {density_tail, &at[0]}, {0.25, &at[1]}, {0.75, &at[2]}, {1 - density_tail, &at[3]}};
    select_levels(draws, count, 0, requests, 4);
    const double span = at[3] - at[0];

    if (!(span > tb_max(least_span_ulps * DBL_EPSILON * fabs(at[0]), 1e-300)) || !isfinite(span)) {
        return true;
    }
    const double cells = cbrt((double)count) / cell_width * span / (at[2] - at[1]);
    density->count =
        (size_t)tb_clamp(cells, tb_min(cbrt((double)count), usual_nodes), (double)most_nodes);
    density->x = TB_NEW(arena, double, density->count);
    density->pdf = TB_NEW(arena, double, density->count);
    if (density->pdf) {
        bin(density, draws, count, at[0], at[3]);
    }
    return density->pdf != NULL;
}

/* Fills draws[output from `first`][count], with weights that sum to 1. */
static void collect(draw *draws, size_t count, tb_output_sampler *sampler, size_t point,
                    size_t first, size_t outputs)
{
    const bool real = tb_output_sampler_is_real(sampler, point);
    double total = 0;
    for (size_t k = 0; k < count && !sampler->tracker->stopped; k += TB_LANES) {
        tb_lanes weight, value;
        if (real) {
            weight = *tb_output_sampler_recall(sampler, k / TB_LANES);
        } else {
            tb_output_sampler_draw_wide(sampler, &weight, SEED, k / TB_LANES);
        }
        for (size_t i = 0; i < outputs; i++) {
            tb_output_sampler_read(sampler, &value, point, first + i);
            for (size_t l = 0; l < TB_LANES; l++) {
                /* A lost trajectory has no weight, and so any value will do. */
                const bool lost = real && isnan(value.at[l]);
                draws[i * count + k + l] =
                    lost ? (draw){sampler->samples->estimates[point].centre[first + i], 0}
                         : (draw){tb_clamp(value.at[l], -DBL_MAX, DBL_MAX), weight.at[l]};
                total += i == 0 && !lost ? weight.at[l] : 0;
            }
        }
    }
    for (size_t k = 0; k < outputs * count && !sampler->tracker->stopped; k++) {
        draws[k].weight /= total;
    }
}

static size_t count_for(const tb_output_sampler *sampler, size_t point, size_t levels)
{
    const tb_system *system = sampler->system;
    const size_t group = group_size(system);
    if (tb_output_sampler_is_real(sampler, point)) {
        return sampler->samples->kept_count * TB_LANES;
    }
    const double ranking = cost_of_ranking * log2(4.0 + (double)levels);
    return sampler->variables->inputs.input_count == 0
               ? FEWEST_DRAWS
               : draw_count(system, ranking + tb_output_sampler_cost(sampler, point, group) /
                                                  (double)group);
}

bool tb_marginals_estimate(tb_point *point, tb_tail_support *support, tb_arena *arena,
                           tb_output_sampler *sampler, size_t index, tb_levels levels)
{
    const tb_system *system = sampler->system;
    const size_t group = group_size(system);
    const size_t count = count_for(sampler, index, levels.count);
    tb_arena scratch = {0};
    request *requests = TB_NEW(&scratch, request, levels.count);
    draw *draws = TB_RESERVE(&scratch, draw, count * group);
    bool sound = draws != NULL;
    for (size_t i = 0; sound && i < system->output_count; i++) {
        if (i % group == 0) {
            const size_t left = system->output_count - i;
            collect(draws, count, sampler, index, i, left < group ? left : group);
        }
        if (!tb_tracker_poll(sampler->tracker)) {
            break;
        }
        draw *own = draws + i % group * count;
        if (point->quantiles) {
            find_quantiles(point->quantiles + i * levels.count, support, requests, own, count,
                           levels);
        }
        if (point->density && point->std[i] > 0) {
            sound = find_density(&point->density[i], arena, own, count, tb_density_nodes(system));
        }
    }
    tb_arena_free(&scratch);
    return sound;
}
