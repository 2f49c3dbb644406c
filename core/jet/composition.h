/* A native call on polynomials: its Taylor series about the arguments' values, composed with their
 * deviations d one degree at a time.
 *
 * The series is in Horner's form, G(a) = c(a) + the sum of d(v) G(a v) over v from the last
 * variable of the monomial a. Each level is multiplied by a deviation, which has no constant, and
 * so is needed to one degree less than the level above. */
#pragma once

#include "jet/algebra.h"

typedef struct {
    const tb_tape *tape;
    const tb_algebra *algebra;
    uint32_t slot;          /* of the first result */
    tb_basis local;         /* in the call's arguments */
    unsigned expanded;      /* the highest degree of `coefficients` that is up to date */
    tb_lanes *coefficients; /* [degree][result][local monomial of that degree] */
    tb_lanes **levels;      /* [result][local monomial][monomial] */
} tb_composition;

/* The memory of a call, its tables included, and roughly the vector multiply-adds in composing it.
 */
double tb_composition_bytes(const tb_native_call *call, size_t variables, unsigned order);
double tb_composition_work(const tb_native_call *call, size_t variables, unsigned order);

/* For the call whose first result is `slot`. False without memory. */
bool tb_composition_init(tb_composition *composition, tb_arena *arena, const tb_tape *tape,
                         uint32_t slot, const tb_algebra *algebra);

/* At new values: fills partial[argument of the tape] for every result of the call. */
void tb_composition_linearise(tb_composition *composition, tb_lanes *partial,
                              const tb_lanes *value);

/* Adds to `out` what the arguments' lower degrees give to one degree of a result. The degrees come
 * in turn, from 2. series[slot] is NULL for an argument that does not vary. */
void tb_composition_add(tb_lanes *out, tb_composition *composition, unsigned result,
                        unsigned degree, const tb_lanes *value, tb_lanes *const *series);
