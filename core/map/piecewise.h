/* Evaluates a piecewise Taylor map, TB_LANES points at a time.
 *
 * Each point takes the piece that is nearest in that piece's own Mahalanobis distance. It need not
 * lie in that piece, since all approximate the same function. */
#pragma once

#include "kernels/kernels.h"

typedef struct {
    const double *centre;       /* [variable]; not read for a lone piece */
    const double *metric;       /* likewise; from tb_mahalanobis_metric */
    const double *coefficients; /* [row][monomial], in the deviations from the centre */
} tb_map_piece;

/* A view, which owns nothing. Threads may share one. */
typedef struct {
    const tb_basis *basis;
    tb_map_piece *pieces;
    size_t count;
} tb_piecewise_map;

/* The Cholesky factor of a packed covariance, by rows, with its diagonal inverted.
 * variance[variable] is that over all pieces, or NULL if these are near 1. */
void tb_mahalanobis_metric(double *metric, const double *covariance, const double *variance,
                           size_t n);

/* One thread's workspace. */
typedef struct {
    const tb_piecewise_map *map;
    const tb_kernels *kernels;
    tb_lanes *local; /* [variable] */
    tb_lanes *monomials;
    size_t piece[TB_LANES];
} tb_evaluator;

/* Of an evaluator, and of the pieces' metrics. */
double tb_evaluator_bytes(size_t variables, unsigned order, size_t pieces);
/* Roughly the nanoseconds that one point takes, with that many rows read. No clock enters it. */
double tb_evaluator_cost(const tb_piecewise_map *map, size_t rows);
/* False without memory. The map is borrowed. */
bool tb_evaluator_init(tb_evaluator *evaluator, tb_arena *arena, const tb_piecewise_map *map,
                       const tb_kernels *kernels);

/* Moves to deviation[variable]. */
void tb_evaluator_place(tb_evaluator *evaluator, const tb_lanes *deviation);
/* Fills values[count] from the rows that begin at `first`. */
void tb_evaluator_read(const tb_evaluator *evaluator, tb_lanes *values, size_t first, size_t count);

/* Between a table[row][width] and lanes[width], for as many of `rows` as fit. Loading divides by
 * unit[width], unless that is NULL. */
void tb_lanes_load(tb_lanes *lanes, const double *table, size_t rows, size_t width,
                   const double *unit);
void tb_lanes_store(double *table, const tb_lanes *lanes, size_t rows, size_t width);
/* TB_SINGULAR, naming the row, unless table[row][width] is finite. */
tb_status tb_check_evaluated(const double *table, size_t rows, size_t width, tb_error *error);
