/* The vector kernels. Each group is written once, in kernels/isa/, and compiled for every
 * instruction set. Kernels allocate nothing and cannot fail. Unless a comment allows it, an
 * output does not overlap an input. */
#pragma once

#include "expr/tape.h"
#include "kernels/lanes.h"
#include "kernels/nodes.h"
#include "poly/factors.h"

#include <tensorbit/propagate.h>

/* The entries of a sparse matrix's row r are start[r] to start[r + 1], by rising column. */
typedef struct {
    uint32_t *start;
    uint32_t *column;
} tb_pattern;

/* ---- A tape at degree 0 ---- */

/* Operations of a tape, in its order. */
typedef struct {
    uint32_t *slots;
    uint32_t count;
} tb_slot_list;

typedef struct {
    /* Fills value[slot] from the inputs' values: for every operation, or if `wanted` is given,
     * for those that it marks. */
    void (*evaluate)(const tb_tape *tape, tb_lanes *value, const bool *wanted);
    /* Likewise for those listed, with harmonic series cut after `field_degree`. */
    void (*evaluate_listed)(const tb_tape *tape, tb_lanes *value, tb_slot_list list,
                            unsigned field_degree);
    /* From the values: partial[argument], each operation's derivative by that argument; and
     * `gradient`, each slot's derivative by the inputs that `depends` lists for it. An input's
     * own entry must hold 1, and the partials of native operations must be in place. */
    void (*differentiate)(const tb_tape *tape, const tb_pattern *depends, const tb_lanes *value,
                          tb_lanes *partial, tb_lanes *gradient);
} tb_tape_kernels;

/* ---- Polynomials whose coefficients are lanes ---- */

enum { TB_PROBES = 2 }; /* mixtures of the monomials, whose errors are controlled */

/* Stands for factor * source[m]. */
typedef struct {
    const tb_lanes *factor, *source;
} tb_addend;

/* One degree of a product: out[m] = the addends + (1 / divisor) * the sum, over all ways to split
 * the monomial into non-constant a and b, of weight[degree of a] * p[a] * q[b]. */
typedef struct {
    const tb_factors *factors;
    unsigned degree;
    size_t first, count;     /* all of its monomials; `out` and the addends start at `first` */
    const tb_lanes *p, *q;   /* by monomial, from the constant */
    const double *weight;    /* NULL for all 1 */
    const tb_lanes *divisor; /* NULL for 1; needs `weight` */
    tb_addend addends[2];    /* a source may be `out` */
    unsigned addend_count;
} tb_product;

typedef struct {
    void (*multiply)(tb_lanes *out, const tb_product *product);
    /* out[m] = (or with `keep`, +=) the sum of the addends at offset + m, for m < count. */
    void (*combine)(tb_lanes *out, const tb_addend *addends, size_t addend_count, size_t offset,
                    size_t count, bool keep);
    /* out[to[m] - base] += factor * source[m]. */
    void (*scatter)(tb_lanes *out, const uint32_t *to, size_t base, tb_addend addend, size_t count);
    /* *out = the sum of weight[m] * source[m]. */
    void (*mix)(tb_lanes *out, const double *weight, const tb_lanes *source, size_t count);
    /* The same for out[probe] and weight[probe], reading the source once. */
    void (*mix_probes)(tb_lanes *out, const double *const *weight, const tb_lanes *source,
                       size_t count);
    /* out[m] = factor * source[m]; they may be the same. */
    void (*scale)(tb_lanes *out, double factor, const tb_lanes *source, size_t count);
    /* out[m] = monomial m of the basis, at x[variable]. */
    void (*monomials)(tb_lanes *out, const tb_basis *basis, const tb_lanes *x);
    /* slope[variable] of the polynomial with those coefficients, from monomial `first` on, where
     * the monomials are as given. `adjoint` is workspace for those below the top degree. */
    void (*gradient)(tb_lanes *slope, tb_lanes *adjoint, const tb_basis *basis,
                     const double *coefficients, size_t first, const tb_lanes *monomials);
    /* errors[slot] = its value, negated in those lanes, plus its arguments' errors times the
     * partials, where that is finite. Returns the largest magnitude. */
    double (*pass_errors)(tb_lanes *errors, const tb_tape *tape, uint32_t slot,
                          const tb_lanes *value, const tb_lanes *partial, tb_lane_set negated);
} tb_series_kernels;

