#include "integrate/flow/failure.h"

static const double steps_before_forecast = 1e5; /* lest one hard passage set the pace */
static const double most_steps = 1e10;           /* hours of work, even at a microsecond each */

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
