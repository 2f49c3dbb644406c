/* A map of position and velocity, read out in equinoctial elements, and the exact way back. A cloud
 * that has stretched along its orbit is nearly straight in these, however many turns it covers.
 *
 * The elements are a, ex, ey, hx, hy and the mean longitude in radians, on axes along the nominal's
 * own radius, track and normal. There the nominal has no inclination, so no orbit is retrograde. */
#pragma once

#include "jet/readout.h"

/* The inputs are the six states and then mu. */
enum { TB_ELEMENTS = 6, TB_ELEMENT_INPUTS = 7 };

typedef struct {
    double axes[3][3]; /* rows, in the states' own axes */
    double *rows;      /* [element][monomial] */
} tb_element_map;

/* The shape of the readout. Fails only for memory. */
tb_status tb_equinoctial_compile(tb_shape *shape, tb_arena *arena, tb_error *error);

/* Fills a map that has its `rows`, from inputs[input][monomial], which are overwritten. False if
 * the nominal is not on an ellipse. */
bool tb_equinoctial_expand(tb_element_map *map, tb_readout *readout, double *inputs);

/* Fills states[6] from elements[6] on the map's axes. A lane that is no ellipse gets NaN. */
void tb_equinoctial_to_states(tb_lanes *states, const tb_element_map *map, const tb_lanes *elements,
                              const tb_lanes *mu);
