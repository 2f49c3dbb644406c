/* A one-variable distribution as a rising function of a standard normal u, tabulated for speed. */
#pragma once

#include "base/arena.h"
#include "distributions/variate.h"

typedef struct {
    tb_variate variate;
    double *knots; /* z at even steps of u; NULL for a normal distribution, whose z is u */
    double *jumps; /* of a discrete distribution with few enough values: the u at which each gives
                      way */
    size_t jump_count;
    double first; /* the offset of the least such value */
} tb_normal_transform;

double tb_normal_transform_bytes(const tb_variate *variate);
/* False without memory. */
bool tb_normal_transform_init(tb_normal_transform *transform, tb_arena *arena,
                              const tb_variate *variate);

/* The distribution's z. Tails below 1e-17 are cut short. */
double tb_normal_transform_at(const tb_normal_transform *transform, double u);

/* The u that has these probabilities below and above it. */
double tb_normal_at(tb_tails tails);
/* How many of the rising `jumps` lie below u. */
size_t tb_jumps_below(const double *jumps, size_t count, double u);
