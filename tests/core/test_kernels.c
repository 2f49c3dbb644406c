/* Every set of kernels that this processor runs gives the same answers. */
#include "problems.h"

static void check_agreement(const tb_result *got, const tb_result *want)
{
    const size_t n = want->output_count;
    for (size_t i = 0; i < n; i++) {
        assert_same_row(want, map_row(got, 0, i), map_row(want, 0, i), 1e-10);
    }
    for (unsigned rank = 2; rank <= want->moments; rank++) {
        const double *tensor = want->points[0].moments.central[rank];
        double size = 0;
        for (size_t e = 0; e < tb_packed_count(n, rank); e++) {
            size = fmax(size, fabs(tensor[e]));
        }
        for (size_t e = 0; e < tb_packed_count(n, rank); e++) {
            assert_near(got->points[0].moments.central[rank][e], tensor[e], 1e-10 * size);
        }
    }
}

static void check_all_kernels(const tb_problem *problem)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    const tb_result *want = solve(problem);
    for (size_t k = 0; k < COUNT(names); k++) {
        const tb_context context = {.kernels = tb_kernels_find(names[k])};
        if (context.kernels) {
            const tb_result *got = NULL;
            tb_error error;
            assert_ok(attempt(&got, problem, &context, &error), error);
            check_agreement(got, want);
        }
    }
}

PROBLEM_TEST(found_by_name)
{
    assert_string_equal(tb_kernels_name(tb_kernels_find("baseline")), "baseline");
    assert_non_null(tb_kernels_find(NULL));
    assert_null(tb_kernels_find("quantum"));
}

PROBLEM_TEST(agree_on_an_orbit)
{
    tb_problem *problem =
        model_problem("j2", "x=1;z=0.1;vy=1;vz=0.4;mu=1;j2=0.01;radius=0.9", 7, 5);
    add_source(problem, "x;y;vz", LAW(TB_UNIFORM, -0.01, 0.01));
    add_source(problem, "mu;j2", LAW(TB_GAMMA, 2, 1000));
    problem->moments = 4;
    check_all_kernels(problem);
}

PROBLEM_TEST(agree_on_functions)
{
    tb_problem *problem =
        problem_of("x'=v;v'=-k*sin(x)-0.1*tanh(v)+atan2(x,2+v)*exp(-t)*k^0.3", "x=1;k=2", 3, 7);
    add_source(problem, "x;v;k", LAW(TB_LAPLACE, 0.01));
    problem->moments = 6;
    check_all_kernels(problem);
}
