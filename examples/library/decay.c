/* Exponential decay at an uncertain rate: x' = -k x from x = 1, with k uniform on [0.9, 1.1].
 * Build: cc decay.c $(pkg-config --cflags --libs tensorbit) -o decay */
#include <tensorbit/propagate.h>

#include <stdio.h>

enum { MEMORY_LIMIT = 256 << 20 };

static void print_points(const tb_result *result)
{
    puts("t mean std skewness");
    for (size_t i = 0; i < result->point_count; i++) {
        const tb_point *point = &result->points[i];
        printf("%g %.12f %.12f %.6f\n", point->t, point->moments.mean[0], point->std[0],
               point->skewness[0]);
    }
    for (size_t i = 0; i < result->warning_count; i++) {
        fprintf(stderr, "%s: %s\n", result->warnings[i].code, result->warnings[i].detail);
    }
}

int main(void)
{
    const char *const states[] = {"x"};
    const char *const equations[] = {"-k * x"};
    const char *const uncertain[] = {"k"};
    const double state[] = {1};
    const double times[] = {1, 2};
    const tb_parameter rate = {"k", 1};
    const tb_source source = {
        .law = {.family = TB_UNIFORM, .fields = {-0.1, 0.1}},
        .on = uncertain,
        .on_count = 1,
        .scale = 1,
    };
    const tb_problem problem = {
        .dynamics = {.states = states, .equations = equations, .state_count = 1},
        .state = state,
        .parameters = &rate,
        .parameter_count = 1,
        .sources = &source,
        .source_count = 1,
        .times = times,
        .time_count = 2,
        .order = 8,
    };

    tb_plan *plan = NULL;
    tb_result *result = NULL;
    tb_error error;
    tb_status status = tb_plan_create(&plan, &problem, MEMORY_LIMIT, &error);
    if (status == TB_OK) {
        status = tb_propagate(&result, plan, NULL, &error);
        tb_plan_free(plan);
    }
    if (status != TB_OK) {
        fprintf(stderr, "%s at \"%s\": %s\n", tb_status_code(status), error.place, error.detail);
        return 1;
    }
    print_points(result);
    tb_result_free(result);
    return 0;
}
