/* Prints, as JSON, the multiply-adds per nanosecond of the product kernel (degree 5 in 6
 * variables) and of a loop that does nothing else, for each kind of kernels that runs here. */
#include "base/numeric.h"
#include "base/tracker.h"
#include "kernels/kernels.h"

#include <stdio.h>
#include <string.h>

enum { VARIABLES = 6, DEGREE = 5, TRIES = 2000, CHAINS = 12, ROUNDS = 4000 };

#ifdef __x86_64__
#include <immintrin.h>

/* Independent chains of fused multiply-adds, all in registers. Returns how many it did. */
#define PEAK_LOOP(name, features, prefix, vector)                                                  \
    __attribute__((target(features))) static double name(void)                                     \
    {                                                                                              \
        const vector half = prefix##_set1_pd(0.5);                                                 \
        vector sums[CHAINS] = {0};                                                                 \
        for (int round = 0; round < ROUNDS; round++) {                                             \
            _Pragma("GCC unroll 12") for (int c = 0; c < CHAINS; c++)                              \
            {                                                                                      \
                sums[c] = prefix##_fmadd_pd(sums[c], half, half);                                  \
                __asm__ volatile("" : "+x"(sums[c]));                                              \
            }                                                                                      \
        }                                                                                          \
        return (double)ROUNDS * CHAINS * sizeof(vector) / sizeof(double);                          \
    }

PEAK_LOOP(peak_avx2, "avx2,fma", _mm256, __m256d)
PEAK_LOOP(peak_avx512, "avx512f", _mm512, __m512d)
#endif

static double peak_rate(const char *name)
{
    double best = 0;
#ifdef __x86_64__
    for (int i = 0; i < TRIES; i++) {
        const double began = tb_now_ms();
        const double count = strcmp(name, "avx2") == 0 ? peak_avx2() : peak_avx512();
        best = tb_max(best, 1e-6 * count / (tb_now_ms() - began));
    }
#endif
    (void)name;
    return best;
}

static double product_rate(const tb_kernels *kernels, const tb_basis *basis,
                           const tb_product *product, tb_lanes *out)
{
    double count = 0;
    for (unsigned d = 1; d < DEGREE; d++) {
        count += (double)(TB_LANES * tb_basis_width(basis, d) * tb_basis_width(basis, DEGREE - d));
    }
    double best = 0;
    for (int i = 0; i < TRIES; i++) {
        const double began = tb_now_ms();
        kernels->series->multiply(out, product);
        best = tb_max(best, 1e-6 * count / (tb_now_ms() - began));
    }
    return best;
}

int main(void)
{
    tb_arena arena = {0};
    tb_basis basis;
    tb_factors factors;
    if (!tb_basis_init(&basis, &arena, VARIABLES, DEGREE) ||
        !tb_factors_init(&factors, &arena, &basis)) {
        return 1;
    }
    const size_t terms = tb_basis_terms(&basis);
    tb_lanes *series = TB_NEW(&arena, tb_lanes, 3 * terms);
    if (!series) {
        return 1;
    }
    const tb_product product = {.factors = &factors,
                                .degree = DEGREE,
                                .first = basis.first[DEGREE],
                                .count = tb_basis_width(&basis, DEGREE),
                                .p = series,
                                .q = series + terms};
    const char *names[] = {"avx512", "avx2"};
    const char *comma = "";
    printf("{");
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const tb_kernels *kernels = tb_kernels_find(names[i]);
        if (kernels) {
            printf("%s\"%s\": [%g, %g]", comma, names[i],
                   product_rate(kernels, &basis, &product, series + 2 * terms),
                   peak_rate(names[i]));
            comma = ", ";
        }
    }
    printf("}\n");
    tb_arena_free(&arena);
    return 0;
}
