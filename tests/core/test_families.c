/* The built-in families, against sums and quadrature of their densities. */
#include "laws.h"

enum { MOST_POINTS = 4096 };

typedef struct {
    long double x[MOST_POINTS], weight[MOST_POINTS];
    size_t count;
} measure;

static long double density(const tb_law *law, long double x)
{
    const double *f = law->fields;
    switch (law->family) {
    case TB_NORMAL:
    case TB_TRUNCATED_NORMAL:
        return expl(-(x - f[1]) * (x - f[1]) / (2 * f[0] * f[0]));
    case TB_LAPLACE:
        return expl(-fabsl(x - f[1]) * sqrtl(2) / f[0]);
    case TB_TRIANGULAR:
        return x < f[1] || f[1] == f[2] ? (x - f[0]) / (f[1] - f[0]) : (f[2] - x) / (f[2] - f[1]);
    case TB_GAMMA:
        return powl(x, f[0] - 1) * expl(-f[1] * x);
    case TB_BETA:
        return powl(x, f[0] - 1) * powl(1 - x, f[1] - 1);
    case TB_BINOMIAL:
        return powl(f[1] / (1.0L - f[1]), x) / tgammal(x + 1) / tgammal(f[0] - x + 1);
    case TB_POISSON:
        return powl(f[0], x) / tgammal(x + 1);
    case TB_GEOMETRIC:
        return powl(1.0L - f[0], x);
    default:
        return 1;
    }
}

/* Tanh-sinh quadrature, which bears singular ends. */
static void add_interval(measure *points, const tb_law *law, long double from, long double to)
{
    for (int i = -640; from < to && i <= 640; i++) {
        const long double t = i / 128.0L, share = 1 / (1 + expl(-3 * sinhl(t)));
        const long double x = from + (to - from) * share;
        points->x[points->count] = x;
        points->weight[points->count++] =
            (to - from) * coshl(t) * share * (1 - share) * density(law, x);
    }
}

static long double moment(const measure *points, long double centre, long double scale, unsigned k)
{
    long double sum = 0, mass = 0;
    for (size_t i = 0; i < points->count; i++) {
        const long double z = (points->x[i] - centre) / scale;
        long double term = points->weight[i];
        for (unsigned j = 0; j < k; j++) {
            term *= z;
        }
        sum += term;
        mass += points->weight[i];
    }
    return sum / mass;
}

static void assert_matches(tb_law law, const measure *points, unsigned degree)
{
    const long double mean = moment(points, 0, 1, 1), sigma = sqrtl(moment(points, mean, 1, 2));
    const law_outcome outcome = submit_law(law, degree);
    assert_ok(outcome.status, outcome.error);
    assert_near(outcome.mean, (double)mean, 2e-15 * (double)(fabsl(mean) + sigma));
    assert_relative(outcome.sigma, (double)sigma, 1e-14);
    tb_moment_table *table = table_of(law, degree);
    for (unsigned k = 0; k <= degree; k++) {
        const double want = (double)moment(points, mean, sigma, k);
        assert_near(table->moments[k], want, 1e-12 * fmax(fabs(want), table->moments[k - k % 2]));
    }
    tb_moment_table_free(table);
    assert_sound_table(law, degree, 1e-14);
}

