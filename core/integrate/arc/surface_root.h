/* Where an orbit's arc first crosses a surface.
 *
 * The expression is held as a Legendre series, which bounds it and its slope. An interval of the
 * step that may hold a root, and is not monotone, is halved, and evaluated afresh on the arc if the
 * nodes have not resolved it. So two close roots are both seen, and a jump is told from a root. */
#pragma once

#include "integrate/arc/orbit_arc.h"

typedef struct {
    double at;        /* the share of the step before the root; infinite if there is none */
    int side;         /* the expression's sign just before there, or at the step's end */
    double slope;     /* at the root, by the share of the step */
    double curvature; /* the second derivative there */
    double touch;     /* the share at which it earlier lay flat at zero; infinite if it did not */
    bool unresolved;  /* it varies too fast for a step this long, or is not finite */
} tb_surface_root;

/* For that root of the tape, whose surfaces have just been evaluated. `side` is the sign that the
 * expression had: 0 stays so, with no root, until it has left zero by more than rounding. If
 * `strict`, any change of side is a root, even a jump or one found complete at the start. */
tb_surface_root tb_find_surface_root(tb_orbit_arc *arc, uint32_t root, int side, bool strict);

/* The expression's value at states[the six, then time]. */
double tb_surface_value(tb_orbit_arc *arc, uint32_t root, const double *states);
