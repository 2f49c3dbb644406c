/* Weighted sums of the outputs' monomials over replicated samples, and the error that the spread
 * of the replicates implies. */
#pragma once

#include "kernels/kernels.h"
#include "moments/shift.h"
#include "statistics/sampling/sequence.h"

/* Of the outputs less a centre, numbered as in a tb_moment_set. */
typedef struct {
    double samples;       /* of all replicates, the lost included */
    double *total;        /* [monomial] */
    tb_block *replicates; /* [monomial up to degree 2]: each replicate's part of the total */
} tb_replicate_sums;

/* Gathers batches, until they are moved to the sums of one point. */
typedef struct {
    const tb_basis *basis;
    const tb_kernels *kernels;
    double samples;
    tb_block *sums;
    tb_lanes *centred, *scratch;
} tb_tally;

double tb_replicate_sums_bytes(size_t outputs, unsigned moments);
double tb_tally_bytes(size_t outputs, unsigned moments);
/* Both are false without memory. The basis is a tb_moment_layout's, and is borrowed. */
bool tb_replicate_sums_init(tb_replicate_sums *sums, tb_arena *arena, const tb_basis *basis);
bool tb_tally_init(tb_tally *tally, tb_arena *arena, const tb_basis *basis,
                   const tb_kernels *kernels);

/* Adds a batch of outputs[output]. A lane in which one is not finite is lost, and adds nothing. */
void tb_tally_add(tb_tally *tally, const tb_lanes *outputs, const tb_lanes *weight,
                  const double *centre);
/* Adds what was gathered to `sums`, and empties the tally. */
void tb_tally_move(tb_tally *tally, tb_replicate_sums *sums);

/* The largest standard errors of the mean and the covariance, scaled as in tb_error_estimate, that
 * come from the term `sums` less `control` (which may be NULL) in an estimate. central[monomial] is
 * that estimate as tb_moment_sums_centralise leaves it, and `weight` its share that arrived.
 * scale[output] is one over a standard deviation, or 0 for an output that is left out. */
tb_error_estimate tb_replicates_error(const tb_replicate_sums *sums,
                                      const tb_replicate_sums *control, const double *central,
                                      double weight, const double *scale, size_t outputs);
