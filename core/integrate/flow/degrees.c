/* The map over one step, degree by degree: x_d = phi (x_d(0) + the integral of phi^-1 F_d). */
#include "integrate/flow/step.h"

#include "base/numeric.h"

#include <string.h>

/* Of a variable in the second probe: its power at the highest order must not overflow. */
static const double most_lift = 1e18;

/* Lists, for each state, the terms of h phi^-1 F. A zero entry, as between the plane of an orbit
 * and its normal, is left out. The factors are the same for every degree from 2. */
static void list_pullback(tb_flow *flow, unsigned degree)
{
    const size_t n = flow->n;
    memset(flow->addend_counts, 0, n * sizeof *flow->addend_counts);
    for (size_t k = 0; k < n; k++) {
        const tb_lanes *forcing = tb_jet_forcing(&flow->jet, (uint32_t)k, degree);
        if (forcing && degree <= 2) {
            flow->kernels->series->scale(flow->gain + k * n,
                                         flow->h * flow->jet.shape->tape.roots[k].weight,
                                         flow->inverse + k * n, n);
        }
        for (size_t i = 0; forcing && i < n; i++) {
            if (!tb_lanes_zero(&flow->gain[k * n + i])) {
                flow->addends[i * n + flow->addend_counts[i]++] =
                    (tb_addend){&flow->gain[k * n + i], forcing};
            }
        }
    }
}

/* Lists the terms of phi times a chunk, after those of the pullback. */
static void list_pushforward(tb_flow *flow)
{
    const size_t n = flow->n;
    for (size_t i = 0; i < n; i++) {
        size_t count = 0;
        for (size_t k = 0; k < n && flow->jet.series[i]; k++) {
            if (!tb_lanes_zero(&flow->phi[k * n + i])) {
                flow->addends[(n + i) * n + count++] =
                    (tb_addend){&flow->phi[k * n + i], flow->chunk + k * TB_CHUNK};
            }
        }
        flow->addend_counts[n + i] = count;
    }
}

static void solve_chunk(tb_flow *flow, unsigned degree, size_t offset, size_t count)
{
    const tb_kernels *kernels = flow->kernels;
    const size_t n = flow->n;
    const size_t first = flow->algebra->basis.first[degree] + offset;
    const bool top = degree == flow->algebra->basis.order;
    for (size_t i = 0; i < n; i++) {
        tb_lanes *rate = flow->chunk + i * TB_CHUNK;
        const double *start = flow->map + i * flow->terms + first;
        double *end = flow->pulled_back + i * flow->terms + first;
        const tb_addend *addends = flow->addends + i * n;
        if (top) {
            kernels->collocation->total_of_sum(end, start, addends, flow->addend_counts[i], offset,
                                               count);
            continue;
        }
        if (flow->addend_counts[i] == 0) {
            for (size_t m = 0; m < count; m++) {
                tb_lanes_fill(&rate[m], start[m]);
                end[m] = start[m];
            }
            continue;
        }
        kernels->series->combine(rate, addends, flow->addend_counts[i], offset, count, false);
        kernels->collocation->integrate_to_end(rate, end, start, count);
    }
    for (size_t i = 0; i < n && !top; i++) {
        if (flow->jet.series[i]) {
            kernels->series->combine(flow->jet.series[i] + first, flow->addends + (n + i) * n,
                                     flow->addend_counts[n + i], 0, count, false);
        }
    }
}

static void solve_degree(tb_flow *flow, unsigned degree)
{
    const size_t first = flow->algebra->basis.first[degree];
    const size_t width = tb_basis_width(&flow->algebra->basis, degree);
    for (size_t done = 0; done < width; done += TB_CHUNK) {
        solve_chunk(flow, degree, done, width - done < TB_CHUNK ? width - done : TB_CHUNK);
    }
    flow->kernels->block->transform(flow->next + first, flow->phi_end, flow->n,
                                    flow->pulled_back + first, flow->terms, width);
}

/* The first probe weighs variables by their spreads, and so guards the moments. The second lifts
 * each variable until it leads in some state, and so guards the coefficients of the weak ones. */
static void balance_second_probe(tb_flow *flow)
{
    const tb_basis *basis = &flow->algebra->basis;
    const double *plain = flow->probes[0].weight;
    double *balanced = flow->probes[1].weight;
    memset(flow->balance, 0, basis->variables * sizeof *flow->balance);
    for (size_t i = 0; i < flow->n; i++) {
        const double *row = flow->next + i * flow->terms + 1;
        double leader = 0;
        for (size_t v = 0; v < basis->variables; v++) {
            leader = tb_max(leader, fabs(plain[1 + v] * row[v]));
        }
        for (size_t v = 0; v < basis->variables && leader > 0; v++) {
            flow->balance[v] = tb_max(flow->balance[v], fabs(row[v]) / leader);
        }
    }
    for (size_t v = 0; v < basis->variables; v++) {
        flow->balance[v] = flow->balance[v] > 0 ? tb_min(1 / flow->balance[v], most_lift) : 1;
    }
    balanced[0] = 1;
    for (size_t m = 1; m < flow->terms; m++) {
        balanced[m] = balanced[basis->parent[m]] * flow->balance[basis->last[m]];
    }
    for (size_t m = 1; m < flow->terms; m++) {
        balanced[m] *= plain[m];
    }
}

