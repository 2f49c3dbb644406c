#include "integrate/ensemble/recurrences.h"

#include <math.h>

typedef struct {
    uint32_t uses;
    uint32_t user;       /* the sum, or the state whose rate it is, of its last use; or TB_ABSENT */
    uint32_t last_power; /* of this slot, so far */
    bool leads;          /* its next order is known one order early */
} slot_notes;

typedef struct {
    tb_taylor *taylor;
    const tb_tape *tape;
    slot_notes *slots;
    size_t count;           /* of terms */
    tb_lanes *out;          /* the series in hand */
    const tb_lanes *so_far; /* where the sum of its terms so far is; or NULL */
} compiler;

double tb_recurrences_bytes(const tb_tape *tape)
{
    return ((double)tape->argument_count + tape->root_count) * sizeof(tb_taylor_term) +
           (double)tape->slot_count * (sizeof(slot_notes) + sizeof(uint32_t) + sizeof(bool));
}

static bool *steady_slots(tb_arena *arena, const tb_tape *tape, size_t states)
{
    bool *steady = TB_NEW(arena, bool, tape->slot_count);
    for (size_t s = states + 1; steady && s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        steady[s] = true;
        for (uint32_t i = op->first; i < op->first + op->count; i++) {
            steady[s] &= steady[tape->arguments[i].slot];
        }
    }
    return steady;
}

static bool is_position(const compiler *c, uint32_t state)
{
    return c->tape->roots[state].slot < c->taylor->states;
}

static void note_use(compiler *c, uint32_t slot, uint32_t user)
{
    c->slots[slot].uses++;
    c->slots[slot].user = user;
}

/* A power one below an earlier one of the same base is that one divided by the base. From a
 * negative exponent on, the earlier one cannot overflow alone. */
static uint32_t find_dividend(compiler *c, uint32_t slot)
{
    const tb_op *ops = c->tape->ops;
    slot_notes *base = &c->slots[c->tape->arguments[ops[slot].first].slot];
    const uint32_t earlier = base->last_power;
    base->last_power = slot;
    return earlier && ops[earlier].constant < 0 && ops[earlier].constant - 1 == ops[slot].constant
               ? earlier
               : TB_ABSENT;
}

/* A function does not lead, since its slope may be a later slot. */
static void analyse(compiler *c, uint32_t *dividend)
{
    const tb_tape *tape = c->tape;
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        bool leads = s < c->taylor->states ? is_position(c, s) : op->kind != TB_OP_FUNCTION;
        for (uint32_t i = 0; i < op->count; i++) {
            const uint32_t argument = tape->arguments[op->first + i].slot;
            note_use(c, argument, op->kind == TB_OP_SUM ? s : TB_ABSENT);
            leads &= c->slots[argument].leads;
            if (op->kind == TB_OP_FUNCTION) {
                note_use(c, op->slope[i].slot, TB_ABSENT);
            }
        }
        c->slots[s].leads = leads || c->taylor->steady[s];
        dividend[s] = op->kind == TB_OP_POWER ? find_dividend(c, s) : TB_ABSENT;
    }
    for (uint32_t r = 0; r < tape->root_count; r++) {
        note_use(c, tape->roots[r].slot, r < c->taylor->states ? r : TB_ABSENT);
    }
}

static bool is_folded(const compiler *c, uint32_t slot)
{
    const slot_notes *notes = &c->slots[slot];
    const tb_op_kind kind = c->tape->ops[slot].kind;
    if (notes->uses != 1 || notes->user == TB_ABSENT || c->taylor->steady[slot]) {
        return false;
    }
    if (notes->user >= c->taylor->states) {
        return kind == TB_OP_MULTIPLY && notes->leads == c->slots[notes->user].leads;
    }
    /* Any other weight, spread over a sum, would spoil exact cancellation. */
    return kind == TB_OP_MULTIPLY ||
           (kind == TB_OP_SUM && fabs(c->tape->roots[notes->user].weight) == 1);
}

static tb_lanes *series_of(const compiler *c, uint32_t slot)
{
    return c->taylor->series + slot * c->taylor->stride;
}

static tb_taylor_term *append(compiler *c, tb_taylor_kind kind, double weight, uint32_t a,
                              uint32_t b)
{
    tb_taylor_term *term = &c->taylor->terms[c->count++];
    *term = (tb_taylor_term){.kind = kind,
                             .weight = weight,
                             .a = series_of(c, a),
                             .b = series_of(c, b),
                             .addend = c->so_far,
                             .out = c->out};
    c->so_far = c->out;
    return term;
}

static void compile_op(compiler *c, uint32_t slot, double weight);

/* Recurses twice at most: a folded sum is a rate, and so is in no other sum. */
static void compile_use(compiler *c, uint32_t slot, double weight)
{
    if (is_folded(c, slot)) {
        compile_op(c, slot, weight);
    } else {
        append(c, TB_TAYLOR_LINEAR, weight, slot, slot);
    }
}

