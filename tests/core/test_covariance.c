/* Whitening, checked by multiplying the loading back. */
#include "distributions/numerics/covariance.h"
#include "laws.h"

enum { LARGEST = 120 };

typedef struct {
    tb_status status;
    tb_error error;
    size_t rank;
    double repair;
    double misfit; /* the largest, on the correlation scale */
} outcome;

static outcome whiten(const double *covariance, size_t n)
{
    const char *names[LARGEST];
    for (size_t i = 0; i < LARGEST; i++) {
        names[i] = i % 2 ? "odd" : "even";
    }
    tb_arena arena = {0};
    tb_whitening white = {0};
    outcome result = {0};
    result.status = tb_whiten(&white, &arena, covariance, names, n, &result.error);
    for (size_t i = 0; result.status == TB_OK && i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            double sum = 0;
            for (size_t k = 0; k < white.rank; k++) {
                sum += white.loading[i * white.rank + k] * white.loading[j * white.rank + k];
            }
            const double scale = sqrt(covariance[i * n + i] * covariance[j * n + j]);
            const double misfit = fabs(sum - covariance[i * n + j]);
            assert_near(misfit, 0, scale * (i == j ? 1e-14 : 1e-2));
            result.misfit = fmax(result.misfit, scale > 0 ? misfit / scale : 0);
        }
    }
    result.rank = white.rank;
    result.repair = white.repair;
    tb_arena_free(&arena);
    return result;
}

/* A A' for a random n by rank matrix whose rows differ in scale by up to 1e12. */
static void random_covariance(double *covariance, size_t n, size_t rank, uint64_t *seed)
{
    static double a[LARGEST][LARGEST];
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < rank; k++) {
            *seed = *seed * 6364136223846793005U + 1442695040888963407U;
            a[i][k] = ((double)(*seed >> 11U) * 0x1p-52 - 1) * pow(10, (double)(i * 5 % 13) - 6);
        }
    }
    for (size_t i = 0; i < n * n; i++) {
        covariance[i] = 0;
        for (size_t k = 0; k < rank; k++) {
            covariance[i] += a[i / n][k] * a[i % n][k];
        }
    }
}

static double to_four_digits(double value)
{
    const double unit = pow(10, floor(log10(fabs(value))) - 3);
    return round(value / unit) * unit;
}

TEST(rank_is_found_and_printing_is_repaired)
{
    static double covariance[LARGEST * LARGEST];
    const size_t sizes[] = {2, 3, 6, 7, 20, LARGEST};
    uint64_t seed = 1;
    size_t repairs = 0;
    for (size_t trial = 0; trial < 300; trial++) {
        const size_t n = sizes[trial % (trial < 30 ? 6 : 5)], rank = 1 + trial * 7 / 5 % n;
        random_covariance(covariance, n, rank, &seed);
        const outcome exact = whiten(covariance, n);
        assert_ok(exact.status, exact.error);
        assert_int_equal(exact.rank, rank);
        assert_near(exact.repair, 0, 0);
        assert_near(exact.misfit, 0, 1e-13);

        for (size_t i = 0; i < n * n; i++) {
            covariance[i] = to_four_digits(covariance[i]);
        }
        const outcome printed = whiten(covariance, n);
        assert_ok(printed.status, printed.error);
        assert_near(printed.misfit, printed.repair, 2e-12);
        repairs += printed.repair > 0;
    }
    assert_true(repairs > 100);
}

TEST(a_nearly_perfect_correlation_is_kept)
{
    const double between = 1 - 1e-10;
    const outcome result =
        whiten((const double[]){1e12, 0, between, 0, 0, 0, between, 0, 1e-12}, 3);
    assert_ok(result.status, result.error);
    assert_int_equal(result.rank, 2);
    assert_near(result.misfit, 0, 1e-15);
    assert_int_equal(whiten((const double[]){0, 0, 0, 0}, 2).rank, 0);
}

TEST(slight_asymmetry_is_repaired)
{
    assert_relative(whiten((const double[]){1, 0.5001, 0.5, 1}, 2).repair, 5e-5, 1e-9);
    assert_near(whiten((const double[]){1, 0.5 + 1e-16, 0.5, 1}, 2).repair, 0, 0);
}

static void assert_refused(const double *covariance, size_t n, const char *mention)
{
    const outcome result = whiten(covariance, n);
    assert_int_equal(result.status, TB_INVALID);
    assert_mentions(result.error.detail, mention);
}

TEST(faults_name_their_entries)
{
    assert_refused((const double[]){1e12, 1.01, 1.01, 1e-12}, 2, "[1][0] gives odd and even");
    assert_refused((const double[]){1e12, 0.5, 0.4, 1e-12}, 2, "not symmetric");
    assert_refused((const double[]){1, 0, 0, -1e-30}, 2, "[1][1]");
    assert_refused((const double[]){1, 1e-9, 1e-9, 0}, 2, "odd no variance");
    assert_refused((const double[]){1, NAN, 0, 1}, 2, "[0][1]");
    assert_refused((const double[]){1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1}, 3,
                   "eigenvalue of -0.2,");
}
