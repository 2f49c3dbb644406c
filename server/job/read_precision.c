#include "job/read.h"

static bool read_positive(const cursor *at, double *number)
{
    return cursor_number(at, number) && (*number > 0 || cursor_refuse_type(at, "above zero"));
}

static bool read_method(const cursor *at, tb_method *method)
{
    size_t choice = 0;
    const bool good = cursor_choice(at, "method", method_names, COUNT_OF(method_names), &choice);
    *method = (tb_method)choice;
    return good;
}

/* The library takes zero for "the default", so a zero in the request has to be caught here. */
bool read_precision(const cursor *root, tb_problem *problem)
{
    const cursor order = cursor_field(root, "order");
    const cursor accuracy = cursor_field(root, "accuracy");
    const cursor moments = cursor_field(root, "moments");
    const cursor tolerance = cursor_field(root, "tolerance");
    const cursor method = cursor_field(root, "method");
    return (!method.value || read_method(&method, &problem->method)) &&
           (!order.value || cursor_whole(&order, 1, TB_MAX_ORDER, &problem->order)) &&
           (!accuracy.value || read_positive(&accuracy, &problem->accuracy)) &&
           (!moments.value || cursor_whole(&moments, 2, TB_MAX_MOMENT, &problem->moments)) &&
           (!tolerance.value || read_positive(&tolerance, &problem->tolerance));
}
