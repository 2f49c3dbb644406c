/* The product kernel against the definition, monomial by monomial. Small whole numbers keep both
 * exact. */
#include "base/numeric.h"
#include "check.h"
#include "kernels/kernels.h"

typedef enum { PLAIN, SQUARE, WEIGHTED } product_kind;

static tb_lanes *random_series(tb_arena *arena, size_t terms, uint64_t *state)
{
    tb_lanes *series = TB_NEW(arena, tb_lanes, terms);
    assert_non_null(series);
    for (size_t m = 0; m < terms; m++) {
        for (int l = 0; l < TB_LANES; l++) {
            series[m].at[l] = floor(200 * tb_lcg_next(state)) - 100;
        }
    }
    return series;
}

static void multiply_by_definition(tb_lanes *out, const tb_basis *basis, const tb_product *job)
{
    for (unsigned d = 1; d < job->degree; d++) {
        const double weight = job->weight ? job->weight[d] / job->divisor->at[0] : 1;
        for (size_t a = basis->first[d]; a < basis->first[d + 1]; a++) {
            for (size_t b = basis->first[job->degree - d]; b < basis->first[job->degree - d + 1];
                 b++) {
                size_t m = b;
                for (size_t rest = a; rest > 0; rest = basis->parent[rest]) {
                    m = tb_basis_raise(basis, basis->last[rest])[m];
                }
                for (int l = 0; l < TB_LANES; l++) {
                    out[m - job->first].at[l] += weight * job->p[a].at[l] * job->q[b].at[l];
                }
            }
        }
    }
    for (size_t m = 0; m < job->count; m++) {
        for (unsigned i = 0; i < job->addend_count; i++) {
            for (int l = 0; l < TB_LANES; l++) {
                out[m].at[l] += job->addends[i].factor->at[l] * job->addends[i].source[m].at[l];
            }
        }
    }
}

static void check_product(const tb_basis *basis, const tb_factors *factors, unsigned degree,
                          product_kind kind)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    static const double weight[TB_MAX_ORDER] = {0, 3, -1, 4, 7, -5, 9, 2, -6, 11, 13, -8};
    tb_arena arena = {0};
    uint64_t state = degree;
    const size_t terms = tb_basis_terms(basis), count = tb_basis_width(basis, degree);
    tb_lanes divisor;
    tb_lanes_fill(&divisor, 4);
    tb_product job = {.factors = factors,
                      .degree = degree,
                      .first = basis->first[degree],
                      .count = count,
                      .p = random_series(&arena, terms, &state),
                      .weight = kind == WEIGHTED ? weight : NULL,
                      .divisor = kind == WEIGHTED ? &divisor : NULL,
                      .addend_count = (degree + kind) % 3};
    job.q = kind == SQUARE ? job.p : random_series(&arena, terms, &state);
    for (unsigned i = 0; i < job.addend_count; i++) {
        job.addends[i].factor = random_series(&arena, 1, &state);
        job.addends[i].source = random_series(&arena, count, &state);
    }
    tb_lanes *want = TB_NEW(&arena, tb_lanes, count);
    assert_non_null(want);
    multiply_by_definition(want, basis, &job);
    for (size_t k = 0; k < COUNT(names); k++) {
        const tb_kernels *kernels = tb_kernels_find(names[k]);
        if (kernels) {
            tb_lanes *got = random_series(&arena, count, &state);
            kernels->series->multiply(got, &job);
            for (size_t i = 0; i < count * TB_LANES; i++) {
                assert_near(got[i / TB_LANES].at[i % TB_LANES], want[i / TB_LANES].at[i % TB_LANES],
                            0);
            }
        }
    }
    tb_arena_free(&arena);
}

TEST(products_of_every_shape)
{
    static const unsigned sizes[][2] = {{1, 12}, {2, 9}, {3, 12}, {3, 4},
                                        {4, 8},  {5, 5}, {6, 7},  {11, 3}};
    for (size_t s = 0; s < COUNT(sizes); s++) {
        tb_arena arena = {0};
        tb_basis basis;
        tb_factors factors;
        assert_true(tb_basis_init(&basis, &arena, sizes[s][0], sizes[s][1]));
        assert_true(tb_factors_init(&factors, &arena, &basis));
        for (unsigned degree = 2; degree <= basis.order; degree++) {
            for (product_kind kind = PLAIN; kind <= WEIGHTED; kind++) {
                check_product(&basis, &factors, degree, kind);
            }
        }
        tb_arena_free(&arena);
    }
}
