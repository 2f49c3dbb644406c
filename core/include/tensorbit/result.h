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

/* Estimates against the real flow, of the worst |mean| error in standard deviations and the worst
 * covariance error over the product of the two. */
typedef struct {
    double mean, covariance;
} tb_error_estimate;

/* The part of the inputs that one map covers, in the variables less their overall means. */
typedef struct {
    double weight;         /* its probability */
    double *centre;        /* [variable]: its mean, from which its map's deviations count */
    double *lower, *upper; /* [variable]: its bounding box; may be infinite */
    double *covariance;    /* packed */
} tb_domain;

typedef struct {
    double estimate;
    double interval[2]; /* 99%, with the map's own error */
    double bound;       /* an upper bound from the moments alone, or NaN where there is none */
} tb_probability;

typedef struct {
    size_t count; /* 0 for an output with no spread */
    double *x, *pdf;
} tb_density;

/* Shares of each output's variance, as [output][tb_result.sobol_inputs]; NaN with no variance. */
typedef struct {
    double *first, *total;
} tb_sobol;

/* How far the map about the mean can be trusted. NaN stands for no value, or an infinite one. */
typedef struct {
    double *radius;       /* [output]: Cauchy-Hadamard, in the variables' own units */
    double *ratio_radius; /* [output]: by the ratio test */
    double margin;        /* the radius over the inputs' reach: below 1, they reach outside it */
    double truncation;    /* the map's largest residual at that reach, in standard deviations */
} tb_convergence;

/* The same moments, from real trajectories. */
typedef struct {
    uint64_t samples; /* that reached the point, and make up the moments */
    uint64_t failed;  /* met a singularity, or gave an output that is not finite */
    uint64_t missed;  /* had no crossing that continues the nominal's */
    /* With under two samples, all numbers below are NaN. With very few, the standard errors and
     * the noise may be. */
    tb_moments moments;
    tb_moments standard_error; /* of each entry */
    /* From [1], the mean, to [tb_result.moments]; norms are Frobenius, over the whole tensor, and a
     * ratio is NaN if the sampled moment is zero. */
    double relative_error[TB_MAX_MOMENT + 1]; /* |propagated - sampled| / |sampled| */
    double noise[TB_MAX_MOMENT + 1];          /* |standard error| / |sampled| */
} tb_monte_carlo;

typedef struct {
    double *state; /* corrected */
    size_t state_count;
    double period;
    /* |Re(l + 1/l)| for each non-trivial pair of multipliers, largest first; where they do not
     * pair, as under damping, 2 |l| for each. */
    double *stability;
    size_t stability_count;
} tb_periodic;

/* What stood in for the real flow, to lower the noise of its samples. */
typedef enum {
    TB_CONTROL_NONE,
    TB_CONTROL_MAP,
    TB_CONTROL_ELEMENTS, /* the map, read out in equinoctial elements */
} tb_control_variate;

/* The real trajectories that a sampled point rests on. The counts are as in tb_monte_carlo. */
typedef struct {
    uint64_t samples, failed, missed;
    tb_control_variate control;
} tb_sampling;

/* What a run's maps took, those that were tried and discarded included. */
typedef struct {
    uint64_t steps;    /* of the integration, that were accepted */
    uint64_t rejected; /* steps that were taken again, shorter */
    uint64_t maps;
} tb_work;

typedef struct {
    double t;
    double *nominal; /* [output], along the trajectory from the mean inputs */
    tb_moments moments;
    double *std;             /* [output] */
    double *skewness;        /* [output]; NaN with no spread, or if moments < 3 */
    double *excess_kurtosis; /* [output]; NaN with no spread, or if moments < 4 */
    double *map;             /* [piece][output][term], or NULL without keep_map */
    tb_convergence convergence;
    tb_monte_carlo *monte_carlo; /* or NULL without verify */
    tb_error_estimate error;
    /* Each of these is NULL unless asked for. */
    tb_probability *probabilities; /* [condition] */
    double *quantiles;             /* [output][level] */
    tb_density *density;           /* [output] */
    tb_sobol *sobol;
    tb_sampling sampling; /* zero unless the result's method is TB_METHOD_SAMPLES */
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
    double verify_ms;      /* part of the total, like the first two */
    tb_periodic *periodic; /* or NULL without a period */
    double error_ms;       /* part of the total: estimating the error */

    size_t piece_count; /* how many maps cover the inputs */
    tb_domain *pieces;  /* NULL if there is one, or without keep_map */

    const char **conditions; /* their names */
    size_t condition_count;
    size_t quantile_count;
    const char **sobol_inputs;
    size_t sobol_input_count;

    /* TB_METHOD_MAP or TB_METHOD_SAMPLES. With samples, `order`, `piece_count` and each point's
     * convergence are those of the one map that guided them, or 0 and NaN if there was none. */
    tb_method method;
    tb_work work;
    double sampling_ms; /* part of the total */
} tb_result;

void tb_result_free(tb_result *result);

/* How many entries a packed tensor has; SIZE_MAX if that overflows. */
size_t tb_packed_count(size_t dimension, unsigned rank);
/* Where an entry lies in a packed tensor. The `rank` indices may come in any order. */
size_t tb_packed_index(size_t dimension, unsigned rank, const size_t *indices);

#endif
