/* Distribution functions, quantiles, Gauss rules and effective supports. */
#include "distributions/gauss.h"
#include "distributions/support.h"
#include "distributions/variate.h"
#include "laws.h"

static tb_variate variate_of(tb_law law)
{
    tb_variate variate;
    assert_true(tb_variate_init(&variate, &law));
    return variate;
}

/* At a value of the distribution itself. */
static tb_tails tails_of(tb_law law, double x)
{
    const law_outcome outcome = submit_law(law, 2);
    const tb_variate variate = variate_of(law);
    return tb_variate_tails(&variate, (x - outcome.mean) / outcome.sigma);
}

TEST(tails_match_closed_forms)
{
    assert_relative(tails_of(LAW(TB_UNIFORM, 2, 6), 3).below, 0.25, 1e-14);
    assert_relative(tails_of(LAW(TB_NORMAL, 1, 0), 10).above, 7.619853024160527e-24, 1e-12);
    assert_relative(tails_of(LAW(TB_LAPLACE, sqrt(2), 0), -30).below, exp(-30) / 2, 1e-12);
    assert_relative(tails_of(LAW(TB_TRIANGULAR, 0, 1, 4), 3).above, 1.0 / 12, 1e-13);
    assert_relative(tails_of(LAW(TB_GAMMA, 2, 1), 100).above, 101 * exp(-100), 1e-12);
    assert_relative(tails_of(LAW(TB_CHI_SQUARED, 1), 0.25).below, erf(sqrt(0.125)), 1e-12);
    assert_relative(tails_of(LAW(TB_BETA, 0.5, 0.5), 0.1).below, asin(sqrt(0.1)) / M_PI_2, 1e-12);
    assert_relative(tails_of(LAW(TB_BETA, 1, 1e12), 5e-11).above, exp(1e12 * log1p(-5e-11)), 1e-11);
    assert_relative(tails_of(LAW(TB_BINOMIAL, 10, 0.5), 2.5).below, 56.0 / 1024, 1e-12);
    assert_relative(tails_of(LAW(TB_POISSON, 3), 1.5).below, 4 * exp(-3), 1e-12);
    assert_relative(tails_of(LAW(TB_GEOMETRIC, 0.5, 1), 40.5).above, 0x1p-40, 1e-12);
    assert_relative(tails_of(LAW(TB_TRUNCATED_NORMAL, 1, 0, 20, INFINITY), 21).above,
                    erfc(21 / sqrt(2)) / erfc(20 / sqrt(2)), 1e-11);
    assert_relative(tails_of(LAW(TB_TRUNCATED_NORMAL, 1, 0, -1, 2), -0.9).below,
                    (erf(1 / sqrt(2)) - erf(0.9 / sqrt(2))) / (erf(1 / sqrt(2)) + erf(sqrt(2))),
                    1e-12);
}

/* Each step of the distribution function is the probability of one count. */
TEST(huge_counts_step_by_their_probabilities)
{
    const double means[] = {5e4, 1e6};
    for (size_t i = 0; i < COUNT(means); i++) {
        const double mean = means[i], k = mean + round(5 * sqrt(mean)), n = 4 * mean;
        const tb_law poisson = LAW(TB_POISSON, mean), binomial = LAW(TB_BINOMIAL, n, 0.25);
        assert_relative(tails_of(poisson, k - 0.5).above - tails_of(poisson, k + 0.5).above,
                        exp(k * log(mean) - mean - lgamma(k + 1)), 1e-7);
        assert_relative(tails_of(binomial, k - 0.5).above - tails_of(binomial, k + 0.5).above,
                        exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) + k * log(0.25) +
                            (n - k) * log(0.75)),
                        1e-7);
    }
}

