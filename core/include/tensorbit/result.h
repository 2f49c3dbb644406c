/* What a propagation returns. Every number is finite unless its comment says otherwise. */
#ifndef TENSORBIT_RESULT_H
#define TENSORBIT_RESULT_H

#include <tensorbit/problem.h>
#include <tensorbit/status.h>

/* Symmetric tensors are packed: only entries with i <= j <= ..., in lexicographic order. */
typedef struct {
    double *mean;                       /* [output] */
    double *central[TB_MAX_MOMENT + 1]; /* central[m] has rank m, from 2 to tb_result.moments */
} tb_moments;

typedef struct {
    double t;
    double *nominal; /* [output], along the trajectory from the mean inputs */
    tb_moments moments;
    double *std;             /* [output] */
    double *skewness;        /* [output]; NaN with no spread, or if moments < 3 */
    double *excess_kurtosis; /* [output]; NaN with no spread, or if moments < 4 */
    double *map;             /* [output][term], or NULL without keep_map */
} tb_point;

/* Owns all that it points to. */
typedef struct {
    const char **outputs;
    size_t output_count;
    unsigned order;
    unsigned moments;
    tb_point *points; /* in the order asked for */
    size_t point_count;

    /* Output i is the sum over terms m of map[i][m] times the product over variables j of
     * delta_j ^ exponents[m][j], delta_j being the quantity less its mean, in its own units.
     * Terms run by rising degree, from the constant. */
    const char **variables;
    size_t variable_count;
    unsigned char *exponents; /* [term][variable], or NULL without keep_map */
    size_t term_count;

    tb_warning *warnings;
    size_t warning_count;
    size_t cache_hits, cache_misses; /* of moment tables, each distinct table counting once */
    double flow_ms, moments_ms, total_ms;
} tb_result;

void tb_result_free(tb_result *result);

/* How many entries a packed tensor has; SIZE_MAX if that overflows. */
size_t tb_packed_count(size_t dimension, unsigned rank);
/* Where an entry lies in a packed tensor. The `rank` indices may come in any order. */
size_t tb_packed_index(size_t dimension, unsigned rank, const size_t *indices);

#endif