TEST(continuous_families_match_quadrature)
{
    const struct {
        tb_law law;
        double from, kink, to;
    } cases[] = {
        {LAW(TB_UNIFORM, -1, 3), -1, 0, 3},
        {LAW(TB_NORMAL, 2, 5), -40, 5, 50},
        {LAW(TB_LAPLACE, 2, 1), -400, 1, 402},
        {LAW(TB_TRIANGULAR, 1, 2, 5), 1, 2, 5},
        {LAW(TB_TRIANGULAR, 1, 1, 5), 1, 1, 5},
        {LAW(TB_TRIANGULAR, 1, 5, 5), 1, 5, 5},
        {LAW(TB_GAMMA, 0.5, 2), 0, 1, 150},
        {LAW(TB_GAMMA, 40, 1), 0, 40, 400},
        {LAW(TB_BETA, 0.5, 3), 0, 0.5, 1},
        {LAW(TB_BETA, 70, 2), 0, 0.5, 1},
        {LAW(TB_TRUNCATED_NORMAL, 2, 1, -1, 6), -1, 1, 6},
        {LAW(TB_TRUNCATED_NORMAL, 1, 0, -3, 3), -3, 0, 3},
        {LAW(TB_TRUNCATED_NORMAL, 1, 0, 0, INFINITY), 0, 5, 25},
        {LAW(TB_TRUNCATED_NORMAL, 1, 0, -INFINITY, 2), -25, 0, 2},
        {LAW(TB_TRUNCATED_NORMAL, 1, 0, -1e300, 12), -25, 0, 12},
        {LAW(TB_TRUNCATED_NORMAL, 1, -40, 0, INFINITY), 0, 1, 8},
        {LAW(TB_TRUNCATED_NORMAL, 1, 100, -1, 0), -1, -0.5, 0},
        {LAW(TB_TRUNCATED_NORMAL, 1, 2, -0.3, 0), -0.3, 0, 0},
        {LAW(TB_TRUNCATED_NORMAL, 1, 0, -0.2, 0.7), -0.2, 0, 0.7},
        {LAW(TB_TRUNCATED_NORMAL, 1, -7, 0, 1e-9), 0, 0, 1e-9},
        {LAW(TB_TRUNCATED_NORMAL, 1, 0, -1e-7, 3e-7), -1e-7, 0, 3e-7},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        measure points = {0};
        add_interval(&points, &cases[i].law, cases[i].from, cases[i].kink);
        add_interval(&points, &cases[i].law, cases[i].kink, cases[i].to);
        assert_matches(cases[i].law, &points, 72);
    }
}

TEST(discrete_families_match_sums)
{
    const struct {
        tb_law law;
        int first, last;
    } cases[] = {
        {LAW(TB_BINOMIAL, 1, 0.3), 0, 1},     {LAW(TB_BINOMIAL, 7, 0.999), 0, 7},
        {LAW(TB_BINOMIAL, 200, 0.5), 0, 200}, {LAW(TB_POISSON, 3.5), 0, 200},
        {LAW(TB_POISSON, 1e-6), 0, 50},       {LAW(TB_GEOMETRIC, 0.3, 0), 0, 900},
        {LAW(TB_GEOMETRIC, 0.99, 1), 1, 200},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        measure points = {0};
        for (int x = cases[i].first; x <= cases[i].last; x++) {
            points.x[points.count] = x;
            points.weight[points.count++] = density(&cases[i].law, x);
        }
        assert_matches(cases[i].law, &points, 72);
    }
    assert_int_equal(rank_of(LAW(TB_BERNOULLI, 0.3), 72), 2);
    assert_int_equal(rank_of(LAW(TB_BINOMIAL, 7, 0.3), 72), 8);
}

static void assert_shape(tb_law law, unsigned degree, double skewness, double excess_kurtosis)
{
    tb_moment_table *table = table_of(law, degree);
    assert_relative(table->moments[3], skewness, 1e-14);
    assert_relative(table->moments[4], 3 + excess_kurtosis, 1e-14);
    tb_moment_table_free(table);
    assert_sound_table(law, degree, 1e-14);
}

TEST(extreme_shapes_match_closed_forms)
{
    assert_shape(LAW(TB_GAMMA, 1e18, 1), 72, 2e-9, 6e-18);
    assert_shape(LAW(TB_GAMMA, 1e-12, 1), 24, 2e6, 6e12);
    assert_shape(LAW(TB_POISSON, 1e9), 72, 1 / sqrt(1e9), 1e-9);
    assert_shape(LAW(TB_BINOMIAL, 1e9, 0.25), 72, 0.5 / sqrt(1.875e8), -0.125 / 1.875e8);
    assert_shape(LAW(TB_BETA, 1e15, 1e15), 72, 0, -3e-15);
}

