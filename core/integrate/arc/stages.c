#include "integrate/arc/stages.h"

#include <string.h>

enum { STEADY, OF_TIME, OF_STATE, TIME = TB_ORBIT_STATES };
enum { BY_FORCES = 1, BY_SURFACES = 2 };

double tb_stages_bytes(const tb_tape *tape)
{
    return tape->slot_count *
           (3.0 + TB_KEPT_CHOICES + (1 + 4 * TB_KEPT_CHOICES) * sizeof(uint32_t));
}

static tb_slot_list new_list(tb_arena *arena, const tb_tape *tape)
{
    return (tb_slot_list){TB_RESERVE(arena, uint32_t, tape->slot_count), 0};
}

static void add_if(tb_slot_list *list, uint32_t slot, bool wanted)
{
    if (wanted) {
        list->slots[list->count++] = slot;
    }
}

/* The terms of an acceleration that depend on the state, but not through an attraction. */
static void list_terms(tb_stages *stages, tb_arena *arena, int axis, const bool *attracts)
{
    const tb_tape *tape = stages->tape;
    const tb_term root = tape->roots[3 + axis];
    const tb_op *op = &tape->ops[root.slot];
    const uint32_t count = op->kind == TB_OP_SUM ? op->count : 1;
    tb_term *terms = stages->terms[axis] = TB_RESERVE(arena, tb_term, count);
    for (uint32_t i = 0; i < count && terms; i++) {
        const tb_term term =
            op->kind == TB_OP_SUM ? tape->arguments[op->first + i] : (tb_term){root.slot, 1};
        if (stages->kind[term.slot] == OF_STATE && !attracts[term.slot]) {
            terms[stages->term_count[axis]++] = (tb_term){term.slot, root.weight * term.weight};
        }
    }
}

bool tb_stages_init(tb_stages *stages, tb_arena *arena, const tb_tape *tape,
                    const tb_kernels *kernels)
{
    *stages = (tb_stages){.tape = tape, .kernels = kernels, .steady = new_list(arena, tape)};
    stages->kind = TB_NEW(arena, unsigned char, tape->slot_count);
    bool *attracts = TB_NEW(arena, bool, tape->slot_count);
    stages->uses = TB_NEW(arena, unsigned char, tape->slot_count);
    for (size_t c = 0; c < TB_KEPT_CHOICES; c++) {
        stages->choices[c] =
            (tb_stage_choice){TB_NEW(arena, bool, tape->slot_count), new_list(arena, tape),
                              new_list(arena, tape), new_list(arena, tape), new_list(arena, tape)};
    }
    for (uint32_t s = 0; s < tape->slot_count && !arena->failed; s++) {
        const tb_op *op = &tape->ops[s];
        unsigned char kind = s < TIME ? OF_STATE : s == TIME ? OF_TIME : STEADY;
        attracts[s] = op->kind == TB_OP_NATIVE && op->call->dimension == 3;
        for (uint32_t i = op->first; i < op->first + op->count; i++) {
            const uint32_t argument = tape->arguments[i].slot;
            kind = stages->kind[argument] > kind ? stages->kind[argument] : kind;
            attracts[s] |= attracts[argument];
        }
        stages->kind[s] = kind;
        add_if(&stages->steady, s, kind == STEADY && s >= tape->input_count);
    }
    for (int axis = 0; axis < 3 && !arena->failed; axis++) {
        list_terms(stages, arena, axis, attracts);
    }
    return !arena->failed;
}

static bool is_switched_off(const tb_tape *tape, const tb_op *op, const bool *zero)
{
    const tb_term *arguments = tape->arguments + op->first;
    if (op->kind == TB_OP_MULTIPLY) {
        return zero[arguments[0].slot] || zero[arguments[1].slot];
    }
    bool all = op->kind == TB_OP_SUM && op->constant == 0;
    for (uint32_t i = 0; all && i < op->count; i++) {
        all = zero[arguments[i].slot];
    }
    return all;
}