/* The inverse divides a constant, for which the series of zeros after the last slot stands. */
static void compile_power(compiler *c, uint32_t slot, uint32_t base)
{
    const uint32_t dividend = c->taylor->dividend[slot];
    const double exponent = c->tape->ops[slot].constant;
    if (dividend == TB_ABSENT && exponent != -1) {
        append(c, TB_TAYLOR_POWER, exponent, base, slot);
        return;
    }
    append(c, TB_TAYLOR_QUOTIENT, 1, base, slot)->dividend =
        series_of(c, dividend != TB_ABSENT ? dividend : c->tape->slot_count);
}

/* An argument of weight 1 needs no term of its own, if there is another to add it to. */
static void compile_sum(compiler *c, const tb_op *op, double weight)
{
    const tb_term *arguments = c->tape->arguments + op->first;
    uint32_t moving = 0, plain = TB_ABSENT;
    for (uint32_t i = 0; i < op->count; i++) {
        if (!c->taylor->steady[arguments[i].slot]) {
            moving++;
            plain =
                weight * arguments[i].weight == 1 && !is_folded(c, arguments[i].slot) ? i : plain;
        }
    }
    plain = moving > 1 ? plain : TB_ABSENT;
    c->so_far = plain != TB_ABSENT ? series_of(c, arguments[plain].slot) : NULL;
    for (uint32_t i = 0; i < op->count; i++) {
        if (i != plain && !c->taylor->steady[arguments[i].slot]) {
            compile_use(c, arguments[i].slot, weight * arguments[i].weight);
        }
    }
}

/* The recurrences are those of jet/jet.c, in the one variable of time. Only sums and products are
 * folded, so the others have weight 1. */
static void compile_op(compiler *c, uint32_t slot, double weight)
{
    const bool *steady = c->taylor->steady;
    const tb_op *op = &c->tape->ops[slot];
    const tb_term *arguments = c->tape->arguments + op->first;
    if (op->kind == TB_OP_MULTIPLY) {
        /* The kernels can wait longest for `a`, so it is the one that is found later. */
        const bool swap = steady[arguments[0].slot] ||
                          (!steady[arguments[1].slot] && arguments[1].slot > arguments[0].slot);
        const uint32_t a = arguments[swap].slot, b = arguments[!swap].slot;
        append(c,
               steady[b] ? TB_TAYLOR_SCALED
               : a == b  ? TB_TAYLOR_SQUARE
                         : TB_TAYLOR_PRODUCT,
               weight, a, b);
    } else if (op->kind == TB_OP_SUM) {
        compile_sum(c, op, weight);
    } else if (op->kind == TB_OP_POWER) {
        compile_power(c, slot, arguments[0].slot);
    } else {
        for (uint32_t i = 0; i < op->count; i++) {
            append(c, TB_TAYLOR_CHAIN, op->slope[i].weight, arguments[i].slot, op->slope[i].slot);
        }
    }
}

static void compile_rate(compiler *c, uint32_t state)
{
    c->out = series_of(c, state) + 1;
    c->so_far = NULL;
    compile_use(c, c->tape->roots[state].slot, c->tape->roots[state].weight);
    c->taylor->terms[c->count - 1].is_rate = true;
}

/* The operations and rates that lead, or the others. */
static void compile_group(compiler *c, bool leads)
{
    const tb_tape *tape = c->tape;
    for (uint32_t s = tape->input_count; s < tape->slot_count; s++) {
        if (c->slots[s].leads == leads && !c->taylor->steady[s] && !is_folded(c, s)) {
            c->out = series_of(c, s);
            c->so_far = NULL;
            compile_op(c, s, 1);
        }
    }
    for (uint32_t i = 0; i < c->taylor->states; i++) {
        if (!is_position(c, i) && c->slots[tape->roots[i].slot].leads == leads) {
            compile_rate(c, i);
        }
    }
}

bool tb_recurrences_compile(tb_taylor *taylor, tb_arena *arena)
{
    const tb_tape *tape = taylor->tape;
    compiler c = {.taylor = taylor, .tape = tape};
    uint32_t *dividend = TB_RESERVE(arena, uint32_t, tape->slot_count);
    c.slots = TB_NEW(arena, slot_notes, tape->slot_count);
    taylor->steady = steady_slots(arena, tape, taylor->states);
    taylor->terms =
        TB_RESERVE(arena, tb_taylor_term, (size_t)tape->argument_count + taylor->states);
    if (arena->failed) {
        return false;
    }
    taylor->dividend = dividend;
    analyse(&c, dividend);
    for (uint32_t i = 0; i < taylor->states; i++) {
        if (is_position(&c, i)) {
            compile_rate(&c, i);
        }
    }
    taylor->first_leading = c.count;
    compile_group(&c, true);
    taylor->first_other = c.count;
    compile_group(&c, false);
    taylor->term_count = c.count;
    return true;
}
