/* Keys, the cache, and distributions given by their moments. */
#include "laws.h"

#include <stdlib.h>

static void assert_key(tb_law law, const char *want)
{
    char *key = NULL;
    tb_error error;
    assert_ok(tb_law_key(&key, &law, &error), error);
    assert_string_equal(key, want);
    free(key);
}

TEST(keys_depend_on_shape_alone)
{
    assert_key(LAW(TB_UNIFORM, -3, 8), "uniform");
    assert_key(LAW(TB_NORMAL, 2, 8), "normal");
    assert_key(LAW(TB_TRUNCATED_NORMAL, 2, 8, -INFINITY, INFINITY), "normal");
    assert_key(LAW(TB_TRUNCATED_NORMAL, 2, 8, 2, INFINITY), "truncated_normal(0,-3,inf)");
    assert_key(LAW(TB_EXPONENTIAL, 7), "gamma(1)");
    assert_key(LAW(TB_CHI_SQUARED, 2), "gamma(1)");
    assert_key(LAW(TB_GAMMA, nextafter(1, 2), 3), "gamma(1.0000000000000002)");
    assert_key(LAW(TB_BERNOULLI, 0.1), "binomial(1,0.1)");
    assert_key(LAW(TB_GEOMETRIC, 0.1, 1), "geometric(0.1)");
    assert_key(MGF("1 / (1 -\n s)"), "mgf(1/(1-s))");
    assert_key(MOMENTS(((const double[]){0, 1, 0.5}), 3), "moments(0,1,0.5)");

    char *key = NULL;
    tb_error error;
    assert_int_equal(tb_law_key(&key, &LAW(TB_NORMAL, 0, 1), &error), TB_INVALID);
    assert_int_equal(tb_law_key(&key, &LAW(TB_MULTIVARIATE_NORMAL, 0), &error), TB_INVALID);
    assert_null(key);
}

/* z^i in orthonormal Hermite polynomials has the coefficient i! / (2^m m! sqrt(j!)), i = j + 2m. */
TEST(the_normal_factor_is_hermite)
{
    tb_moment_table *table = table_of(LAW(TB_NORMAL, 3, 1), 72);
    for (int i = 0; i <= 72; i++) {
        for (int j = 0; j <= 36; j++) {
            const int m = (i - j) / 2;
            const bool present = j <= i && i + j <= 72 && (i - j) % 2 == 0;
            const long double want =
                present ? tgammal(i + 1) / ldexpl(tgammal(m + 1), m) / sqrtl(tgammal(j + 1)) : 0;
            assert_relative(table->factor[i * 37 + j], (double)want, 1e-15);
        }
    }
    tb_moment_table_free(table);
}

static tb_moment_table *fetch(void *user, const char *key, unsigned degree)
{
    const tb_moment_table *kept = *(tb_moment_table **)user;
    assert_string_equal(key, "uniform");
    return kept && kept->degree >= degree ? tb_moment_table_copy(kept) : NULL;
}

static void keep(void *user, const char *key, const tb_moment_table *table)
{
    tb_moment_table **kept = user;
    assert_string_equal(key, "uniform");
    tb_moment_table_free(*kept);
    *kept = tb_moment_table_copy(table);
}

TEST(a_cached_table_serves_lower_degrees)
{
    tb_moment_table *kept = NULL, *table = NULL;
    const tb_table_cache cache = {fetch, keep, &kept};
    const unsigned degrees[] = {8, 8, 5, 12, 9};
    const bool hits[] = {false, true, true, false, true};
    tb_error error;
    bool hit = false;
    for (size_t i = 0; i < COUNT(degrees); i++) {
        const tb_law law = LAW(TB_UNIFORM, 0, 1.0 + (double)i);
        assert_ok(tb_moment_table_obtain(&table, &hit, &law, degrees[i], &cache, &error), error);
        assert_int_equal(hit, hits[i]);
        assert_near(table->moments[4], 1.8, 0);
        tb_moment_table_free(table);
    }
    assert_int_equal(
        tb_moment_table_obtain(&table, &hit, &LAW(TB_UNIFORM, 0, 1), 73, &cache, &error),
        TB_INVALID);
    tb_moment_table_free(kept);
}

TEST(rounded_moments_of_real_distributions_are_accepted)
{
    double exponential[72], centred[72], unit[72];
    for (int k = 1; k <= 72; k++) {
        exponential[k - 1] = (double)tgammal(k + 1);
        centred[k - 1] = k % 2 ? 0 : (double)(powl(0.3, k) / (k + 1));
        unit[k - 1] = 1.0 / (k + 1);
    }
    assert_same_law(MOMENTS(exponential, 72), LAW(TB_EXPONENTIAL, 1), 48, 1e-14);
    assert_same_law(MOMENTS(centred, 72), LAW(TB_UNIFORM, -0.3, 0.3), 72, 1e-13);
    assert_same_law(MOMENTS(unit, 72), LAW(TB_UNIFORM, 0, 1), 20, 1e-6);
    assert_sound_table(MOMENTS(exponential, 72), 24, 1e-14);
    assert_sound_table(MOMENTS(exponential, 72), 40, 1e-6);
    assert_sound_table(MOMENTS(unit, 72), 24, 1e-4);
    assert_law_refused(MOMENTS(exponential, 72), 72, "/values", "rounding hides");
    assert_sound_table(MOMENTS(centred, 72), 72, 1e-6);
}

TEST(rounded_moments_of_few_values_keep_their_rank)
{
    const long double points[] = {-0.7L, 0.1L, 1.3L, 0.45L, -1.9L, 2.2L, -0.2L};
    for (unsigned count = 2; count <= COUNT(points); count++) {
        double values[24] = {0};
        for (int k = 1; k <= 24; k++) {
            for (unsigned i = 0; i < count; i++) {
                values[k - 1] += (double)(powl(points[i], k) / count);
            }
        }
        assert_int_equal(rank_of(MOMENTS(values, 24), 24), count);
        assert_sound_table(MOMENTS(values, 24), 24, 1e-7);
    }
}

#define GIVEN(...) MOMENTS(((const double[]){__VA_ARGS__}), COUNT(((const double[]){__VA_ARGS__})))

TEST(faulty_moments_are_refused_at_submission)
{
    assert_law_refused(GIVEN(0, 1, 0, 3), 12, "/values", "12 moments are needed");
    assert_law_refused(GIVEN(0, 1, 0, 3), 12, "/values", "\"order\": 1 with \"moments\": 4");
    assert_law_refused(GIVEN(2, 1), 2, "/values", "variance is negative");
    assert_law_refused(GIVEN(0, 1, 0, 0.9), 4, "/values", "No distribution");
    assert_law_refused(GIVEN(0, 1, 2, 4), 4, "/values", "No distribution");
    assert_law_refused(GIVEN(0, 0, 0, 1), 4, "/values", "No distribution");
    assert_law_refused(GIVEN(0, 1, 0, 1, 0, 1.001), 6, "/values", "E[X^6]");
    assert_law_refused(GIVEN(0, 1, 0, 1, 1, 1), 6, "/values", "No distribution");
    assert_law_refused(GIVEN(0, INFINITY), 2, "/values", "finite");
    assert_law_refused(GIVEN(1e4, 1e8 + 1, 1e12 + 3e4, 1e16 + 6e8 + 3), 4, "/values", "Centre");
    assert_law_refused(GIVEN(1e9, 1e18 + 1, 1e27 + 3e9, 1e36 + 6e18), 4, "/values", "Centre");
}