/* ---- Functions of time, held at the Gauss nodes of a unit step ---- */

typedef struct {
    double peak;       /* the largest magnitude */
    double tail;       /* the magnitudes of Legendre coefficients 14 and 15, summed */
    double under_tail; /* those of 12 and 13 */
} tb_spectrum;

/* A state's differential equation. If the state is another's rate, as a velocity is, the two are
 * one equation of second order: one integration then serves both, and gains two orders. */
typedef struct {
    uint32_t state;
    uint32_t position; /* or TB_ABSENT */
    double weight;     /* the position's rate over the state */
    bool coupled;      /* a rate other than the position's depends on the state */
} tb_equation;

/* A Picard iteration over a step, for one solution or for several, its columns. It has converged
 * when no state moves by more than its `absolute` plus `relative` times its size. */
typedef struct {
    size_t states, equation_count;
    const tb_equation *equations;
    double step;
    const double *start, *absolute; /* [column][state] */
    double relative;
    unsigned most_sweeps;
} tb_iteration;

enum { TB_MOST_COLUMNS = 8 };

/* Stands for weight * source[column]; zero if there is no source. */
typedef struct {
    const tb_lanes *source;
    double weight;
} tb_forcing;

/* x' = matrix x + forcing, over the unit step. The rows of positions are not read. */
typedef struct {
    tb_pattern pattern;
    tb_lanes *matrix;          /* [entry] */
    const tb_forcing *forcing; /* [state], or NULL */
    size_t columns;            /* at most TB_MOST_COLUMNS */
    uint32_t *nonzero;         /* [state]: workspace */
} tb_linear_problem;

typedef struct {
    /* out[m] = start[m] + the integral of rate[m] up to each of the rule's nodes; `out` may be
     * `rate`. */
    void (*integrate)(tb_lanes *out, const tb_rule *rule, const double *start, const tb_lanes *rate,
                      size_t count);
    /* `integrate`, in place, and `total` together, for the Gauss rule. */
    void (*integrate_to_end)(tb_lanes *rows, double *end, const double *start, size_t count);
    /* end[m] = start[m] + the weighted sum of rate[m]'s lanes; `end` may be `start`. */
    void (*total)(double *end, const tb_lanes *weight, const double *start, const tb_lanes *rate,
                  size_t count);
    /* The same for rates that are the sums of the addends at offset + m, with Gauss weights. */
    void (*total_of_sum)(double *end, const double *start, const tb_addend *addends,
                         size_t addend_count, size_t offset, size_t count);
    void (*spectrum)(tb_spectrum *out, const tb_lanes *rows, size_t count);
    /* One Picard sweep of the positions and the coupled states, which are among the first slots of
     * `value`, from the rates that the tape's roots give. True if they have converged. `rate` is
     * workspace for each state. */
    bool (*relax)(tb_lanes *value, tb_lanes *rate, const tb_term *roots,
                  const tb_iteration *iteration);
    /* After the last sweep: integrates the other states, and fills rate[state], times the step. */
    void (*finish)(tb_lanes *value, tb_lanes *rate, const tb_term *roots,
                   const tb_iteration *iteration);
    /* Fills x[column][state], and `rate` with x'. Returns the sweeps used, or 0 if it did not
     * converge. */
    unsigned (*solve_linear)(tb_lanes *x, tb_lanes *rate, const tb_linear_problem *problem,
                             const tb_iteration *iteration);
    /* Inverts n by n matrices in place, without exchanging rows. False, with the matrix spoilt,
     * if a pivot is below `least_pivot` in any lane. */
    bool (*invert)(tb_lanes *matrix, size_t n, double least_pivot);
} tb_collocation_kernels;

/* ---- Plain polynomials, TB_BLOCK at a time or singly ---- */

typedef struct {
    double before[TB_PROBES], after[TB_PROBES];
} tb_peaks;

