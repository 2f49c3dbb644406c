/* The numbering of monomials and of packed tensors. */
#include "problems.h"

#include "poly/basis.h"

static void check_packing(size_t dimension, unsigned rank)
{
    size_t next = 0;
    const size_t dense = (size_t)pow((double)dimension, rank);
    for (size_t entry = 0; entry < dense; entry++) {
        size_t indices[TB_MAX_MOMENT];
        size_t rotated[TB_MAX_MOMENT];
        bool sorted = true;
        for (size_t r = rank, rest = entry; r-- > 0; rest /= dimension) {
            indices[r] = rotated[(r + 1) % rank] = rest % dimension;
            sorted = sorted && (r + 1 == rank || indices[r] <= indices[r + 1]);
        }
        const size_t place = tb_packed_index(dimension, rank, indices);
        assert_int_equal(tb_packed_index(dimension, rank, rotated), place);
        if (sorted) {
            assert_int_equal(place, next++);
        }
    }
    assert_int_equal(tb_packed_count(dimension, rank), next);
}

PROBLEM_TEST(packing_is_lexicographic)
{
    for (size_t dimension = 1; dimension <= 6; dimension++) {
        for (unsigned rank = 1; rank <= TB_MAX_MOMENT; rank++) {
            check_packing(dimension, rank);
        }
    }
    assert_true(tb_packed_count(1000000, 6) == SIZE_MAX);
}

PROBLEM_TEST(raising_multiplies_by_a_variable)
{
    enum { VARIABLES = 4, ORDER = 6, TERMS = 210 };
    tb_arena arena = {0};
    tb_basis basis;
    unsigned char exponents[TERMS][VARIABLES];
    assert_true(tb_basis_init(&basis, &arena, VARIABLES, ORDER));
    assert_int_equal(tb_basis_terms(&basis), TERMS);
    tb_basis_exponents(&basis, (unsigned char *)exponents);
    for (size_t v = 0; v < VARIABLES; v++) {
        for (size_t m = 0; m < basis.first[ORDER]; m++) {
            for (size_t w = 0; w < VARIABLES; w++) {
                assert_int_equal(exponents[tb_basis_raise(&basis, v)[m]][w],
                                 exponents[m][w] + (v == w));
            }
        }
    }
    tb_arena_free(&arena);
}

PROBLEM_TEST(products_give_multinomial_coefficients)
{
    tb_problem *problem = problem_of("a'=0;b'=0;c'=0", "d=0", 0, 9);
    expand_in(problem, "a;b;c;d");
    set_outputs(problem, "1/(1-a-b-c-d)");
    const tb_result *result = solve(problem);
    for (size_t m = 0; m < result->term_count; m++) {
        const unsigned char *e = result->exponents + 4 * m;
        const double below =
            tgamma(e[0] + 1) * tgamma(e[1] + 1) * tgamma(e[2] + 1) * tgamma(e[3] + 1);
        assert_relative(map_row(result, 0, 0)[m], tgamma(e[0] + e[1] + e[2] + e[3] + 1) / below,
                        1e-13);
    }
}
