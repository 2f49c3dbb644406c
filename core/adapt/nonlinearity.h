/* Where a map is most nonlinear: the top degrees of its few most nonlinear outputs, which are the
 * best sign of where the degrees beyond them are large. */
#pragma once

#include "integrate/expansion/expansion.h"
#include "moments/central.h"

enum { TB_NONLINEARITY_ROWS = 3 };

typedef struct {
    const tb_algebra *algebra;
    const tb_measure *measure;
    size_t first; /* the first monomial of the top degrees */
    size_t row_count;
    const double *rows[TB_NONLINEARITY_ROWS]; /* of the maps */
    double scale[TB_NONLINEARITY_ROWS];       /* one over the output's spread */
    tb_lanes *deviation, *monomials, *adjoint, *slope;
    tb_lanes *gradients; /* [row][input] */
} tb_nonlinearity;

double tb_nonlinearity_bytes(size_t variables, size_t inputs, unsigned order);
/* moments[point] are the map's. False without memory. */
bool tb_nonlinearity_init(tb_nonlinearity *nonlinearity, tb_arena *arena,
                          const tb_expansion *expansion, const tb_measure *measure,
                          const tb_moments *moments);

/* The size of the top degrees at z[input], in standard deviations. */
void tb_nonlinearity_size(tb_lanes *size, tb_nonlinearity *nonlinearity, const tb_lanes *z);

/* Takes their gradients at z[input], for tb_nonlinearity_direction. */
void tb_nonlinearity_differentiate(tb_nonlinearity *nonlinearity, const tb_lanes *z);
/* Fills direction[input] with the unit vector along which they change most, among the inputs
 * that are `allowed` (NULL for all). Returns those inputs' share of all the change. */
double tb_nonlinearity_direction(double *direction, const tb_nonlinearity *nonlinearity,
                                 const bool *allowed);
