/* Eigenvalues of a small general matrix. */
#ifndef TB_PERIODIC_EIGENVALUES_H
#define TB_PERIODIC_EIGENVALUES_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* Fills values[n], in no particular order, and overwrites matrix[n][n], which must be finite.
 * False if the iteration does not converge. */
bool tb_eigenvalues(double complex *values, double complex *matrix, size_t n);

#endif
