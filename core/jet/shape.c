#include "jet/shape.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DEPENDENCIES = 1 << 23 }; /* each takes a tb_lanes in a jet: 1 GiB in all */

static const tb_term *arguments_of(const tb_shape *shape, uint32_t slot)
{
    return shape->tape.arguments + shape->tape.ops[slot].first;
}

static void classify(tb_shape *shape, uint32_t s)
{
    const tb_op *op = &shape->tape.ops[s];
    const tb_term *arguments = arguments_of(shape, s);
    tb_slot_shape *slot = &shape->slots[s];
    uint32_t varying = 0;
    if (op->kind == TB_OP_NATIVE) {
        shape->call_count += op->constant == 0;
        slot->call = shape->call_count - 1;
    }
    for (uint32_t i = 0; i < op->count; i++) {
        const tb_slot_shape *argument = &shape->slots[arguments[i].slot];
        slot->motion = argument->motion > slot->motion ? argument->motion : slot->motion;
        slot->parametric |= argument->parametric;
        slot->nonlinear |= argument->nonlinear;
        varying += argument->motion != TB_FIXED;
    }
    if (op->kind == TB_OP_SUM || varying < (op->kind == TB_OP_MULTIPLY ? 2 : 1)) {
        return;
    }
    slot->motion = TB_MOVING;
    slot->nonlinear = true;
    slot->kept |= op->kind == TB_OP_POWER;
    for (uint32_t i = 0; i < op->count; i++) {
        shape->slots[arguments[i].slot].kept = true;
        if (op->kind == TB_OP_FUNCTION) {
            shape->slots[op->slope[i].slot].kept = true;
        }
    }
}

