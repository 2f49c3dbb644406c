#include "statistics/sampling/jackknife.h"

#include "base/numeric.h"

bool tb_jackknife_init(tb_jackknife *jackknife, tb_arena *arena, const tb_moment_layout *layout)
{
    const size_t terms = tb_basis_terms(&layout->basis);
    jackknife->layout = layout;
    jackknife->whole = TB_NEW(arena, double, terms);
    jackknife->errors = TB_NEW(arena, double, terms);
    jackknife->rest = TB_NEW(arena, double, terms);
    jackknife->without = TB_NEW(arena, double, terms);
    return tb_moment_set_init(&jackknife->total, arena, layout);
}

static void fill(double *numbers, size_t count, double value)
{
    for (size_t m = 0; m < count; m++) {
        numbers[m] = value;
    }
}

/* The weight suits groups of unequal size. Changes are measured from the whole sample's estimate
 * rather than from their own mean, so that two samples do not claim an exact variance. */
static void leave_out(tb_jackknife *jackknife, const tb_moment_set *group, size_t filled)
{
    const size_t terms = tb_basis_terms(&jackknife->layout->basis);
    for (size_t m = 0; m < terms; m++) {
        jackknife->rest[m] = jackknife->total.sums[m] - group->sums[m];
    }
    tb_moment_sums_centralise(jackknife->without, jackknife->layout, jackknife->rest);
    const double weight = sqrt(jackknife->rest[0] / group->sums[0] / (double)filled);
    for (size_t m = 1; m < terms; m++) {
        jackknife->errors[m] =
            hypot(jackknife->errors[m], weight * (jackknife->without[m] - jackknife->whole[m]));
    }
}

bool tb_jackknife_estimate(tb_monte_carlo *out, tb_jackknife *jackknife, tb_moment_set *groups,
                           size_t count)
{
    const tb_moment_layout *layout = jackknife->layout;
    const size_t terms = tb_basis_terms(&layout->basis);
    size_t filled = 0;
    for (size_t g = 0; g < count; g++) {
        filled += groups[g].sums[0] != 0;
    }
    tb_moment_set_merge(&jackknife->total, layout, groups, count);
    out->samples = (uint64_t)jackknife->total.sums[0];
    fill(jackknife->errors, terms, filled < 2 ? NAN : 0);
    if (out->samples < 2) {
        tb_moments_unpack(&out->moments, layout, jackknife->errors);
    } else {
        tb_moment_set_store(&out->moments, layout, &jackknife->total, jackknife->whole);
    }
    for (size_t g = 0; filled >= 2 && g < count; g++) {
        if (groups[g].sums[0] != 0) {
            leave_out(jackknife, &groups[g], filled);
        }
    }
    tb_moments_unpack(&out->standard_error, layout, jackknife->errors);
    return (out->samples < 2 || tb_all_finite(jackknife->whole, terms)) &&
           (filled < 2 || tb_all_finite(jackknife->errors, terms));
}
