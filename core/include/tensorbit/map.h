/* A Taylor map as a value, which needs no plan, problem or result once it is made. */
#ifndef TENSORBIT_MAP_H
#define TENSORBIT_MAP_H

#include <tensorbit/result.h>

/* Owns all that it holds, and is only read once made, so threads may share one. A call that makes
 * one leaves NULL if it fails. */
typedef struct tb_map tb_map;

/* The meanings and the order of terms are those of tb_result. */
typedef struct {
    const char *const *variables;
    size_t variable_count;
    const char *const *outputs;
    size_t output_count;
    unsigned order;
    size_t piece_count;
    const tb_domain *pieces;    /* NULL if there is one */
    const double *coefficients; /* [piece][output][term] */
} tb_map_data;

/* Copies the data. TB_INVALID if a part is missing, or a number but a bound is not finite. */
tb_status tb_map_create(tb_map **map, const tb_map_data *data, tb_error *error);
/* The map at one point of a result. TB_INVALID unless its problem had keep_map. */
tb_status tb_map_from_result(tb_map **map, const tb_result *result, size_t point, tb_error *error);
tb_status tb_map_copy(tb_map **copy, const tb_map *map, tb_error *error);
void tb_map_free(tb_map *map);

/* Borrowed from the map. One whose outer part was piecewise has only names; the rest is zero. */
tb_map_data tb_map_describe(const tb_map *map);

/* Fills outputs[row][output] from deviations[row][variable]: each quantity less its mean, in its
 * own units. A row takes the piece that is nearest in Mahalanobis distance. TB_SINGULAR on
 * overflow. */
tb_status tb_map_evaluate(double *outputs, const tb_map *map, const double *deviations, size_t rows,
                          tb_error *error);

/* The map from the variables of `inner` to the outputs of `outer`, as for two legs of a trajectory.
 * Each variable of `outer` is, by name, an output of `inner` or else one of its variables.
 * origin[output of inner] is where `outer` was expanded; NULL stands for their values at no
 * deviation.
 *
 * The result has the pieces of `inner`, and the lower of the two orders. A piecewise `outer` is no
 * single polynomial on such a piece, so then both are kept, and evaluated in turn. */
tb_status tb_map_compose(tb_map **composed, const tb_map *outer, const tb_map *inner,
                         const double *origin, tb_error *error);

/* Returns the size of the stored form, and writes it if `capacity` is enough. It is exact, the same
 * on every machine, and read by every later version. */
size_t tb_map_store(void *bytes, size_t capacity, const tb_map *map);
/* TB_INVALID if the bytes are not a whole stored map. */
tb_status tb_map_load(tb_map **map, const void *bytes, size_t size, tb_error *error);

#endif