TEST(quantiles_invert_the_tails)
{
    const tb_law laws[] = {LAW(TB_UNIFORM, 0, 1),
                           LAW(TB_NORMAL, 1, 0),
                           LAW(TB_LAPLACE, 1, 0),
                           LAW(TB_TRIANGULAR, 0, 0, 1),
                           LAW(TB_GAMMA, 3, 1),
                           LAW(TB_GAMMA, 1e40, 1),
                           LAW(TB_BETA, 2, 5),
                           LAW(TB_BETA, 1e20, 3e20),
                           LAW(TB_TRUNCATED_NORMAL, 1, 0, -INFINITY, -1e6),
                           LAW(TB_BERNOULLI, 0.2),
                           LAW(TB_BINOMIAL, 1e9, 0.3),
                           LAW(TB_POISSON, 2.5),
                           LAW(TB_POISSON, 1e9),
                           LAW(TB_GEOMETRIC, 0.01, 0)};
    const double levels[] = {1e-7, 0.01, 0.45, 0.9};
    for (size_t i = 0; i < COUNT(laws) * COUNT(levels); i++) {
        const tb_variate v = variate_of(laws[i / COUNT(levels)]);
        const double p = levels[i % COUNT(levels)], back = v.discrete ? 0.5 / v.sigma : 0;
        const double low = tb_variate_quantile(&v, p), high = tb_variate_upper_quantile(&v, p);
        assert_true(tb_variate_tails(&v, low).below >= p * (1 - 1e-7));
        assert_true(tb_variate_tails(&v, low - back).below <= p * (1 + 1e-7));
        assert_true(tb_variate_tails(&v, high).above <= p * (1 + 1e-7));
        assert_true(tb_variate_tails(&v, high - back).above >= p * (1 - 1e-7));
    }
    const tb_variate exponential = variate_of(LAW(TB_EXPONENTIAL, 1));
    assert_relative(tb_variate_upper_quantile(&exponential, 1e-200), 200 * log(10) - 1, 1e-13);
}

TEST(gauss_rules_give_the_moments_back)
{
    const tb_law laws[] = {LAW(TB_NORMAL, 1, 0), LAW(TB_UNIFORM, 0, 1), LAW(TB_GAMMA, 0.5, 1),
                           LAW(TB_POISSON, 0.7), LAW(TB_BINOMIAL, 3, 0.2)};
    for (size_t i = 0; i < COUNT(laws); i++) {
        tb_moment_table *table = table_of(laws[i], 40);
        const tb_gauss_rule rule = tb_gauss_rule_of(table, 40, 99);
        assert_int_equal(rule.whole, laws[i].family == TB_BINOMIAL);
        assert_int_equal(rule.count, rule.whole ? 4 : 16);
        assert_int_equal(tb_gauss_rule_of(table, 6, 99).count, 3);
        for (unsigned k = 0; k < 32; k++) {
            double sum = 0, size = 0;
            for (unsigned j = 0; j < rule.count; j++) {
                sum += rule.weights[j] * pow(rule.nodes[j], k);
                size += rule.weights[j] * pow(fabs(rule.nodes[j]), k);
            }
            assert_near(sum, table->moments[k], 1e-10 * size);
        }
        tb_moment_table_free(table);
    }
}

static void assert_extent(tb_law law, unsigned degree, double low, double high, bool bounded)
{
    tb_moment_table *table = table_of(law, 12);
    const tb_effective_support support = tb_effective_support_of(&law, table, degree);
    tb_moment_table_free(table);
    assert_relative(support.low, low, 1e-4);
    assert_relative(support.high, high, 1e-4);
    assert_int_equal(support.bounded, bounded);
}

TEST(effective_support_is_the_support_or_three_sigma)
{
    assert_extent(LAW(TB_UNIFORM, 0, 1), 8, -sqrt(3), sqrt(3), true);
    assert_extent(LAW(TB_NORMAL, 2, 1), 8, -3, 3, false);
    assert_extent(LAW(TB_EXPONENTIAL, 2), 8, -1, -log(0.00135) - 1, false);
    assert_extent(LAW(TB_TRUNCATED_NORMAL, 1, 0, -50, 50), 8, -3, 3, false);
    assert_extent(LAW(TB_BETA, 2, 2), 8, -sqrt(5), sqrt(5), true);
    assert_extent(LAW(TB_BERNOULLI, 1e-6), 8, -1e-3, 1e3, true);
    assert_extent(LAW(TB_POISSON, 1e-6), 2, -1e-3, 1e3, false);
    assert_extent(LAW(TB_BINOMIAL, 1e12, 0.5), 8, -3, 3, false);
    assert_extent(MGF("exp(s^2/2)"), 6, -sqrt(3), sqrt(3), false);
    assert_extent(MGF("exp(s^2/2)"), 2, -1, 1, false);
    assert_extent(MGF("0.8 + 0.2*exp(s)"), 8, -0.5, 2, true);
}
