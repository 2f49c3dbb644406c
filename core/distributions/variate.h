/* The distribution function and the quantiles of a standardised variate. */
#pragma once

#include "distributions/families/family.h"

/* False if the distribution is faulty, has no spread, or is known only by its moments. A window is
 * ignored: the variate is the whole distribution's. */
bool tb_variate_init(tb_variate *variate, const tb_law *law);

/* The z of an offset. */
static inline double tb_variate_standardise(const tb_variate *variate, double offset)
{
    return (offset - variate->centre) / variate->sigma;
}

/* P(Z <= z) and P(Z > z), each good to about 1e-9 of itself; with a gamma or beta shape below 1e-5,
 * to 1e-14 of 1. A z within rounding of one of a discrete distribution's values counts as that
 * value. */
tb_tails tb_variate_tails(const tb_variate *variate, double z);

/* The least z with P(Z <= z) >= probability. */
double tb_variate_quantile(const tb_variate *variate, double probability);
/* The least z with P(Z > z) <= probability. */
double tb_variate_upper_quantile(const tb_variate *variate, double probability);
