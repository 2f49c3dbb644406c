/* Moments about any centre: moving the centre, and merging weighted sets of them. */
#pragma once

#include "poly/basis.h"

#include <tensorbit/result.h>

/* The numbering of a set's moments. Only read once made. */
typedef struct {
    tb_basis basis;           /* in the quantities, up to the highest moment */
    unsigned char *exponents; /* [monomial][quantity] */
} tb_moment_layout;

/* sums[m] is the weight times the mean of monomial m of (x - centre). So sums[0] is the weight,
 * and each degree is a packed tensor. */
typedef struct {
    double *centre; /* [quantity] */
    double *sums;   /* [monomial] */
} tb_moment_set;

double tb_moment_layout_bytes(size_t quantities, unsigned moments);
double tb_moment_set_bytes(size_t quantities, unsigned moments);
/* Both are false without memory. A new set has no weight. */
bool tb_moment_layout_init(tb_moment_layout *layout, tb_arena *arena, size_t quantities,
                           unsigned moments);
bool tb_moment_set_init(tb_moment_set *set, tb_arena *arena, const tb_moment_layout *layout);

void tb_moment_set_load(tb_moment_set *set, const tb_moment_layout *layout,
                        const tb_moments *moments, double weight);
/* The set must have weight. scratch[monomial] is left as by tb_moment_sums_centralise. */
void tb_moment_set_store(tb_moments *out, const tb_moment_layout *layout, const tb_moment_set *set,
                         double *scratch);

void tb_moment_set_shift(tb_moment_set *set, const tb_moment_layout *layout, const double *centre);

/* Makes `total` the union of the parts, added in order. It and every part with weight are left
 * about one centre: their joint mean, to rounding. */
void tb_moment_set_merge(tb_moment_set *total, const tb_moment_layout *layout, tb_moment_set *parts,
                         size_t count);

/* Fills out[monomial] with the central moments of sums that have weight. Degree 1 gets the mean
 * less the centre, which keeps digits that the mean itself would lose. */
void tb_moment_sums_centralise(double *out, const tb_moment_layout *layout, const double *sums);
/* Copies numbers[monomial], from degree 1 up, into tensors. */
void tb_moments_unpack(tb_moments *out, const tb_moment_layout *layout, const double *numbers);
