/* What each slot of a tape needs when the inputs are polynomials. It is known before any
 * polynomial is, and so gives the memory that a jet will take. */
#ifndef TB_JET_SHAPE_H
#define TB_JET_SHAPE_H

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
    bool feeds_root;  /* is more than some function's slope, so its top degree is needed */
    uint32_t scratch; /* the buffer for a degree that is not kept, or TB_ABSENT */
} tb_slot_shape;

typedef struct {
    tb_tape tape;
    tb_slot_shape *slots;
    tb_pattern depends; /* for each slot, the moving inputs that it depends on */
    uint32_t kept_count, scratch_count;
} tb_shape;

/* Lowers `roots` and analyses the tape; motion[input] describes the inputs. */
tb_status tb_shape_build(tb_shape *shape, tb_arena *arena, const tb_tape_source *source,
                         const tb_motion *motion, const uint32_t *roots, uint32_t root_count,
                         tb_error *error);

#endif
