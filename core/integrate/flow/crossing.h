/* Projects a map along the flow onto a surface, which gives the event transition tensors, or back
 * to a common time.
 *
 * Each trajectory moves on by its own delay D, a polynomial with no constant term, so that
 * dx/ds = D f(x) for s from 0 to 1. The nominal stands still, degree d of x is a polynomial in s
 * that the Gauss nodes integrate exactly, and degree d of D enters the event linearly.
 *
 * The tape's inputs are the states and time (moving), the parameters, and last the delay (moving).
 * Its roots are the delay times each state's rate, and then the surfaces' expressions. */
#pragma once

#include "jet/jet.h"

/* Half of the lanes integrate a map of this order exactly. */
enum { TB_MOST_RETURN_ORDER = TB_LANES / 2 - 1 };

typedef struct {
    tb_jet jet;
    struct tb_path_rule *one_way, *there_and_back, *rule; /* the last is the one in use */
    size_t n;
    double *map;       /* the result, laid out as tb_flow_map; its last row is the crossing time */
    double *rate;      /* [row]: the nominal's time derivative */
    double *back_rate; /* [row]: the same on the way back, if there is one */
    double *back;      /* [row][monomial of one degree]: the forcing's integral on the way back */
    double *slope;     /* [row]: of the surface in hand */
    double *delay;     /* [monomial of one degree] */
    tb_lanes *moved;   /* [monomial of one degree] */
} tb_crossing;

double tb_crossing_bytes(const tb_shape *shape, size_t variables, unsigned order);
/* False without memory. */
bool tb_crossing_init(tb_crossing *crossing, tb_arena *arena, const tb_shape *shape, size_t states,
                      const tb_algebra *algebra);

/* False if every trajectory meets that root's surface at the same time. */
bool tb_crossing_varies(const tb_crossing *crossing, uint32_t root);

/* From a map whose nominal is on the surface. The seed has a zero value for the delay. Returns
 * crossing->map, which is not finite where the surface's rate vanishes. */
const double *tb_crossing_to_surface(tb_crossing *crossing, const tb_seed *seed, const double *map,
                                     uint32_t root);
/* The same, from a map whose nominal is at that time. */
const double *tb_crossing_to_time(tb_crossing *crossing, const tb_seed *seed, const double *map,
                                  double time);
/* Onto the surface and back to the map's time, on which way the input `mode` is 1 less its value
 * in the seed. It costs one projection. The order is at most TB_MOST_RETURN_ORDER. */
const double *tb_crossing_through(tb_crossing *crossing, const tb_seed *seed, const double *map,
                                  uint32_t root, uint32_t mode);
