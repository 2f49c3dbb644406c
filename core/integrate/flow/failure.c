#include "integrate/flow/failure.h"

#include <math.h>

static const double steps_before_forecast = 1e5;
static const double most_steps = 1e10;

tb_status tb_check_forecast(double steps, double start, double time, double end, tb_error *error)
{
    if (steps > steps_before_forecast &&
        steps * fabs(end - time) > most_steps * fabs(time - start)) {
        return TB_FAIL(error, TB_NOT_CONVERGED,
                       "Reaching t = %g would take over %g steps: %g steps only reached t = %g. "
                       "Shorten the span, check its units, or remove the fastest dynamics.",
                       end, most_steps, steps, time);
    }
    return TB_OK;
}
