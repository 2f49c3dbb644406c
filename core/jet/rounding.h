/* How much rounding noise a jet's slots may carry, found by running the tape on magnitudes. A
 * quantity that is zero but for cancellation can then be told from one that is merely small.
 *
 * Magnitudes ignore that errors cancel too, so along a recursion their bound grows exponentially
 * while the real noise does not. A large bound is therefore measured against errors of random sign,
 * passed through the tape's derivatives, and cut down to size. */
#pragma once

#include "jet/jet.h"

/* A number counts as noise up to this many times its estimated rounding error. */
static const double tb_rounding_margin = 8;

typedef struct {
    double size;  /* of a degree's terms, had nothing cancelled */
    double noise; /* its rounding error, in units of the machine epsilon */
} tb_magnitude;

typedef struct {
    const tb_jet *jet;
    size_t stride;
    tb_magnitude *slots; /* [slot][degree] */
    bool measured;       /* so that the two below count */
    tb_lanes *errors;    /* [slot]: a different pattern of signs in each lane */
    double *real_share;  /* [slot]: how much of its bound holds, at every degree */
} tb_rounding;

double tb_rounding_bytes(const tb_shape *shape, unsigned order);
/* False without memory. */
bool tb_rounding_init(tb_rounding *rounding, tb_arena *arena, const tb_jet *jet);

/* Degree 0, from a jet that has been linearised. */
void tb_rounding_begin(tb_rounding *rounding);
/* A higher degree, after all below it, from that degree's size in each input. */
void tb_rounding_extend(tb_rounding *rounding, unsigned degree, const double *input_size);

/* The absolute rounding error to allow in a slot's value. */
double tb_rounding_of_value(const tb_rounding *rounding, uint32_t slot);
/* The absolute rounding error to allow in a root. */
double tb_rounding_of_root(const tb_rounding *rounding, uint32_t root, unsigned degree);