typedef struct {
    /* out[to[m]] += x * p[m] + y * q[m], for m < count; without `y`, the first term alone. */
    void (*scatter)(tb_block *out, const uint32_t *to, const tb_block *x, const tb_block *p,
                    const tb_block *y, const tb_block *q, size_t count);
    /* Changes one variable from powers to orthonormal polynomials, in place. `raise` is the
     * variable's table, for the `lower` monomials below the top degree; power[m] is its exponent;
     * `factor` is its moment table's, with rows of `stride`. */
    void (*orthonormalise)(tb_block *p, const uint32_t *raise, const unsigned char *power,
                           size_t lower, size_t count, const double *factor, size_t stride);
    /* out[i].at[j] = the sum over m of p[m].at[i] * q[m].at[j]. */
    void (*gram)(tb_block *out, const tb_block *p, const tb_block *q, size_t count);
    /* The largest magnitudes of weight[probe][m] * before[m], and likewise after. */
    void (*peaks)(tb_peaks *out, const double *const *weight, const double *before,
                  const double *after, size_t count);
    /* out[i][m] = the sum over k of matrix[k][i] * rows[k][m], for i and k below n. The rows of
     * both are `stride` apart. A zero of the matrix hides a row that is not finite. */
    void (*transform)(double *out, const double *matrix, size_t n, const double *rows,
                      size_t stride, size_t count);
    /* out[m] += factor * source[m]. */
    void (*add_scaled)(double *out, double factor, const double *source, size_t count);
} tb_block_kernels;

/* ---- Power series in time, with a trajectory in each lane ---- */

enum { TB_MAX_TIME_ORDER = 21 };

/* What a term gives as coefficient j of its series. Sums are over i. */
typedef enum {
    TB_TAYLOR_LINEAR,  /* weight a[j] */
    TB_TAYLOR_SCALED,  /* weight a[j] b[0] */
    TB_TAYLOR_SQUARE,  /* weight times the sum of a[i] a[j - i] */
    TB_TAYLOR_PRODUCT, /* weight times the sum of a[i] b[j - i] */
    /* For these two, b is the result, and has 1 / a[0] as its top coefficient. */
    TB_TAYLOR_QUOTIENT, /* dividend[j] less the sum from 1 of a[i] b[j - i], over a[0] */
    TB_TAYLOR_POWER,    /* coefficient j of a^weight */
    TB_TAYLOR_CHAIN,    /* the sum of (weight i / j) a[i] b[j - i] */
} tb_taylor_kind;

typedef struct {
    tb_taylor_kind kind;
    bool is_rate; /* the result is integrated, and `out` is a state's series from its second term */
    double weight;
    const tb_lanes *a, *b, *dividend;
    const tb_lanes *addend; /* NULL, or a series that is added; it may be `out` */
    tb_lanes *out;
} tb_taylor_term;

typedef struct {
    const tb_tape *tape; /* of a tb_ode that is not an orbit */
    const bool *steady;  /* [slot]: does not change with time */
    /* [slot][stride]: to `order` for a state, one less for the others; then a series of zeros. */
    tb_lanes *series;
    size_t states, stride;
    unsigned order;           /* odd, from 3 to TB_MAX_TIME_ORDER */
    const uint32_t *dividend; /* [slot]: of a power that is another over their base; or TB_ABSENT */
    /* First the rates of positions, states whose rate is another state. A position's next order is
     * known early, so the leading terms, which need no other state, get two orders at a time. */
    tb_taylor_term *terms;
    size_t first_leading, first_other, term_count;
} tb_taylor;

/* A step of each lane, from `time` toward `end`. Its series are in powers of the elapsed time over
 * `scale`. */
typedef struct {
    const tb_lanes *time, *scale;
    double start, end; /* of the whole integration */
    bool lockstep;     /* every lane takes the shortest of the active lanes' steps */
} tb_taylor_step;

typedef struct {
    /* From the inputs' values, fills the series, in powers of elapsed time over `scale`. */
    void (*expand)(const tb_taylor *taylor, const tb_lanes *scale);
    /* The sum of a series, or of its terms' magnitudes, at a point; `out` may be its first term. */
    void (*sum)(tb_lanes *out, const tb_lanes *series, unsigned order, const tb_lanes *at,
                bool magnitudes);
    /* Every state's sum at a point, in out[state * stride]; `out` may be the series. */
    void (*sum_states)(tb_lanes *out, size_t stride, const tb_taylor *taylor, const tb_lanes *at);
    /* How far, up to `most`, the series of the states and of the further roots meet a relative
     * tolerance. Returns the active lanes whose series are not finite. Those and the idle ones
     * get 0. */
    tb_lane_set (*find_reach)(tb_lanes *reach, const tb_taylor *taylor, double tolerance,
                              double most, tb_lane_set active);
    /* Ends the active lanes' steps within their reach, on times that a double holds, and makes the
     * reach exact. Returns the lanes whose steps have shrunk to nothing; they stay, as idle ones
     * do. */
    tb_lane_set (*end_step)(tb_lanes *next_time, tb_lanes *reach, const tb_taylor_step *step,
                            tb_lane_set active);
    /* Returns the lanes whose step has reached `end`. Others among `lanes` take its length as their
     * scale. */
    tb_lane_set (*rescale)(tb_lanes *scale, const tb_lanes *time, const tb_lanes *next_time,
                           double end, tb_lane_set lanes);
} tb_taylor_kernels;

