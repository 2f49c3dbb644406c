/* Seeded random jobs, across models, families, spreads and orders. */
#pragma once

#include "problems.h"

typedef struct {
    tb_problem *problem; /* lives until release_problems */
    const char *model;
} random_job;

/* At a fixed order from 1 to 8, or with wider spreads at an accuracy from 1e-7 to 1e-3. */
random_job draw_job(uint64_t seed, bool to_accuracy);
