#include "statistics/sampling/normal_transform.h"

#include "base/numeric.h"

enum { PER_UNIT = 64, MIDDLE = 17 * PER_UNIT / 2, KNOTS = 2 * MIDDLE + 1, MOST_JUMPS = 1 << 14 };

double tb_normal_transform_bytes(const tb_variate *variate)
{
    const double jumps = variate->discrete ? tb_min(64 * (variate->sigma + 1), MOST_JUMPS) : 0;
    return variate->shape.family == TB_NORMAL ? 0 : (KNOTS + jumps) * sizeof(double);
}

/* Newton's method on the logarithm of the tail, which is concave, from beyond the answer. */
double tb_normal_at(tb_tails tails)
{
    const double tail = tb_max(tb_min(tails.below, tails.above), 1e-200);
    double x = sqrt(-2 * log(tail));
    for (int step = 0; step < 6; step++) {
        const double beyond = erfc(x * M_SQRT1_2) / 2;
        x += log(beyond / tail) * beyond * exp(x * x / 2) * sqrt(2 * M_PI);
    }
    return tails.below < tails.above ? -x : x;
}

size_t tb_jumps_below(const double *jumps, size_t count, double u)
{
    size_t low = 0;
    while (count > 0) {
        const size_t half = count / 2;
        const bool above = jumps[low + half] < u;
        low += above ? count - half : 0;
        count = half;
    }
    return low;
}

static double exact(const tb_variate *variate, size_t knot)
{
    const double u = ((double)knot - MIDDLE) / PER_UNIT, tail = erfc(fabs(u) * M_SQRT1_2) / 2;
    return u < 0 ? tb_variate_quantile(variate, tail) : tb_variate_upper_quantile(variate, tail);
}

static double nearest_offset(const tb_variate *variate, double z)
{
    return round(variate->centre + variate->sigma * z);
}

static bool list_jumps(tb_normal_transform *transform, tb_arena *arena, size_t count)
{
    const tb_variate *variate = &transform->variate;
    transform->jump_count = count;
    transform->jumps = TB_NEW(arena, double, count);
    for (size_t k = 0; transform->jumps && k < count; k++) {
        const double z = tb_variate_standardise(variate, transform->first + (double)k + 0.5);
        transform->jumps[k] = tb_normal_at(tb_variate_tails(variate, z));
    }
    return transform->jumps != NULL;
}

bool tb_normal_transform_init(tb_normal_transform *transform, tb_arena *arena,
                              const tb_variate *variate)
{
    *transform = (tb_normal_transform){.variate = *variate};
    if (variate->shape.family == TB_NORMAL) {
        return true;
    }
    if (variate->discrete) {
        transform->first = nearest_offset(variate, exact(variate, 0));
        const double jumps = nearest_offset(variate, exact(variate, KNOTS - 1)) - transform->first;
        if (jumps <= MOST_JUMPS) {
            return list_jumps(transform, arena, (size_t)jumps);
        }
    }
    transform->knots = TB_NEW(arena, double, KNOTS);
    for (size_t k = 0; transform->knots && k < KNOTS; k++) {
        transform->knots[k] = exact(variate, k);
    }
    return transform->knots != NULL;
}

/* The cubic through the four nearest knots, kept between the inner two. */
static double interpolate(const double *knots, double u)
{
    const double place = tb_clamp(u * PER_UNIT + MIDDLE, 1, KNOTS - 3);
    const int cell = (int)place;
    const double *z = knots + cell, t = place - cell;
    const double before = z[0] - z[-1], within = z[1] - z[0], after = z[2] - z[1];
    const double curvature = ((within - before) * (2 - t) + (after - within) * (1 + t)) * (1.0 / 6);
    return tb_clamp(z[0] + t * (within - (1 - t) * curvature), z[0], z[1]);
}

double tb_normal_transform_at(const tb_normal_transform *transform, double u)
{
    const tb_variate *variate = &transform->variate;
    if (transform->jumps) {
        const size_t passed = tb_jumps_below(transform->jumps, transform->jump_count, u);
        return tb_variate_standardise(variate, transform->first + (double)passed);
    }
    if (!transform->knots) {
        return u;
    }
    const double z = interpolate(transform->knots, u);
    return variate->discrete ? tb_variate_standardise(variate, nearest_offset(variate, z)) : z;
}
