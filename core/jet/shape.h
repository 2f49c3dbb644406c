/* What each slot of a tape needs when the inputs are polynomials. It is known before any
 * polynomial is, and so gives the memory that a jet will take. */
#pragma once

#include "kernels/kernels.h"

typedef enum {
    TB_FIXED,  /* the same for every deviation, as time is */
    TB_AFFINE, /* of degree 1, as a parameter is */
    TB_MOVING, /* any polynomial, as a state is */
} tb_motion;

typedef struct {
    tb_motion motion;
    bool parametric;  /* depends on an affine input, and so is forced at degree 1 */
    bool nonlinear;   /* depends on a product, and so is forced from degree 2 */
    bool kept;        /* its lower degrees are read later */
    uint32_t scratch; /* the buffer for a degree that is not kept, or TB_ABSENT */
    uint32_t call;    /* of a native operation: its number among the tape's calls */
} tb_slot_shape;

typedef struct {
    tb_tape tape;
    tb_slot_shape *slots;
    tb_pattern depends; /* for each slot, the moving inputs that it depends on */
    unsigned char *lag; /* [slot]: the least that tb_shape_find_lags can give */
    uint32_t scratch_count, call_count;
} tb_shape;

/* Lowers `roots` and analyses the tape; motion[input] describes the inputs. */
tb_status tb_shape_build(tb_shape *shape, tb_arena *arena, const tb_tape_source *source,
                         const tb_motion *motion, const uint32_t *roots, uint32_t root_count,
                         tb_error *error);

/* The first `count` roots, and one more unless that is TB_ABSENT. */
typedef struct {
    uint32_t count, other;
} tb_root_choice;

/* Fills lag[slot] with how many of the roots' top degrees a slot has no part in; above
 * TB_MAX_ORDER if it has none in any. A function's slope lags by one. Given partial[argument], so
 * does an argument whose derivative is zero there, and one that is switched off lags wholly. */
void tb_shape_find_lags(unsigned char *lag, const tb_shape *shape, tb_root_choice roots,
                        const tb_lanes *partial);
