/* Subset simulation (Au and Beck), in the latent normals. A rare event is reached through nested
 * levels of its score, each about a fifth as likely as the last, by Markov chains that stay inside
 * a level. A pilot run fixes the levels and the chains' steps; independent runs then give unbiased
 * estimates, whose scatter gives the error. */
#pragma once

#include "statistics/probability/boundary.h"

typedef struct {
    double mean, error; /* the standard error */
    double runs;        /* 0 if the budget allowed too few */
    double unseen;      /* the most that the levels may hide, where they found nothing */
} tb_subset_estimate;

double tb_subset_bytes(const tb_inputs *inputs);

/* Runs until the relative error is below `goal`, within about `budget` scores. Resets the boundary
 * and notes draws in it, unless `runs` is 0. False without memory. */
bool tb_subset_estimate_of(tb_subset_estimate *estimate, tb_arena *arena, tb_boundary *boundary,
                           double goal, double budget);
