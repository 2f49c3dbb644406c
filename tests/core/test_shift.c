/* Shifting and merging moments, against sums over weighted points. */
#include "check.h"
#include "moments/central.h"
#include "moments/shift.h"

enum { SIZE = 3, RANK = 6, POINTS = 4 };

static const double points[POINTS][SIZE] = {{1, -2, 0.5}, {3, 0, 1}, {-1, 1, 4}, {0.25, 2, -1}};
static const double weights[POINTS] = {0.5, 2, 0, 1.5};

static double direct_sum(const tb_moment_layout *layout, size_t monomial, const double *centre)
{
    double sum = 0;
    for (size_t p = 0; p < POINTS; p++) {
        double term = weights[p];
        for (size_t i = 0; i < SIZE; i++) {
            term *= pow(points[p][i] - centre[i], layout->exponents[monomial * SIZE + i]);
        }
        sum += term;
    }
    return sum;
}

TEST(merged_points_have_their_moments)
{
    tb_arena arena = {0};
    tb_moment_layout layout;
    tb_moment_set total, parts[POINTS];
    tb_moments moments;
    assert_true(tb_moment_layout_init(&layout, &arena, SIZE, RANK));
    assert_true(tb_moment_set_init(&total, &arena, &layout));
    assert_true(tb_moments_init(&moments, &arena, SIZE, RANK));
    for (size_t p = 0; p < POINTS; p++) {
        assert_true(tb_moment_set_init(&parts[p], &arena, &layout));
        for (size_t i = 0; i < SIZE; i++) {
            moments.mean[i] = points[p][i];
        }
        tb_moment_set_load(&parts[p], &layout, &moments, weights[p]);
    }
    tb_moment_set_merge(&total, &layout, parts, POINTS);

    const double elsewhere[SIZE] = {-1, 0.5, 2}, mean[SIZE] = {1.71875, 0.5, 0.1875};
    tb_moment_set_shift(&total, &layout, elsewhere);
    tb_moment_set_store(&moments, &layout, &total, parts[0].sums);
    tb_moment_set_load(&parts[1], &layout, &moments, 4);
    for (size_t m = 0; m < tb_basis_terms(&layout.basis); m++) {
        assert_near(total.sums[m], direct_sum(&layout, m, elsewhere), 1e-10);
        assert_near(parts[1].sums[m], direct_sum(&layout, m, mean), 1e-10);
    }
    for (size_t i = 0; i < SIZE; i++) {
        assert_near(moments.mean[i], mean[i], 1e-14);
    }
    tb_arena_free(&arena);
}
