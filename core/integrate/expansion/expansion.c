#include "integrate/expansion/expansion.h"

#include "base/error.h"
#include "base/numeric.h"

#include <string.h>

double tb_expander_bytes(const tb_system *system, unsigned order)
{
    const size_t variables = system->variable_count;
    return tb_basis_bytes(variables, order) + tb_factors_bytes(variables, order) +
           tb_propagator_bytes(system, order) +
           tb_readout_bytes(&system->outputs, variables, order);
}

double tb_expansion_bytes(const tb_system *system, unsigned order)
{
    const double numbers =
        (double)system->output_count * (tb_term_count(system->variable_count, order) + 1) +
        (double)system->variable_count + system->ode.states;
    return (double)system->point_count * (numbers * sizeof(double) + sizeof(tb_schedule_entry));
}

tb_status tb_expander_init(tb_expander *expander, tb_arena *arena, const tb_system *system,
                           unsigned order, const tb_kernels *kernels, tb_tracker *tracker,
                           tb_error *error)
{
    *expander =
        (tb_expander){.system = system, .algebra = {.kernels = kernels, .tracker = tracker}};
    tb_algebra *algebra = &expander->algebra;
    if (!tb_basis_init(&algebra->basis, arena, system->variable_count, order) ||
        !tb_factors_init(&algebra->factors, arena, &algebra->basis) ||
        !tb_readout_init(&expander->readout, arena, &system->outputs, algebra) ||
        !tb_propagator_init(&expander->propagator, arena, system, algebra)) {
        return TB_FAIL_MEMORY(error);
    }
    return TB_OK;
}

static tb_status cross(tb_expander *expander, tb_schedule_entry *entry, tb_error *error)
{
    tb_propagator *propagator = &expander->propagator;
    const size_t terms = tb_basis_terms(&expander->algebra.basis);
    const size_t states = expander->system->ode.states;
    const double *map = tb_crossing_to_surface(&propagator->crossing, &propagator->seed,
                                               tb_flow_map(propagator->flow),
                                               tb_event_root(&expander->system->ode));
    TB_TRY(tb_tracker_status(expander->algebra.tracker, error));
    if (!tb_all_finite(map, (states + 1) * terms)) {
        return TB_FAIL(error, TB_SINGULAR,
                       "The event expression has no Taylor series at its root, t = %.12g. Use a "
                       "smooth expression with the same root.",
                       entry->time);
    }
    const double *time = map + states * terms;
    entry->time = time[0];
    memcpy(entry->delay, time + 1, expander->system->variable_count * sizeof *time);
    return TB_OK;
}

static bool set_anchors(tb_propagator *propagator, tb_arena *arena, tb_schedule_entry *entry,
                        const double *map)
{
    const tb_system *system = propagator->system;
    if (!entry->anchor) {
        entry->anchor = TB_RESERVE(arena, double, system->ode.states);
        for (size_t i = 0; entry->anchor && i < system->ode.states; i++) {
            entry->anchor[i] = map[i * tb_basis_terms(&propagator->algebra->basis)];
        }
    }
    if (entry->anchor) {
        memcpy(propagator->values + system->first_anchor, entry->anchor,
               system->ode.states * sizeof(double));
    }
    return entry->anchor != NULL;
}

/* A real trajectory meets the surface only to the rounding of its time, so there a state also has
 * the size of its rate times that time. The rate is what projection added, per unit of delay. */
static const double *sizes_on_surface(tb_propagator *propagator, const tb_schedule_entry *entry)
{
    const size_t states = propagator->system->ode.states;
    const size_t terms = tb_basis_terms(&propagator->algebra->basis);
    const double *before = tb_flow_map(propagator->flow), *after = propagator->crossing.map;
    double *sizes =
        memcpy(propagator->jumped, tb_flow_sizes(propagator->flow), (states + 1) * sizeof *sizes);
    size_t v = 0;
    for (size_t w = 1; w < propagator->system->variable_count; w++) {
        v = fabs(entry->delay[w]) > fabs(entry->delay[v]) ? w : v;
    }
    for (size_t i = 0; i < states && propagator->system->variable_count > 0 && entry->delay[v] != 0;
         i++) {
        const double added = after[i * terms + 1 + v] - before[i * terms + 1 + v];
        sizes[i] += fabs(added / entry->delay[v] * entry->time);
    }
    return sizes;
}