static void find_uses(const tb_stages *stages, const bool *zero)
{
    const tb_tape *tape = stages->tape;
    unsigned char *uses = memset(stages->uses, 0, tape->slot_count);
    for (uint32_t r = 0; r < tape->root_count; r++) {
        uses[tape->roots[r].slot] |= r < TB_ORBIT_STATES ? BY_FORCES : BY_SURFACES;
    }
    for (uint32_t s = tape->slot_count; s-- > tape->input_count;) {
        const tb_op *op = &tape->ops[s];
        uses[s] = zero[s] ? 0 : uses[s];
        for (uint32_t i = op->first; i < op->first + op->count; i++) {
            uses[tape->arguments[i].slot] |= uses[s];
        }
        /* A native call is evaluated at its first result. */
        if (op->kind == TB_OP_NATIVE && op->constant > 0) {
            uses[s - 1] |= uses[s];
        }
    }
}

static void choose(const tb_stages *stages, tb_stage_choice *choice, const tb_lanes *value)
{
    const tb_tape *tape = stages->tape;
    for (uint32_t s = TIME + 1; s < tape->slot_count; s++) {
        choice->zero[s] = stages->kind[s] == STEADY
                              ? value[s].at[0] == 0
                              : is_switched_off(tape, &tape->ops[s], choice->zero);
    }
    find_uses(stages, choice->zero);
    choice->switched_off.count = choice->of_time.count = 0;
    choice->of_forces.count = choice->of_surfaces.count = 0;
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        const unsigned kind = stages->kind[s], uses = stages->uses[s];
        add_if(&choice->switched_off, s, kind != STEADY && choice->zero[s]);
        add_if(&choice->of_time, s, kind == OF_TIME && uses);
        add_if(&choice->of_forces, s, kind == OF_STATE && uses & BY_FORCES);
        add_if(&choice->of_surfaces, s, kind == OF_STATE && uses & BY_SURFACES);
    }
}

static bool suits(const tb_stages *stages, const tb_stage_choice *choice, const tb_lanes *value)
{
    bool same = true;
    for (uint32_t s = TIME + 1; same && s < stages->tape->input_count; s++) {
        same = choice->zero[s] == (value[s].at[0] == 0);
    }
    for (uint32_t i = 0; same && i < stages->steady.count; i++) {
        const uint32_t s = stages->steady.slots[i];
        same = choice->zero[s] == (value[s].at[0] == 0);
    }
    return same;
}

static const tb_stage_choice *find_choice(tb_stages *stages, const tb_lanes *value)
{
    for (size_t c = 0; c < TB_KEPT_CHOICES && c < stages->choices_made; c++) {
        if (suits(stages, &stages->choices[c], value)) {
            return &stages->choices[c];
        }
    }
    tb_stage_choice *oldest = &stages->choices[stages->choices_made++ % TB_KEPT_CHOICES];
    choose(stages, oldest, value);
    return oldest;
}

void tb_stages_bind(tb_stages *stages, tb_lanes *value, tb_lanes *copy, const double *inputs)
{
    for (uint32_t s = TIME + 1; s < stages->tape->input_count; s++) {
        tb_lanes_fill(&value[s], inputs[s]);
        copy[s] = value[s];
    }
    tb_stages_run(stages, value, stages->steady);
    for (uint32_t i = 0; i < stages->steady.count; i++) {
        copy[stages->steady.slots[i]] = value[stages->steady.slots[i]];
    }
    stages->now = find_choice(stages, value);
    const tb_slot_list off = stages->now->switched_off;
    for (uint32_t i = 0; i < off.count; i++) {
        tb_lanes_fill(&value[off.slots[i]], 0);
        tb_lanes_fill(&copy[off.slots[i]], 0);
    }
}

void tb_stages_sum_plain(const tb_stages *stages, tb_lanes *out, const tb_lanes *value)
{
    for (int axis = 0; axis < 3; axis++) {
        tb_lanes_fill(&out[axis], 0);
        for (uint32_t i = 0; i < stages->term_count[axis]; i++) {
            const tb_term term = stages->terms[axis][i];
            stages->kernels->block->add_scaled(out[axis].at, term.weight, value[term.slot].at,
                                               TB_LANES);
        }
    }
}
