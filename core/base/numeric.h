/* Small numerical helpers. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Unlike fmax and fmin these compile to one instruction. A NaN in either gives b. */
static inline double tb_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double tb_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double tb_clamp(double x, double low, double high)
{
    return tb_min(tb_max(x, low), high);
}

static inline int tb_sign(double x)
{
    return (x > 0) - (x < 0);
}

/* The power of two at or below a positive x. Scaling by it is exact. */
static inline double tb_power_of_two(double x)
{
    return ldexp(1, ilogb(x));
}

static inline bool tb_all_finite(const double *x, size_t count)
{
    bool finite = true;
    for (size_t i = 0; i < count; i++) {
        finite &= isfinite(x[i]) != 0;
    }
    return finite;
}

static inline double tb_largest(const double *x, size_t count)
{
    double peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = tb_max(peak, fabs(x[i]));
    }
    return peak;
}

/* A linear congruential generator (Knuth's MMIX) on [0, 1): for probes, not for statistics. */
static inline double tb_lcg_next(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 40U) * 0x1p-24;
}
