#include "statistics/sampling/replicates.h"

#include "base/numeric.h"

#include <string.h>

double tb_replicate_sums_bytes(size_t outputs, unsigned moments)
{
    return (tb_term_count(outputs, moments) + TB_BLOCK) * sizeof(double) +
           tb_term_count(outputs, 2) * sizeof(tb_block);
}

double tb_tally_bytes(size_t outputs, unsigned moments)
{
    return tb_term_count(outputs, moments) * sizeof(tb_block) +
           (tb_term_count(outputs, moments - 1) + (double)outputs) * sizeof(tb_lanes);
}

bool tb_replicate_sums_init(tb_replicate_sums *sums, tb_arena *arena, const tb_basis *basis)
{
    *sums = (tb_replicate_sums){.total = TB_NEW(arena, double, tb_basis_terms(basis))};
    sums->replicates = TB_NEW(arena, tb_block, basis->first[3]);
    return sums->replicates != NULL;
}

bool tb_tally_init(tb_tally *tally, tb_arena *arena, const tb_basis *basis,
                   const tb_kernels *kernels)
{
    *tally = (tb_tally){.basis = basis, .kernels = kernels};
    tally->sums = TB_NEW(arena, tb_block, tb_basis_terms(basis));
    tally->centred = TB_NEW(arena, tb_lanes, basis->variables);
    tally->scratch = TB_NEW(arena, tb_lanes, basis->first[basis->order]);
    return tally->scratch != NULL;
}

void tb_tally_add(tb_tally *tally, const tb_lanes *outputs, const tb_lanes *weight,
                  const double *centre)
{
    const size_t count = tally->basis->variables;
    tb_lanes counted = *weight, zero_if_finite = {{0}};
    for (size_t i = 0; i < count; i++) {
        tb_lanes centred = outputs[i];
        for (int l = 0; l < TB_LANES; l++) {
            centred.at[l] -= centre[i];
            zero_if_finite.at[l] += 0 * centred.at[l];
        }
        tally->centred[i] = centred;
    }
    for (int l = 0; l < TB_LANES; l++) {
        for (size_t i = 0; zero_if_finite.at[l] != 0 && i < count; i++) {
            tally->centred[i].at[l] = counted.at[l] = 0;
        }
    }
    tally->kernels->tally->add_monomials(tally->sums, tally->scratch, tally->basis, tally->centred,
                                         &counted);
    tally->samples += TB_LANES;
}

void tb_tally_move(tb_tally *tally, tb_replicate_sums *sums)
{
    const size_t terms = tb_basis_terms(tally->basis);
    for (size_t m = 0; m < terms; m++) {
        for (int r = 0; r < TB_REPLICATES; r++) {
            sums->total[m] += tally->sums[m].at[r];
        }
        for (int r = 0; m < tally->basis->first[3] && r < TB_REPLICATES; r++) {
            sums->replicates[m].at[r] += tally->sums[m].at[r];
        }
    }
    sums->samples += tally->samples;
    tally->samples = 0;
    memset(tally->sums, 0, terms * sizeof *tally->sums);
}

static double part_of(const tb_replicate_sums *sums, const tb_replicate_sums *control,
                      size_t monomial, int replicate)
{
    return sums->replicates[monomial].at[replicate] -
           (control ? control->replicates[monomial].at[replicate] : 0);
}

/* Of the sum of the replicates' parts. */
static double standard_error(const tb_block *parts)
{
    double mean = 0, square = 0;
    for (int r = 0; r < TB_REPLICATES; r++) {
        mean += parts->at[r] / TB_REPLICATES;
    }
    for (int r = 0; r < TB_REPLICATES; r++) {
        square += (parts->at[r] - mean) * (parts->at[r] - mean);
    }
    return isfinite(square) ? sqrt(square * TB_REPLICATES / (TB_REPLICATES - 1)) : INFINITY;
}

/* The delta method: each moment is linearised in the sums, about the estimate. */
tb_error_estimate tb_replicates_error(const tb_replicate_sums *sums,
                                      const tb_replicate_sums *control, const double *central,
                                      double weight, const double *scale, size_t outputs)
{
    const double *mean = central + 1;
    const double each = 1 / (sums->samples * weight);
    tb_error_estimate worst = {0};
    tb_block parts;
    for (size_t i = 0, m = 1 + outputs; i < outputs; i++) {
        for (int r = 0; r < TB_REPLICATES; r++) {
            parts.at[r] =
                (part_of(sums, control, 1 + i, r) - mean[i] * part_of(sums, control, 0, r)) *
                scale[i] * each;
        }
        worst.mean = tb_max(standard_error(&parts), worst.mean);
        for (size_t j = i; j < outputs; j++, m++) {
            for (int r = 0; r < TB_REPLICATES; r++) {
                parts.at[r] =
                    (part_of(sums, control, m, r) - mean[i] * part_of(sums, control, 1 + j, r) -
                     mean[j] * part_of(sums, control, 1 + i, r) +
                     (mean[i] * mean[j] - central[m]) * part_of(sums, control, 0, r)) *
                    scale[i] * scale[j] * each;
            }
            worst.covariance = tb_max(standard_error(&parts), worst.covariance);
        }
    }
    return worst;
}
