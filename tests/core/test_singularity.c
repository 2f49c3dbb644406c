/* The next step's length, predicted from the singularities that a step's values show. */
#include "check.h"

#include "integrate/flow/singularity.h"

#include <complex.h>

static double ratio_for(const tb_lanes *row)
{
    return tb_singularity_step_ratio(tb_kernels_find(NULL), row, &(double){1}, 1);
}

/* The sum of distances to a step's ends, over its length. */
static double ellipse_through(double complex z, double from, double to)
{
    return (cabs(z - from) + cabs(z - to)) / (to - from);
}

TEST(the_next_step_keeps_the_ellipse)
{
    const double complex poles[] = {1.3 + 0.3 * I, 1 + 0.5 * I, 0.5 + 0.6 * I, -0.2 + 0.4 * I};
    for (size_t p = 0; p < COUNT(poles); p++) {
        tb_lanes row;
        for (int l = 0; l < TB_LANES; l++) {
            row.at[l] = creal(1 / (tb_gauss.time.at[l] - poles[p]));
        }
        assert_relative(ellipse_through(poles[p], 1, 1 + ratio_for(&row)),
                        ellipse_through(poles[p], 0, 1), 0.05);
    }
}

TEST(rounding_and_rough_rows_foretell_nothing)
{
    tb_lanes zero = {{0}}, cubic, fast, broken;
    for (int l = 0; l < TB_LANES; l++) {
        cubic.at[l] = pow(tb_gauss.time.at[l], 3) / 8;
        fast.at[l] = cos(500 * tb_gauss.time.at[l]);
        broken.at[l] = l == 3 ? NAN : 1;
    }
    assert_near(ratio_for(&zero), 0, 0);
    assert_near(ratio_for(&cubic), 0, 0);
    assert_near(ratio_for(&fast), 0, 0);
    assert_near(ratio_for(&broken), 0, 0);
}