TEST(extreme_shapes_approach_their_limits)
{
    assert_same_law(LAW(TB_BETA, 1e-200, 3e-200), LAW(TB_BERNOULLI, 0.25), 72, 1e-13);
    assert_sound_table(LAW(TB_BETA, 1e-200, 3e-200), 72, 1e-14);
    assert_same_law(LAW(TB_BETA, 2, 1e30), LAW(TB_GAMMA, 2, 1e30), 72, 1e-13);
    assert_same_law(LAW(TB_BINOMIAL, 1e20, 2e-20), LAW(TB_POISSON, 2), 72, 1e-13);
    assert_same_law(LAW(TB_GEOMETRIC, 1e-20, 0), LAW(TB_EXPONENTIAL, 1e-20), 72, 1e-13);
    assert_same_law(LAW(TB_TRUNCATED_NORMAL, 1, -1e10, 0, INFINITY), LAW(TB_EXPONENTIAL, 1e10), 72,
                    1e-13);
    assert_same_law(LAW(TB_TRUNCATED_NORMAL, 1e200, 0, 1, 2), LAW(TB_UNIFORM, 1, 2), 72, 1e-13);
    assert_same_law(LAW(TB_TRUNCATED_NORMAL, 2, 1, -1e3, 1e3), LAW(TB_NORMAL, 2, 1), 72, 1e-13);
    assert_same_law(LAW(TB_CHI_SQUARED, 5), LAW(TB_GAMMA, 2.5, 0.5), 8, 0);
}

TEST(those_without_spread_only_shift_the_mean)
{
    const tb_law laws[] = {
        LAW(TB_DEGENERATE, 1),
        LAW(TB_UNIFORM, 1, 1),
        LAW(TB_NORMAL, 0, 1),
        LAW(TB_LAPLACE, 0, 1),
        LAW(TB_TRIANGULAR, 1, 1, 1),
        LAW(TB_BERNOULLI, 1),
        LAW(TB_GEOMETRIC, 1, 1),
        LAW(TB_TRUNCATED_NORMAL, 3, 0, 1, 1),
        LAW(TB_TRUNCATED_NORMAL, 0, 1, 0, 2),
        MGF("exp(s)"),
        MOMENTS(((const double[]){1, 1, 1, 1}), 4),
    };
    for (size_t i = 0; i < COUNT(laws); i++) {
        const law_outcome outcome = submit_law(laws[i], 4);
        assert_ok(outcome.status, outcome.error);
        assert_near(outcome.mean, 1, 0);
        assert_near(outcome.sigma, 0, 0);
    }
}

TEST(faults_name_their_field)
{
    assert_law_refused(LAW(TB_NORMAL, -1), 4, "/sigma", "0 or more");
    assert_law_refused(LAW(TB_NORMAL, 1, NAN), 4, "/mean", "finite");
    assert_law_refused(LAW(TB_UNIFORM, 2, 1), 4, "/lower", "above");
    assert_law_refused(LAW(TB_TRIANGULAR, 0, 3, 1), 4, "/mode", "between");
    assert_law_refused(LAW(TB_TRUNCATED_NORMAL, 1, 0, 2, 1), 4, "/lower", "below");
    assert_law_refused(LAW(TB_TRUNCATED_NORMAL, 0, 0, 1, 2), 4, "/sigma", "no mass");
    assert_law_refused(LAW(TB_GAMMA, 1, 0), 4, "/rate", "above 0");
    assert_law_refused(LAW(TB_BINOMIAL, 2.5, 0.5), 4, "/n", "whole");
    assert_law_refused(LAW(TB_BERNOULLI, 1.5), 4, "/p", "between 0 and 1");
    assert_law_refused(LAW(TB_GEOMETRIC, 0, 0), 4, "/p", "above 0");
    assert_law_refused(LAW(TB_GEOMETRIC, 0.5, 2), 4, "/first", "trials");
    assert_law_refused(LAW(TB_GAMMA, 1e300, 1e-300), 4, "", "range");
}

/* Submission judges by a cheap bound; it must agree with the table itself. */
TEST(overflow_is_refused_at_submission)
{
    assert_law_refused(LAW(TB_POISSON, 1e-12), 72, "", "degree 53 overflows");
    for (int power = 4; power <= 10; power++) {
        const double tiny = pow(10, -power);
        const tb_law laws[] = {LAW(TB_GAMMA, tiny, 1), LAW(TB_BETA, 1e4, tiny),
                               LAW(TB_BERNOULLI, tiny), LAW(TB_GEOMETRIC, 1 - tiny, 0)};
        for (size_t i = 0; i < COUNT(laws); i++) {
            tb_moment_table *table = NULL;
            tb_error error;
            bool hit = false;
            assert_int_equal(submit_law(laws[i], 72).status,
                             tb_moment_table_obtain(&table, &hit, &laws[i], 72, NULL, &error));
            tb_moment_table_free(table);
        }
    }
}
