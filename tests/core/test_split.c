/* The parts of a split distribution recombine to the whole, whose table comes from closed forms. */
#include "laws.h"

#include "distributions/split.h"
#include "distributions/support.h"
#include "distributions/variate.h"

#include <stdlib.h>

enum { DEGREE = 60 };

static const tb_law laws[] = {
    {TB_UNIFORM, .fields = {-1, 3}},
    {TB_NORMAL, .fields = {2, 1}},
    {TB_LAPLACE, .fields = {1, 0}},
    {TB_TRUNCATED_NORMAL, .fields = {1, 0, -1, 2}},
    {TB_TRUNCATED_NORMAL, .fields = {1, 0, 1e6, INFINITY}},
    {TB_TRIANGULAR, .fields = {0, 0.3, 1}},
    {TB_TRIANGULAR, .fields = {0, 0, 1}},
    {TB_TRIANGULAR, .fields = {0, 1, 1}},
    {TB_GAMMA, .fields = {0.01, 1}},
    {TB_GAMMA, .fields = {2.5, 3}},
    {TB_GAMMA, .fields = {1e14, 1}},
    {TB_CHI_SQUARED, .fields = {1}},
    {TB_EXPONENTIAL, .fields = {2}},
    {TB_BETA, .fields = {0.5, 0.2}},
    {TB_BETA, .fields = {0.3, 400}},
    {TB_BETA, .fields = {3, 2}},
    {TB_BETA, .fields = {1e9, 3e9}},
    {TB_BERNOULLI, .fields = {0.3}},
    {TB_BINOMIAL, .fields = {7, 0.9}},
    {TB_BINOMIAL, .fields = {1e8, 0.25}},
    {TB_POISSON, .fields = {1e-4}},
    {TB_POISSON, .fields = {3}},
    {TB_POISSON, .fields = {900.5}},
    {TB_GEOMETRIC, .fields = {0.4, 1}},
    {TB_GEOMETRIC, .fields = {1e-7}},
};

/* Adds the part's share of E[z^k] to `sum`, and of the terms' sizes to `size`. */
static void add_part(long double *sum, long double *size, const tb_split_part *part)
{
    tb_moment_table *table = part->sigma > 0 ? table_of(part->law, DEGREE) : NULL;
    long double moments[DEGREE + 1] = {1}, sizes[DEGREE + 1] = {1};
    for (int k = 1; k <= DEGREE && table; k++) {
        moments[k] = table->moments[k] * powl(part->sigma, k);
        sizes[k] = fabsl(moments[k]);
    }
    for (int pass = 1; pass <= DEGREE; pass++) {
        for (int k = DEGREE; k >= pass; k--) {
            moments[k] += part->mean * moments[k - 1];
            sizes[k] += fabs(part->mean) * sizes[k - 1];
        }
    }
    for (int k = 0; k <= DEGREE; k++) {
        sum[k] += part->share * moments[k];
        size[k] += part->share * sizes[k];
    }
    tb_moment_table_free(table);
}

static void split_and_check(tb_split_part parts[2], tb_law law)
{
    tb_error error;
    assert_ok(tb_distribution_split(parts, &law, &error), error);
    long double sum[DEGREE + 1] = {0}, size[DEGREE + 1] = {0};
    add_part(sum, size, &parts[0]);
    add_part(sum, size, &parts[1]);
    tb_moment_table *whole = table_of(law, DEGREE);
    for (int k = 0; k <= DEGREE; k++) {
        const double residual = (double)(fabsl(sum[k] - whole->moments[k]) / size[k]);
        if (!(residual <= 1e-15 * (k + 2))) {
            fail_msg("Family %d (%g) from %g to %g: moment %d is off by %.3g", law.family,
                     law.fields[0], law.window.near, law.window.far, k, residual);
        }
    }
    tb_moment_table_free(whole);
    assert_true(parts[0].mean < 0 && parts[1].mean > 0);
}

TEST(parts_recombine_along_every_path)
{
    static const char *const paths[] = {"00000", "11111", "011", "100"};
    for (size_t i = 0; i < COUNT(laws) * COUNT(paths); i++) {
        tb_split_part part = {laws[i / COUNT(paths)], .sigma = 1};
        for (const char *turn = paths[i % COUNT(paths)]; *turn && part.sigma > 0; turn++) {
            tb_split_part parts[2];
            split_and_check(parts, part.law);
            part = parts[*turn - '0'];
        }
    }
}

static tb_split_part descend(tb_law law, int side, int depth)
{
    tb_split_part parts[2];
    tb_error error;
    for (int i = 0; i < depth; i++, law = parts[side].law) {
        assert_ok(tb_distribution_split(parts, &law, &error), error);
    }
    return parts[side];
}

TEST(far_tails_have_no_memory)
{
    const tb_law memoryless[] = {LAW(TB_EXPONENTIAL, 3), LAW(TB_GEOMETRIC, 0.01)};
    for (size_t i = 0; i < COUNT(memoryless); i++) {
        const tb_law tail = descend(memoryless[i], 1, 200).law;
        tb_moment_table *got = table_of(tail, DEGREE), *want = table_of(memoryless[i], DEGREE);
        for (int k = 2; k <= DEGREE; k++) {
            assert_relative(got->moments[k], want->moments[k], 2e-15);
        }
        tb_moment_table_free(got);
        tb_moment_table_free(want);
        assert_sound_table(tail, DEGREE, 1e-12);
    }
}

TEST(shares_and_supports_agree_with_the_distribution_function)
{
    for (size_t i = 0; i < COUNT(laws); i++) {
        tb_variate variate;
        assert_true(tb_variate_init(&variate, &laws[i]));
        tb_split_part part = {laws[i], .share = 1, .sigma = 1};
        for (int depth = 0; depth < 3 && part.sigma > 0; depth++) {
            const tb_split_part next = descend(part.law, depth != 1, 1);
            part = (tb_split_part){next.law, part.share * next.share,
                                   part.mean + part.sigma * next.mean, part.sigma * next.sigma};
        }
        double low = 0, high = 0;
        if (part.sigma > 0) {
            tb_distribution_support(&low, &high, &part.law);
        }
        const double from = tb_variate_tails(&variate, part.mean + part.sigma * low - 1e-11).above;
        const double to = tb_variate_tails(&variate, part.mean + part.sigma * high + 1e-11).above;
        assert_near(from - to, part.share, 1e-9);
    }
}

TEST(keys_depend_on_the_shape_and_the_cut_alone)
{
    const tb_split_part parts[] = {descend(LAW(TB_GAMMA, 1.5, 7), 1, 3),
                                   descend(LAW(TB_CHI_SQUARED, 3), 1, 3),
                                   descend(LAW(TB_CHI_SQUARED, 3), 1, 2)};
    char *keys[3];
    tb_error error;
    for (int i = 0; i < 3; i++) {
        assert_ok(tb_law_key(&keys[i], &parts[i].law, &error), error);
    }
    assert_string_equal(keys[0], keys[1]);
    assert_string_not_equal(keys[0], keys[2]);
    for (int i = 0; i < 3; i++) {
        free(keys[i]);
    }
}

TEST(every_family_splits_its_example)
{
    tb_law law;
    tb_split_part parts[2];
    for (tb_family family = 0; family < TB_FAMILY_COUNT; family++) {
        if (example_of(&law, family)) {
            split_and_check(parts, law);
        }
    }
}