/* ---- Sums over samples, with a sample in each lane ---- */
typedef struct {
    /* Adds weight * monomial m of x[variable] to sums[m], lanes that are TB_BLOCK apart sharing a
     * place. `scratch` has room for the monomials below the top degree. */
    void (*add_monomials)(tb_block *sums, tb_lanes *scratch, const tb_basis *basis,
                          const tb_lanes *x, const tb_lanes *weight);
} tb_tally_kernels;

/* ---- Native functions ---- */
typedef struct {
    /* Fills out[result][monomial] with the Taylor coefficients of one degree of a TB_OP_NATIVE's
     * call, about value[slot]. Its harmonics must be prepared for derivative degree + 1. */
    void (*expand)(tb_lanes *out, const tb_tape *tape, const tb_op *op, const tb_lanes *value,
                   unsigned degree);
    /* Degree 0 alone, with harmonic series cut after `field_degree`. */
    void (*evaluate)(tb_lanes *out, const tb_tape *tape, const tb_op *op, const tb_lanes *value,
                     unsigned field_degree);
} tb_native_kernels;

/* ---- An orbit, held at the Gauss nodes of a step ---- */

/* Vectors of three components. */
typedef struct {
    tb_lanes *position, *velocity;
    tb_lanes *central;            /* the central body's attraction */
    const tb_lanes *perturbation; /* the rest of the acceleration */
    tb_lanes *acceleration;       /* their sum, of which the position is the second integral */
} tb_orbit_nodes;

typedef struct {
    /* out[m] = the sum over j of matrix[j] * rows[m].at[j]. */
    void (*transform)(tb_lanes *out, const tb_lanes *matrix, const tb_lanes *rows, size_t count);
    /* The attraction of the body's point mass and J2. */
    void (*attract)(tb_lanes *out, const tb_central_body *body, const tb_lanes *position);
    /* Picard iteration from the six states at `start`, with the perturbation held, until no
     * coordinate moves by more than `least_change`. `central` must be that of `position`. False
     * if it did not converge. */
    bool (*picard)(const tb_orbit_nodes *nodes, const tb_central_body *body, const double *start,
                   double step, double least_change, unsigned most_sweeps);
    /* The largest difference in any component of two vectors. */
    double (*distance)(const tb_lanes *a, const tb_lanes *b);
} tb_orbit_kernels;

struct tb_kernels {
    const char *name;
    const tb_tape_kernels *tape;
    const tb_series_kernels *series;
    const tb_collocation_kernels *collocation;
    const tb_block_kernels *block;
    const tb_taylor_kernels *taylor;
    const tb_tally_kernels *tally;
    const tb_native_kernels *native;
    const tb_orbit_kernels *orbit;
};

#define TB_DECLARE_KERNELS(isa)                                                                    \
    extern const tb_tape_kernels tb_tape_##isa;                                                    \
    extern const tb_series_kernels tb_series_##isa;                                                \
    extern const tb_collocation_kernels tb_collocation_##isa;                                      \
    extern const tb_taylor_kernels tb_taylor_##isa;                                                \
    extern const tb_tally_kernels tb_tally_##isa;                                                  \
    extern const tb_native_kernels tb_native_##isa;                                                \
    extern const tb_orbit_kernels tb_orbit_##isa;                                                  \
    extern const tb_block_kernels tb_block_##isa

TB_DECLARE_KERNELS(baseline);
TB_DECLARE_KERNELS(avx2);
TB_DECLARE_KERNELS(avx512);

/* Fills deviation[variable] with loading[variable][input] times z[input]. */
static inline void tb_apply_loading(tb_lanes *deviation, const double *loading, size_t variables,
                                    const tb_lanes *z, size_t inputs, const tb_kernels *kernels)
{
    for (size_t v = 0; v < variables; v++) {
        kernels->series->mix(&deviation[v], loading + v * inputs, z, inputs);
    }
}
