/* Slides a map along the flow onto an event surface: the event transition tensors.
 *
 * Each trajectory moves on by its own delay D, a polynomial with no constant term, so that
 * dx/ds = D f(x) for s from 0 to 1. The nominal stands still, degree d of x is a polynomial in s
 * that the Gauss nodes integrate exactly, and degree d of D enters the event linearly.
 *
 * The tape's inputs are the states and time (moving), the parameters, and last the delay (moving).
 * Its roots are the delay times each state's rate, and then the event expression. */
#ifndef TB_FLOW_CROSSING_H
#define TB_FLOW_CROSSING_H

#include "jet/jet.h"

typedef struct {
    tb_jet jet;
    size_t n;
    double *map;     /* the result, laid out as tb_flow_map; its last row is the crossing time */
    double *rate;    /* [row]: the nominal's time derivative */
    double *zeros;   /* [monomial] */
    tb_lanes *moved; /* [monomial of one degree] */
} tb_crossing;

double tb_crossing_bytes(const tb_shape *shape, size_t variables, unsigned order);
/* False without memory. */
bool tb_crossing_init(tb_crossing *crossing, tb_arena *arena, const tb_shape *shape,
                      const tb_algebra *algebra);

/* From a flow's map at the nominal's crossing. The seed has a zero value for the delay. Where the
 * event's rate vanishes, the result is not finite. */
void tb_crossing_run(tb_crossing *crossing, const tb_seed *seed, const double *map);

#endif
