/* Seeded draws against the moment tables and the distribution functions. */
#include "distributions/sampler.h"
#include "laws.h"

enum { BATCHES = 8192, DRAWS = BATCHES * TB_LANES, MOMENTS_CHECKED = 4, CUTS = 7 };

static void assert_draws_follow(tb_law law)
{
    static const double levels[CUTS] = {0.002, 0.1, 0.3, 0.5, 0.7, 0.9, 0.998};
    tb_variate variate;
    assert_true(tb_variate_init(&variate, &law));
    double cuts[CUTS], below[CUTS] = {0}, sums[MOMENTS_CHECKED + 1] = {0};
    for (int c = 0; c < CUTS; c++) {
        cuts[c] = tb_variate_quantile(&variate, levels[c]) + 1e-9;
    }
    for (uint64_t batch = 0; batch < BATCHES; batch++) {
        tb_lanes z;
        tb_sampler_fill(&z, &(tb_sampler){&variate, 1, NULL}, 7, batch);
        for (int l = 0; l < TB_LANES; l++) {
            double power = 1;
            for (int k = 1; k <= MOMENTS_CHECKED; k++) {
                power *= z.at[l];
                sums[k] += power;
            }
            for (int c = 0; c < CUTS; c++) {
                below[c] += z.at[l] <= cuts[c];
            }
        }
    }
    tb_moment_table *table = table_of(law, 2 * MOMENTS_CHECKED);
    for (size_t k = 1; k <= MOMENTS_CHECKED; k++) {
        const double variance = table->moments[2 * k] - table->moments[k] * table->moments[k];
        assert_near(sums[k] / DRAWS, table->moments[k], 4.5 * sqrt(variance / DRAWS));
    }
    tb_moment_table_free(table);
    for (int c = 0; c < CUTS; c++) {
        const tb_tails want = tb_variate_tails(&variate, cuts[c]);
        assert_near(below[c] / DRAWS, want.below, 4.5 * sqrt(want.below * want.above / DRAWS));
    }
}

static void assert_all_follow(const tb_law *laws, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_draws_follow(laws[i]);
    }
}

TEST(continuous_families)
{
    const tb_law laws[] = {
        LAW(TB_UNIFORM, 1, 2),       LAW(TB_NORMAL, 2, 1),        LAW(TB_LAPLACE, 2, 1),
        LAW(TB_TRIANGULAR, 0, 1, 4), LAW(TB_TRIANGULAR, 0, 1, 1), LAW(TB_EXPONENTIAL, 3),
        LAW(TB_CHI_SQUARED, 1),      LAW(TB_GAMMA, 0.01, 1),      LAW(TB_GAMMA, 2.5, 1),
        LAW(TB_GAMMA, 1e40, 1),      LAW(TB_BETA, 2, 5),          LAW(TB_BETA, 0.5, 0.3),
        LAW(TB_BETA, 1e-4, 3e-4),    LAW(TB_BETA, 1e30, 0.5),     LAW(TB_BETA, 1e35, 3e35)};
    assert_all_follow(laws, COUNT(laws));
}

TEST(truncated_normals)
{
    const double ends[][2] = {{-1, 1.2}, {-0.01, 3},        {0, INFINITY}, {-INFINITY, 1},
                              {1, 2},    {-INFINITY, -1e9}, {40, 40.001},  {-1e-5, 2e-5}};
    for (size_t i = 0; i < COUNT(ends); i++) {
        assert_draws_follow(LAW(TB_TRUNCATED_NORMAL, 1, 0, ends[i][0], ends[i][1]));
    }
}

TEST(discrete_families)
{
    const tb_law laws[] = {LAW(TB_BERNOULLI, 0.2),      LAW(TB_BERNOULLI, 0.9),
                           LAW(TB_BINOMIAL, 12, 0.4),   LAW(TB_BINOMIAL, 21, 0.5),
                           LAW(TB_BINOMIAL, 70, 0.83),  LAW(TB_BINOMIAL, 1e9, 0.3),
                           LAW(TB_BINOMIAL, 1e9, 3e-9), LAW(TB_BINOMIAL, 1e18, 1 - 1e-15),
                           LAW(TB_POISSON, 0.1),        LAW(TB_POISSON, 9.9),
                           LAW(TB_POISSON, 10.6),       LAW(TB_POISSON, 1e9),
                           LAW(TB_POISSON, 1e40),       LAW(TB_GEOMETRIC, 0.6, 1),
                           LAW(TB_GEOMETRIC, 1e-12, 0)};
    assert_all_follow(laws, COUNT(laws));
}

/* A stream shifted by one batch, or one seed, must be a stranger. */
TEST(neighbouring_streams_are_uncorrelated)
{
    double by_batch = 0, by_seed = 0;
    for (uint64_t i = 0; i < DRAWS; i++) {
        tb_random own = tb_random_stream(0, i), again = own;
        tb_random next = tb_random_stream(0, i + 1), other = tb_random_stream(1, i);
        const double z = tb_random_normal(&own);
        assert_true(z == tb_random_normal(&again));
        by_batch += z * tb_random_normal(&next);
        by_seed += z * tb_random_normal(&other);
    }
    assert_near(by_batch, 0, 4 * sqrt(DRAWS));
    assert_near(by_seed, 0, 4 * sqrt(DRAWS));
}

TEST(every_family_draws_its_example)
{
    tb_law law;
    for (tb_family family = 0; family < TB_FAMILY_COUNT; family++) {
        if (example_of(&law, family)) {
            assert_draws_follow(law);
        }
    }
}
