/* One point's moments from samples, with their error. docs/sampling.md gives the reasoning.
 *
 * With a control variate C, the mean of a monomial of the outputs Y is that of Y less that of C
 * over the real trajectories, plus C's own. The map's own is exact. That of the elements comes from
 * many more draws, for which the map may in turn be a control variate. */
#pragma once

#include "adapt/partition.h"
#include "statistics/sampling/control.h"
#include "statistics/sampling/design.h"
#include "statistics/sampling/monte_carlo.h"
#include "statistics/sampling/replicates.h"

typedef struct {
    double *centre;   /* [output], from which all sums count */
    double *rounding; /* [output]: a standard deviation up to this is none */

    tb_control_choice control;
    double control_error; /* root mean square, of the worst output, in standard deviations */
    double control_gain;  /* the factor by which the top degree of the elements lowered that */
    double *exact;        /* [monomial]: the map's own means, up to `exact_rank` */
    unsigned exact_rank;  /* 0 if the map is not to be used */
    double map_error;     /* its estimated error, which may lie where no sample has been */
    tb_replicate_sums real, paired;   /* Y and C at the same draws */
    tb_replicate_sums many, many_map; /* the elements and the map at further draws */
    tb_losses losses;
    double lost_weight;
    bool doubling; /* the further draws are part way through a doubling */

    /* As last assessed. */
    double *means; /* [monomial]; the first is the share that arrived */
    tb_control_variate used;
    tb_error_estimate error;
    double real_error; /* the part that more real trajectories would lower */
    double many_error; /* and more draws of the elements; 0 if that would be no use */
    double first_real_error, first_many_error; /* the same, from the fewest draws */
    double samples;
    tb_losses lost;
    double lost_share;                   /* their probability, below which the error is never put */
    double spread[2], earlier_spread[2]; /* [with the control]: errors at this count and before */
} tb_estimate;

double tb_estimate_bytes(size_t outputs, unsigned moments, bool with_elements);
/* False without memory. */
bool tb_estimate_init(tb_estimate *estimate, tb_arena *arena, const tb_basis *basis,
                      bool with_elements);

/* Chooses the best of the estimators that the sums allow. `scratch`
 * has room for twice the monomials. */
void tb_estimate_assess(tb_estimate *estimate, const tb_basis *basis, const tb_design *design,
                        double *scratch);

/* Fills `out`, whose mean counts from the centre. Some samples must have arrived. An output with no
 * spread beyond rounding gets none. scratch[monomial] is workspace. */
void tb_estimate_moments(tb_moments *out, const tb_estimate *estimate,
                         const tb_moment_layout *layout, double *scratch);
