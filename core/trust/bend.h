/* Where a map bends most: the top degrees of its few most nonlinear outputs, which are the best
 * sign of where the degrees beyond them are large. */
#ifndef TB_TRUST_BEND_H
#define TB_TRUST_BEND_H

#include "moments/measure.h"
#include "propagate/expand.h"

enum { TB_BEND_ROWS = 3 };

typedef struct {
    const tb_algebra *algebra;
    const tb_measure *measure;
    size_t first; /* the first monomial of the top degrees */
    size_t row_count;
    const double *rows[TB_BEND_ROWS]; /* of the maps */
    double scale[TB_BEND_ROWS];       /* one over the output's spread */
    tb_lanes *deviation, *monomials, *adjoint, *slope;
    tb_lanes *gradients; /* [row][input] */
} tb_bend;

double tb_bend_bytes(const tb_plan *plan, unsigned order);
/* moments[point] are the map's. False without memory. */
bool tb_bend_init(tb_bend *bend, tb_arena *arena, const tb_expansion *expansion,
                  const tb_measure *measure, const tb_moments *moments);

/* The size of the top degrees at z[input], in standard deviations. */
void tb_bend_size(tb_lanes *size, tb_bend *bend, const tb_lanes *z);

/* Takes their gradients at z[input], for tb_bend_direction. */
void tb_bend_survey(tb_bend *bend, const tb_lanes *z);
/* Fills direction[input] with the unit vector along which they change most, among the inputs
 * that are `allowed` (NULL for all). Returns those inputs' share of all the change. */
double tb_bend_direction(double *direction, const tb_bend *bend, const bool *allowed);

#endif