static int by_value(const void *a, const void *b)
{
    const uint32_t x = *(const uint32_t *)a;
    const uint32_t y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

/* Appends the union of the arguments' lists. seen_by[input] is the last slot that listed it. */
static uint32_t merge_lists(tb_shape *shape, uint32_t s, uint32_t *seen_by)
{
    tb_pattern *depends = &shape->depends;
    const uint32_t start = depends->start[s];
    uint32_t end = start;
    bool sorted = true;
    for (uint32_t i = 0; i < shape->tape.ops[s].count; i++) {
        const uint32_t a = arguments_of(shape, s)[i].slot;
        for (uint32_t e = depends->start[a]; e < depends->start[a + 1]; e++) {
            const uint32_t input = depends->column[e];
            if (seen_by[input] != s) {
                seen_by[input] = s;
                sorted &= end == start || depends->column[end - 1] < input;
                depends->column[end++] = input;
            }
        }
    }
    if (!sorted) {
        qsort(depends->column + start, end - start, sizeof(uint32_t), by_value);
    }
    return end;
}

static tb_status list_dependencies(tb_shape *shape, tb_arena *arena, tb_error *error)
{
    const tb_tape *tape = &shape->tape;
    tb_pattern *depends = &shape->depends;
    uint32_t capacity = 4 * tape->input_count;
    uint32_t *seen_by = TB_NEW(arena, uint32_t, tape->input_count);
    depends->start = TB_NEW(arena, uint32_t, (size_t)tape->slot_count + 1);
    depends->column = TB_NEW(arena, uint32_t, capacity);
    for (uint32_t s = 0; s < tape->slot_count && depends->column; s++) {
        uint32_t end = depends->start[s];
        if (end > MOST_DEPENDENCIES) {
            return TB_FAIL(error, TB_TOO_LARGE,
                           "The expressions have more than %d partial derivatives. Use fewer "
                           "states, or simpler equations.",
                           MOST_DEPENDENCIES);
        }
        if (s >= tape->input_count) {
            end = merge_lists(shape, s, seen_by);
        } else if (shape->slots[s].motion == TB_MOVING) {
            depends->column[end++] = s;
        }
        depends->start[s + 1] = end;
        if (end + tape->input_count > capacity) {
            depends->column = tb_arena_grow(arena, depends->column, &capacity, sizeof(uint32_t));
        }
    }
    return depends->column ? TB_OK : TB_FAIL_MEMORY(error);
}

/* A kept slot is completed from the inputs that it depends on, so those are kept too. */
static void propagate_kept(tb_shape *shape)
{
    const tb_pattern *depends = &shape->depends;
    for (uint32_t s = shape->tape.slot_count; s-- > 0;) {
        tb_slot_shape *slot = &shape->slots[s];
        slot->kept &= slot->motion != TB_FIXED;
        for (uint32_t e = depends->start[s]; slot->kept && e < depends->start[s + 1]; e++) {
            shape->slots[depends->column[e]].kept = true;
        }
    }
}

static void claim_scratch(tb_shape *shape, uint32_t s, const uint32_t *spare, uint32_t *spare_count)
{
    tb_slot_shape *slot = &shape->slots[s];
    if (s >= shape->tape.input_count && slot->scratch == TB_ABSENT &&
        (slot->parametric || slot->nonlinear)) {
        slot->scratch = *spare_count > 0 ? spare[--*spare_count] : shape->scratch_count++;
    }
}

/* Walking backwards, a slot takes a buffer at its last use and gives it up where it is made. Few
 * buffers mean that the top degree, the largest, stays in the cache. */
static void assign_scratch(tb_shape *shape, uint32_t *spare)
{
    const tb_tape *tape = &shape->tape;
    uint32_t spare_count = 0;
    for (uint32_t i = 0; i < tape->root_count; i++) {
        claim_scratch(shape, tape->roots[i].slot, spare, &spare_count);
    }
    for (uint32_t s = tape->slot_count; s-- > tape->input_count;) {
        claim_scratch(shape, s, spare, &spare_count);
        for (uint32_t i = 0; i < tape->ops[s].count; i++) {
            claim_scratch(shape, arguments_of(shape, s)[i].slot, spare, &spare_count);
        }
        if (shape->slots[s].scratch != TB_ABSENT) {
            spare[spare_count++] = shape->slots[s].scratch;
        }
    }
}

typedef struct {
    const tb_shape *shape;
    const tb_lanes *partial;
    unsigned char *lag;
    uint32_t position; /* of the backward sweep */
} lag_search;

static void pass_lag_on(const lag_search *search, uint32_t s);

/* A slope may be a slot that the sweep has passed. */
static inline void offer_lag(const lag_search *search, uint32_t s, unsigned lag)
{
    if (lag < search->lag[s]) {
        search->lag[s] = (unsigned char)lag;
        if (s > search->position) {
            pass_lag_on(search, s);
        }
    }
}

static void pass_lag_on(const lag_search *search, uint32_t s)
{
    const tb_shape *shape = search->shape;
    const tb_op *op = &shape->tape.ops[s];
    const tb_term *arguments = arguments_of(shape, s);
    const unsigned lag = search->lag[s];
    for (uint32_t i = 0; i < op->count && lag <= TB_MAX_ORDER; i++) {
        if (op->kind == TB_OP_SUM || !search->partial ||
            !tb_lanes_zero(&search->partial[op->first + i])) {
            offer_lag(search, arguments[i].slot, lag);
        } else if (op->kind != TB_OP_MULTIPLY ||
                   shape->slots[arguments[1 - i].slot].motion != TB_FIXED) {
            offer_lag(search, arguments[i].slot, lag + 1);
        }
        if (op->kind == TB_OP_FUNCTION) {
            offer_lag(search, op->slope[i].slot, lag + 1);
        }
    }
}

void tb_shape_find_lags(unsigned char *lag, const tb_shape *shape, tb_root_choice roots,
                        const tb_lanes *partial)
{
    const tb_tape *tape = &shape->tape;
    memset(lag, TB_MAX_ORDER + 1, tape->slot_count);
    memset(lag, 0, tape->input_count);
    for (uint32_t i = 0; i < roots.count; i++) {
        lag[tape->roots[i].slot] = 0;
    }
    if (roots.other != TB_ABSENT) {
        lag[tape->roots[roots.other].slot] = 0;
    }
    lag_search search = {shape, partial, lag, tape->slot_count};
    while (search.position-- > tape->input_count) {
        if (shape->slots[search.position].motion != TB_FIXED) {
            pass_lag_on(&search, search.position);
        }
    }
}

tb_status tb_shape_build(tb_shape *shape, tb_arena *arena, const tb_tape_source *source,
                         const tb_motion *motion, const uint32_t *roots, uint32_t root_count,
                         tb_error *error)
{
    *shape = (tb_shape){0};
    TB_TRY(tb_tape_build(&shape->tape, arena, source, roots, root_count, error));
    const tb_tape *tape = &shape->tape;
    uint32_t *spare = TB_NEW(arena, uint32_t, tape->slot_count);
    shape->lag = TB_RESERVE(arena, unsigned char, tape->slot_count);
    shape->slots = TB_NEW(arena, tb_slot_shape, tape->slot_count);
    if (!shape->slots) {
        return TB_FAIL_MEMORY(error);
    }
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        tb_slot_shape *slot = &shape->slots[s];
        slot->scratch = TB_ABSENT;
        if (s < tape->input_count) {
            slot->motion = motion[s];
            slot->parametric = slot->kept = motion[s] == TB_AFFINE;
        } else {
            classify(shape, s);
        }
    }
    TB_TRY(list_dependencies(shape, arena, error));
    propagate_kept(shape);
    assign_scratch(shape, spare);
    tb_shape_find_lags(shape->lag, shape, (tb_root_choice){root_count, TB_ABSENT}, NULL);
    return TB_OK;
}
