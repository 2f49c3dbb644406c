/* How far the map about the mean converges: each point's tb_convergence. Arenas are scratch.
 */
#pragma once

#include "integrate/expansion/expansion.h"
#include "moments/measure.h"

/* Sets the radii, and the other measures as for a map with no inputs. unit[variable] is as in
 * tb_variables. False without memory. */
bool tb_find_radii(tb_point *points, tb_arena *arena, const tb_expansion *expansion,
                   const double *unit);

double tb_margins_bytes(const tb_system *system, size_t inputs, unsigned order);
/* Sets the margins and truncations of points that have their `std`, from real trajectories at the
 * edge of the inputs, of which there must be some. */
tb_status tb_find_margins(tb_point *points, tb_arena *arena, const tb_expansion *expansion,
                          const tb_measure *measure, tb_error *error);
