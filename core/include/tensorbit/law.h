/* Probability distributions (tb_law), and the sources of uncertainty that apply them to named
 * quantities. */
#ifndef TENSORBIT_LAW_H
#define TENSORBIT_LAW_H

#include <stdbool.h>
#include <stddef.h>
#include <tensorbit/status.h>

/* Beside each family: the order of its numbers in tb_law.fields. */
typedef enum {
    TB_DEGENERATE,          /* value */
    TB_UNIFORM,             /* lower, upper */
    TB_NORMAL,              /* sigma, mean */
    TB_LAPLACE,             /* sigma (the standard deviation), mean */
    TB_TRUNCATED_NORMAL,    /* sigma, mean (both of the parent), lower, upper (may be infinite) */
    TB_TRIANGULAR,          /* lower, mode, upper */
    TB_GAMMA,               /* shape, rate */
    TB_CHI_SQUARED,         /* dof */
    TB_EXPONENTIAL,         /* rate */
    TB_BETA,                /* alpha, beta */
    TB_BERNOULLI,           /* p */
    TB_BINOMIAL,            /* n, p */
    TB_POISSON,             /* rate */
    TB_GEOMETRIC,           /* p, first (0 counts failures, 1 counts trials) */
    TB_MULTIVARIATE_NORMAL, /* none: uses values and mean */
    TB_MGF,                 /* none: uses expression */
    TB_MOMENTS,             /* none: uses values */
    TB_MIXTURE,             /* none: uses components */
    TB_SAMPLES,             /* none: uses values, and weights if given */
    TB_FAMILY_COUNT         /* not a family: later versions add theirs before it */
} tb_family;

enum { TB_LAW_FIELDS = 4, TB_FAMILY_ALIASES = 4 };

typedef enum {
    TB_FIELD_FINITE,
    TB_FIELD_BOUND, /* may be infinite */
    TB_FIELD_NOT_NEGATIVE,
    TB_FIELD_POSITIVE,
    TB_FIELD_PROBABILITY,
    TB_FIELD_COUNT, /* whole, and 0 or more */
    TB_FIELD_OTHER, /* a job's field that is not one of the numbers in tb_law.fields */
} tb_field_range;

typedef struct {
    const char *name;
    tb_field_range range; /* a family may check more, such as the order of two fields */
    double example;       /* the fields' examples together make a sound distribution */
    bool optional;        /* a job may leave it out, for `fallback`; a tb_law must give it */
    double fallback;
} tb_family_field;

/* A family as jobs name it. Unused aliases and fields come last, and have NULL names. */
typedef struct {
    const char *name, *aliases[TB_FAMILY_ALIASES];
    tb_family_field fields[TB_LAW_FIELDS];
} tb_family_info;

/* Static; NULL if there is no such family. */
const tb_family_info *tb_family_describe(tb_family family);

/* The library's own, for the parts into which it splits a built-in distribution. Leave it zero. */
typedef struct {
    double near, far;  /* its ends: the one toward the whole one's mean, and the other */
    long double shift; /* its mean less `near` */
    double sigma;      /* 0 if there is no window */
} tb_window;

/* All pointers are borrowed. Zero-initialise: later versions add members. */
typedef struct {
    tb_family family;
    double fields[TB_LAW_FIELDS];
    const char *expression; /* TB_MGF: a function of s, or a joint one of s1, s2, ... */
    /* TB_MOMENTS: E[X], E[X^2], ... TB_MULTIVARIATE_NORMAL: the full covariance, by rows.
     * TB_SAMPLES: a row for each sample, with a column for each quantity. */
    const double *values;
    size_t value_count;
    const double *mean;    /* TB_MULTIVARIATE_NORMAL: one per quantity, or NULL for zeros */
    const double *weights; /* TB_SAMPLES: one per row, or NULL for equal ones */
    const struct tb_component *components; /* TB_MIXTURE */
    size_t component_count;
    tb_window window;
} tb_law;

/* One of a mixture's distributions, over all of the source's quantities. Weights count by their
 * ratios. */
typedef struct tb_component {
    tb_law law;
    double weight;
    double scale; /* 1 leaves its draw as it is */
} tb_component;

/* A draw from `law`, times `scale`, is added to each quantity named in `on`. A one-variable
 * distribution gives each of them an independent copy. Sources are independent of each other. */
typedef struct {
    tb_law law;
    const char *const *on;
    size_t on_count;
    double scale;  /* 1 leaves the draw as it is */
    bool relative; /* also multiply by the quantity's given value */
    /* If `onto` is not NULL, `on` only labels the draws: quantity onto[i] gets the sum over j of
     * axes[i][j] times draw j. It cannot go with `relative`. */
    const char *const *onto;
    size_t onto_count;
    const double *axes; /* [onto_count][on_count] */
} tb_source;

enum { TB_HISTOGRAM_BINS = 61 };

/* Equal bins over the support, as far as four standard deviations from the mean. */
typedef struct {
    double from, to; /* the outer edges; equal if there is no spread */
    size_t count;
    bool discrete; /* a family of counts, whose edges lie halfway between them; or one value */
    double probabilities[TB_HISTOGRAM_BINS];
} tb_histogram;

/* Of a distribution on one quantity, from its distribution function. TB_INVALID if it is faulty or
 * known only by its moments; the place is relative to it ("/sigma"). */
tb_status tb_law_histogram(tb_histogram *histogram, const tb_law *law, tb_error *error);

#endif