/* Leaves each probe's mixture of the integrands in flow->rate, and the map's flow->peaks. */
static void apply_probes(tb_flow *flow, unsigned degree)
{
    const tb_series_kernels *series = flow->kernels->series;
    const size_t first = flow->algebra->basis.first[degree];
    const size_t width = tb_basis_width(&flow->algebra->basis, degree);
    const size_t n = flow->n;
    const double *weights[TB_PROBES];
    for (int p = 0; p < TB_PROBES; p++) {
        weights[p] = flow->probes[p].weight + first;
    }
    memset(flow->rate, 0, TB_PROBES * n * sizeof *flow->rate);
    for (size_t k = 0; k < n; k++) {
        const size_t at = k * flow->terms + first;
        flow->kernels->block->peaks(&flow->peaks[k], weights, flow->map + at, flow->next + at,
                                    width);
        const tb_lanes *forcing = tb_jet_forcing(&flow->jet, (uint32_t)k, degree);
        if (forcing) {
            tb_lanes mixed[TB_PROBES];
            series->mix_probes(mixed, weights, forcing, width);
            for (int p = 0; p < TB_PROBES; p++) {
                series->combine(flow->rate + p * n, &(tb_addend){&mixed[p], flow->gain + k * n}, 1,
                                0, n, true);
            }
        }
    }
}

static double *probe_sizes(const tb_flow *flow, const tb_probe *probe, unsigned degree)
{
    return probe->sizes + (size_t)degree * flow->jet.shape->tape.input_count;
}

/* Few steps need the bound on rounding, so its lower degrees may be still to do. */
static void find_noise(tb_flow *flow, tb_probe *probe, unsigned degree)
{
    const size_t n = flow->n;
    const tb_seed *seed = flow->seed;
    for (size_t i = n + 1; i < flow->jet.shape->tape.input_count; i++) {
        probe_sizes(flow, probe, 1)[i] =
            seed->variable[i] != TB_ABSENT
                ? fabs(probe->weight[1 + seed->variable[i]]) * seed->unit[i]
                : 0;
    }
    for (; probe->rounded <= degree; probe->rounded++) {
        if (probe->rounded == 0) {
            tb_rounding_begin(&probe->rounding);
        } else {
            tb_rounding_extend(&probe->rounding, probe->rounded,
                               probe_sizes(flow, probe, probe->rounded));
        }
    }
    memset(flow->noise, 0, n * sizeof *flow->noise);
    for (size_t k = 0; k < n; k++) {
        if (tb_jet_forcing(&flow->jet, (uint32_t)k, degree)) {
            const double noise =
                fabs(flow->h) * tb_rounding_of_root(&probe->rounding, (uint32_t)k, degree);
            for (size_t i = 0; i < n; i++) {
                flow->noise[i] += noise * fabs(flow->inverse[k * n + i].at[TB_LANES / 2]);
            }
        }
    }
}

static bool check_degree(tb_flow *flow, int p, unsigned degree)
{
    for (size_t i = 0; i < flow->n; i++) {
        flow->start[i] = flow->peaks[i].before[p];
        flow->end[i] = flow->peaks[i].after[p];
    }
    tb_step_measure(flow, probe_sizes(flow, &flow->probes[p], degree), flow->rate + p * flow->n,
                    flow->start, flow->end);
    tb_spectral_error estimate = tb_step_spectral_error(flow, degree, NULL);
    if (estimate.may_be_noise) {
        find_noise(flow, &flow->probes[p], degree);
        estimate = tb_step_spectral_error(flow, degree, flow->noise);
    }
    return tb_step_note_error(flow, estimate.error);
}

bool tb_step_degrees(tb_flow *flow)
{
    const unsigned order = flow->algebra->basis.order;
    if (order > 1) {
        list_pushforward(flow);
    }
    flow->probes[0].rounded = 1; /* the nominal has begun it */
    flow->probes[1].rounded = 0;
    for (unsigned degree = 1; degree <= order; degree++) {
        tb_jet_force(&flow->jet, degree);
        if (flow->algebra->tracker->stopped) {
            return false;
        }
        list_pullback(flow, degree);
        solve_degree(flow, degree);
        if (degree == 1) {
            balance_second_probe(flow);
        }
        apply_probes(flow, degree);
        for (int p = 0; p < TB_PROBES; p++) {
            if (!check_degree(flow, p, degree)) {
                return false;
            }
        }
        if (degree < order) {
            tb_jet_complete(&flow->jet, degree);
        }
    }
    return true;
}
