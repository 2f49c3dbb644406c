/* Eigenvalues and eigenvectors of a symmetric matrix. */
#pragma once

#include <stddef.h>

/* Row i of vectors[n][n] becomes the unit eigenvector of values[i], in no particular order.
 * matrix[n][n], whose entries should be of order 1, is overwritten; scratch has 2 n numbers. */
void tb_symmetric_eigen(double *values, double *vectors, double *matrix, size_t n, double *scratch);
