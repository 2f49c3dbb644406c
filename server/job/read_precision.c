#include "job/read.h"

static bool read_tolerance(const cursor *at, double *tolerance)
{
    return cursor_number(at, tolerance) && (*tolerance > 0 || cursor_refuse_type(at, "above zero"));
}

/* The library takes zero for "the default", so a zero in the request has to be caught here. */
bool read_precision(const cursor *root, tb_problem *problem)
{
    const cursor order = cursor_field(root, "order");
    const cursor moments = cursor_field(root, "moments");
    const cursor tolerance = cursor_field(root, "tolerance");
    return (!order.value || cursor_whole(&order, 1, TB_MAX_ORDER, &problem->order)) &&
           (!moments.value || cursor_whole(&moments, 2, TB_MAX_MOMENT, &problem->moments)) &&
           (!tolerance.value || read_tolerance(&tolerance, &problem->tolerance));
}