static tb_status read_outputs(tb_expansion *expansion, tb_arena *arena, tb_expander *expander,
                              tb_schedule_entry *entry, tb_error *error)
{
    const tb_system *system = expander->system;
    tb_propagator *propagator = &expander->propagator;
    const size_t terms = tb_basis_terms(&expander->algebra.basis);
    const double *states =
        system->ode.has_event ? propagator->crossing.map : tb_flow_map(propagator->flow);
    if (system->has_anchors && !set_anchors(propagator, arena, entry, states)) {
        return TB_FAIL_MEMORY(error);
    }
    if (expansion->states) {
        const size_t each = system->ode.states * terms;
        memcpy(expansion->states + entry->point * each, states, each * sizeof *states);
    }
    double *maps = expansion->maps + entry->point * system->output_count * terms;
    tb_readout_run(&expander->readout, maps, &propagator->seed, states, system->ode.states + 1);
    TB_TRY(tb_tracker_status(expander->algebra.tracker, error));
    const double *sizes = tb_flow_sizes(propagator->flow);
    const double *if_constant = system->ode.has_event ? sizes_on_surface(propagator, entry) : sizes;
    for (uint32_t i = 0; i < system->output_count; i++) {
        if (!tb_all_finite(maps + i * terms, terms)) {
            return TB_FAIL(error, TB_SINGULAR,
                           "Output '%s' has no Taylor series at t = %.12g: it takes a root or "
                           "logarithm of zero, divides by zero, or is not finite. Use a smooth "
                           "output, such as the square of a distance.",
                           system->output_names[i], entry->time);
        }
        const bool varies = tb_largest(maps + i * terms + 1, terms - 1) > 0;
        expansion->scale[entry->point * system->output_count + i] =
            tb_readout_scale(&expander->readout, i, varies ? sizes : if_constant);
    }
    return TB_OK;
}

tb_status tb_expand(tb_expansion *expansion, tb_arena *arena, tb_expander *expander,
                    const tb_seed *seed, const tb_schedule *schedule, tb_error *error)
{
    const tb_system *system = expander->system;
    const size_t rows = schedule->count * system->output_count;
    *expansion = (tb_expansion){system, &expander->algebra, seed, *schedule, NULL, NULL, NULL};
    expansion->maps = TB_RESERVE(arena, double, rows *tb_basis_terms(&expander->algebra.basis));
    if (expander->keeps_states) {
        const size_t each = system->ode.states * tb_basis_terms(&expander->algebra.basis);
        expansion->states = TB_RESERVE(arena, double, each * schedule->count);
    }
    expansion->scale = TB_RESERVE(arena, double, rows);
    if (!expansion->scale) {
        return TB_FAIL_MEMORY(error);
    }
    tb_tracker *tracker = expander->algebra.tracker;
    const tb_range whole = tracker->range;
    for (size_t s = 0; s < schedule->count; s++) {
        tb_schedule_entry *entry = &schedule->entries[s];
        if (s == 0 || s == schedule->forward) {
            const size_t last = (s < schedule->forward ? schedule->forward : schedule->count) - 1;
            TB_TRY(tb_propagator_start(&expander->propagator, seed, schedule->entries[last].time,
                                       error));
        }
        tracker->range = tb_range_part(whole, (double)s, 1, (double)schedule->count);
        TB_TRY(tb_propagator_advance(&expander->propagator, entry->time, error));
        if (schedule->at_event) {
            TB_TRY_AT(cross(expander, entry, error), error, "/event");
        }
        TB_TRY(read_outputs(expansion, arena, expander, entry, error));
    }
    return TB_OK;
}

const double *tb_expansion_map(const tb_expansion *expansion, size_t point)
{
    return expansion->maps +
           point * expansion->system->output_count * tb_basis_terms(&expansion->algebra->basis);
}

tb_ensemble_setup tb_expansion_setup(const tb_expansion *expansion)
{
    return tb_ensemble_setup_of(expansion->system, expansion->seed, &expansion->schedule,
                                expansion->algebra->kernels);
}
