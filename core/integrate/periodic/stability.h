/* An orbit's Floquet multipliers, and its stability indices as in docs/periodic-orbits.md. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* Fills values[n], in no particular order, and overwrites matrix[n][n], which must be finite.
 * False if the iteration does not converge. */
bool tb_eigenvalues(double complex *values, double complex *matrix, size_t n);

/* Fills up to n indices, largest first, and returns their number. Reorders multipliers[n]. */
size_t tb_stability_indices(double *indices, double complex *multipliers, size_t n,
                            bool autonomous);
