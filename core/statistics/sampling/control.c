#include "statistics/sampling/control.h"

#include <string.h>

/* In vector multiply-adds for a batch, as timed against the kernels. */
static const double conversion_work = 500, work_per_slot = 12;

double tb_control_bytes(const tb_system *system, const tb_element_readout *readout, unsigned order)
{
    const double terms = tb_term_count(system->variable_count, order);
    const double points = (double)system->point_count;
    const double bytes = (terms + system->outputs.tape.slot_count) * sizeof(tb_lanes) +
                         points * (sizeof(tb_element_map) + 2 * sizeof(double));
    if (!readout) {
        return bytes;
    }
    /* The elements, and the states that two maps keep for them. */
    return bytes + (3 * TB_ELEMENTS * points + TB_ELEMENT_INPUTS) * terms * sizeof(double) +
           tb_readout_bytes(&readout->shape, system->variable_count, order);
}

static bool expand_elements(tb_control *control, tb_arena *arena, tb_arena *scratch)
{
    const tb_expansion *expansion = control->expansion;
    const tb_system *system = expansion->system;
    const size_t terms = tb_basis_terms(&expansion->algebra->basis), size = TB_ELEMENTS * terms;
    double *rows = TB_RESERVE(arena, double, system->point_count *size);
    double *inputs = TB_NEW(scratch, double, size + terms);
    tb_readout readout;
    if (!rows || !inputs ||
        !tb_readout_init(&readout, scratch, &control->readout->shape, expansion->algebra)) {
        return false;
    }
    inputs[size] = control->readout->mu.value;
    if (control->readout->mu.slot != TB_ABSENT) {
        inputs[size + 1 + system->seed.variable[control->readout->mu.slot]] =
            system->seed.unit[control->readout->mu.slot];
    }
    for (size_t p = 0; p < system->point_count && tb_tracker_poll(expansion->algebra->tracker);
         p++) {
        tb_element_map *map = &control->elements[p];
        map->rows = rows + p * size;
        memcpy(inputs, expansion->states + p * size, size * sizeof *inputs);
        map->rows = tb_equinoctial_expand(map, &readout, inputs) ? map->rows : NULL;
    }
    return true;
}

bool tb_control_init(tb_control *control, tb_arena *arena, const tb_expansion *expansion,
                     const tb_element_readout *readout)
{
    const tb_system *system = expansion->system;
    *control = (tb_control){.expansion = expansion, .readout = readout};
    control->elements = TB_NEW(arena, tb_element_map, system->point_count);
    control->anchors = TB_NEW(arena, const double *, system->point_count);
    control->times = TB_NEW(arena, double, system->point_count);
    control->monomials = TB_RESERVE(arena, tb_lanes, tb_basis_terms(&expansion->algebra->basis));
    control->values = TB_NEW(arena, tb_lanes, system->outputs.tape.slot_count);
    if (!control->values) {
        return false;
    }
    for (size_t s = 0; s < expansion->schedule.count; s++) {
        const tb_schedule_entry *entry = &expansion->schedule.entries[s];
        control->anchors[entry->point] = entry->anchor;
        control->times[entry->point] = entry->time;
    }
    tb_arena scratch = {0};
    const bool sound = !readout || expand_elements(control, arena, &scratch);
    tb_arena_free(&scratch);
    return sound;
}

double tb_readout_work(const tb_system *system)
{
    return work_per_slot * system->outputs.tape.slot_count;
}

double tb_control_work(const tb_control *control, tb_control_choice choice)
{
    const tb_system *system = control->expansion->system;
    const tb_basis *basis = &control->expansion->algebra->basis;
    const double terms = (double)basis->first[choice.degree + 1];
    return (double)tb_basis_terms(basis) +
           (choice.kind == TB_CONTROL_ELEMENTS
                ? terms * TB_ELEMENTS + conversion_work + tb_readout_work(system)
                : terms * (double)system->output_count);
}

void tb_control_place(tb_control *control, const tb_lanes *deviation)
{
    const tb_algebra *algebra = control->expansion->algebra;
    control->deviation = deviation;
    algebra->kernels->series->monomials(control->monomials, &algebra->basis, deviation);
}

/* The constant comes last, so that it rounds the small terms only once. */
static void evaluate_rows(tb_lanes *values, const tb_control *control, const double *rows,
                          size_t count, unsigned degree)
{
    const tb_algebra *algebra = control->expansion->algebra;
    for (size_t i = 0; i < count; i++) {
        const double *row = rows + i * tb_basis_terms(&algebra->basis), constant = row[0];
        algebra->kernels->series->mix(&values[i], row + 1, control->monomials + 1,
                                      algebra->basis.first[degree + 1] - 1);
        for (int l = 0; l < TB_LANES; l++) {
            values[i].at[l] += constant;
        }
    }
}

/* All the inputs of the outputs' tape but the states. */
static void fill_inputs(tb_control *control, size_t point)
{
    const tb_system *system = control->expansion->system;
    const tb_seed *seed = control->expansion->seed;
    for (uint32_t i = TB_ELEMENTS + 1; i < system->outputs.tape.input_count; i++) {
        tb_lanes *value = &control->values[i];
        const bool anchored = control->anchors[point] && i >= system->first_anchor;
        tb_lanes_fill(value, anchored ? control->anchors[point][i - system->first_anchor]
                                      : seed->value[i]);
        for (int l = 0; seed->variable[i] != TB_ABSENT && l < TB_LANES; l++) {
            value->at[l] += seed->unit[i] * control->deviation[seed->variable[i]].at[l];
        }
    }
    tb_lanes_fill(&control->values[TB_ELEMENTS], control->times[point]);
}

static void read_through_elements(tb_lanes *outputs, tb_control *control, size_t point,
                                  unsigned degree)
{
    const tb_system *system = control->expansion->system;
    const tb_kernels *kernels = control->expansion->algebra->kernels;
    const tb_tape *tape = &system->outputs.tape;
    tb_lanes elements[TB_ELEMENTS], mu;
    evaluate_rows(elements, control, control->elements[point].rows, TB_ELEMENTS, degree);
    fill_inputs(control, point);
    tb_lanes_fill(&mu, control->readout->mu.value);
    tb_equinoctial_to_states(
        control->values, &control->elements[point], elements,
        control->readout->mu.slot == TB_ABSENT ? &mu : &control->values[control->readout->mu.slot]);
    kernels->tape->evaluate(tape, control->values, NULL);
    for (uint32_t i = 0; i < tape->root_count; i++) {
        kernels->series->scale(&outputs[i], tape->roots[i].weight,
                               &control->values[tape->roots[i].slot], 1);
    }
}

void tb_control_read(tb_lanes *outputs, tb_control *control, size_t point, tb_control_choice choice)
{
    if (choice.kind == TB_CONTROL_ELEMENTS) {
        read_through_elements(outputs, control, point, choice.degree);
    } else {
        evaluate_rows(outputs, control, tb_expansion_map(control->expansion, point),
                      control->expansion->system->output_count, choice.degree);
    }
}
