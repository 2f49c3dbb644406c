#include "job/read.h"

static bool read_positive(const cursor *at, double *number)
{
    return cursor_number(at, number) && (*number > 0 || cursor_refuse_type(at, "above zero"));
}

static bool read_verify(const cursor *root, tb_problem *problem)
{
    static const char *const fields[] = {"samples", "seed"};
    const cursor verify = cursor_field(root, "verify");
    const cursor samples = cursor_field(&verify, "samples");
    const cursor seed = cursor_field(&verify, "seed");
    return !verify.value ||
           (cursor_object(&verify, fields, COUNT_OF(fields)) &&
            cursor_large_whole(&samples, 2, TB_MAX_SAMPLES, &problem->verify.samples) &&
            (!seed.value || cursor_large_whole(&seed, 0, LARGEST_EXACT, &problem->verify.seed)));
}

/* The library takes zero for "the default", so a zero in the request has to be caught here. */
bool read_precision(const cursor *root, tb_problem *problem)
{
    const cursor order = cursor_field(root, "order");
    const cursor accuracy = cursor_field(root, "accuracy");
    const cursor moments = cursor_field(root, "moments");
    const cursor tolerance = cursor_field(root, "tolerance");
    const cursor method = cursor_field(root, "method");
    size_t choice = TB_METHOD_AUTO;
    const bool is_known = !method.value || cursor_choice(&method, "method", method_names,
                                                         COUNT_OF(method_names), &choice);
    problem->method = (tb_method)choice;
    return is_known && (!order.value || cursor_whole(&order, 1, TB_MAX_ORDER, &problem->order)) &&
           (!accuracy.value || read_positive(&accuracy, &problem->accuracy)) &&
           (!moments.value || cursor_whole(&moments, 2, TB_MAX_MOMENT, &problem->moments)) &&
           (!tolerance.value || read_positive(&tolerance, &problem->tolerance)) &&
           read_verify(root, problem);
}
